"""Compile the model's kernels before there is a case to give them."""

from typing import Any

import numba
import numpy as np

from slugsim._jit import Array, is_cached
from slugsim._transient.drift_flux import painter, rows, slip_rows
from slugsim._transient.drift_flux import state as s
from slugsim._transient.drift_flux.slugs.train import move_slugs
from slugsim._transient.drift_flux.step import advance
from slugsim._transient.records import Records


def _floats(dimensions: int) -> Array:
    return np.zeros((1,) * dimensions)


def _records(*kinds: np.dtype) -> list[Records]:
    return [np.zeros(1, kind) for kind in kinds]


def _compile(kernel: Any, *arguments: object) -> None:
    kernel.compile(tuple(map(numba.typeof, arguments)))


def is_compiled() -> bool:
    """Whether an earlier run has left the time step in the cache."""
    return is_cached(advance)


def _arrays() -> tuple[s.Model, s.Inputs, s.State, s.Scratch]:
    """Arrays of the kinds that `start.py` makes."""
    one, two, three, whole = _floats(1), _floats(2), _floats(3), np.zeros(1, np.int64)
    mesh, parameters, walls = _records(s.MESH, s.PARAMETERS, s.WALL)
    model = s.Model(mesh, parameters, three, three, two, one, whole, two, two, walls, three)
    given = s.Inputs(two, two, three, whole[None], two)
    kinds = s.CLOCK, s.CELL, s.PHASES, s.LOOKUP, s.UNIT, s.NODE, s.WELL_STATE, s.VESSEL, s.VALVE
    state = s.State._make([*_records(*kinds, s.LOOP, s.PIG, s.SLUG), whole > 0, one, two])
    work, slugs, heat = _records(s.WORK, s.SLUG, s.HEAT)
    return model, given, state, s.Scratch(work, two, two, slugs, slugs, two, heat, one)


def compile_slugs() -> None:
    """Compile the slugs' part of the time step, which is about a quarter of it."""
    model, _, state, scratch = _arrays()
    cells = s.Cells(model.mesh, state.cells, state.phases, scratch.cells)
    _compile(move_slugs, cells, model, state, scratch, rows.empty_tables(1), _floats(2))


def compile_step() -> None:
    """Compile the time step. It takes the slugs' part from the cache, if that is there in time."""
    _compile(advance, *_arrays(), rows.empty_tables(1), _floats(2), _floats(2), 0.0, 0.0, 0, 0)


def compile_tables() -> None:
    """Compile the filling of the slip tables and of the frames."""
    one, tables = _floats(1), rows.empty_tables(1)
    _compile(slip_rows.fill, _floats(2), one, one, 0.0, _floats(3), tables)
    _compile(rows.enter, tables, np.zeros(1, np.int64), 0)
    (model, _, state, _), pieces = _arrays(), painter.pieces_of(*np.array([[0.0, 1.0]] * 2))
    _compile(painter.paint, model.mesh, state, pieces, one, 0.0, _floats(2))

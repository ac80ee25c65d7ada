"""The vector type against numpy, which is a second method."""

import numba
import numpy as np
import pytest

from slugsim._transient import simd
from slugsim._transient.lagrangian.cells import block, cell, column, enlarged, move, new_cells
from slugsim._transient.simd import WIDTH, floor, maximum, minimum, pair, size, sqrt, where

COUNT = 16


def filled():
    cells, random = new_cells(COUNT), np.random.default_rng(1)
    for name in ("tail", "front"):
        column(cells, name, COUNT)[:] = random.uniform(-5, 5, COUNT)
    return cells, column(cells, "tail", COUNT), column(cells, "front", COUNT)


@numba.njit
def mixed(own, table):
    a, b = own.tail, own.front
    own.gas = where((a < b) & ~(a > 0) | (b >= 4), minimum(a, 1), maximum(-a, b) / 2)
    own.film = sqrt(size(a)) - floor(b) * 3
    own.body, own.bulge = pair(table, floor(size(a)), 2)


@numba.njit
def by_blocks(cells, table):
    top, found = -np.inf, 0
    for j in range(0, COUNT, WIDTH):
        mixed(block(cells, j), table)
        top = max(top, simd.largest(block(cells, j).tail))
        found += simd.anywhere(block(cells, j).tail > 4)
    return top, found


@numba.njit
def by_cells(cells, table):
    for j in range(COUNT):
        mixed(cell(cells, j), table)


@pytest.mark.parametrize("kernel", [by_blocks, by_cells])
def test_each_lane_gets_what_numpy_gives(kernel):
    (cells, a, b), table = filled(), np.arange(12.0).reshape(3, 4) ** 2
    summary, index = kernel(cells, table), np.abs(a).astype(int)
    expected = {
        "gas": np.where((a < b) & ~(a > 0) | (b >= 4), np.minimum(a, 1), np.maximum(-a, b) / 2),
        "film": np.sqrt(np.abs(a)) - 3 * np.floor(b),
        "body": table.flat[index + 2],
        "bulge": table.flat[index + 3],
    }
    for name, values in expected.items():
        assert column(cells, name, COUNT) == pytest.approx(values, rel=1e-15)
    if kernel is by_blocks:
        assert summary == (a.max(), (a.reshape(-1, WIDTH) > 4).any(axis=1).sum())


def test_cells_keep_their_state_when_moved_or_given_more_room():
    cells, tails, _ = filled()
    before = tails.copy()
    numba.njit(lambda cells: move(cells, 3, 1, 5))(cells)
    assert list(tails[:7]) == [before[0], *before[3:8], before[6]]
    assert list(column(enlarged(cells, COUNT, 100), "tail", COUNT)) == list(tails)

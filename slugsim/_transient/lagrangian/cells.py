"""The cells' storage: one row for each field, so that neighbours load as one vector.

Kernels reach it through views, `cell(cells, j).tail` for one cell and `block(cells, j).tail` for
`WIDTH` of them. Cell -1 stands for the outlet. A block may run past the last cell; what it writes
there is never used.
"""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)

from slugsim._jit import Array, inline
from slugsim._transient.simd import LANES, WIDTH, check_bounds

# What a cell carries from step to step. `tail` is the upstream border, `velocity` the volume flux
# there, `film` the film's holdup under the `bulge` that travels with the nose, and `body` the
# slug's holdup. `front` equals `tail` in the last cell, which takes the feed and alone has no slug.
_CARRIED = "tail liquid gas velocity film bulge body pickup front pressure speed"
_WORKING = (
    # These hold the cell's place in the train, and what follows from its state.
    "number volume span density stiffness "
    # These hold its zones at the tail, front and mid-film, and its places in the tables.
    "zone front_zone film_zone slug_place film_place holdup_place distance_place "
    # These hold what the tables give at the start of a step.
    "film_flux wave_speed film_force film_rise force resistance inertia climb drag tail_slip "
    "front_slip wake bubble_slip shedding body_goal bulge_goal mixing "
    # These hold the step under way: the tridiagonal sweep, and what crosses the moving tail.
    # `onward` and `back` are the shares of its gas that leave by each border.
    "lower sweep trial liquid_flux gas_flux onward back old_front"
)
ROWS = {name: row for row, name in enumerate(f"{_CARRIED} {_WORKING}".split())}
_KEPT = len(_CARRIED.split())
MARGINS = 4  # spare columns at each end
Cell = Any  # a view of one cell, or of a block


def new_cells(capacity: int) -> Array:
    """Allocate storage for `capacity` cells.

    Rows start on a cache line, an odd number of lines apart, so they do not evict each other.
    """
    columns = 8 * ((capacity + 2 * MARGINS + 7) // 8 | 1)
    memory = np.zeros(len(ROWS) * columns + 8)
    start = (-memory.ctypes.data // 8 - MARGINS) % 8
    cells = memory[start : start + len(ROWS) * columns].reshape(len(ROWS), columns)
    cells[ROWS["number"]] = np.arange(columns) - MARGINS
    return cells


def column(cells: Array, name: str, count: int) -> Array:
    """One field of the first `count` cells, as a view."""
    return cells[ROWS[name], MARGINS : MARGINS + count]


def enlarged(cells: Array, count: int, capacity: int) -> Array:
    more = new_cells(capacity)
    more[:_KEPT, : MARGINS + count] = cells[:_KEPT, : MARGINS + count]
    return more


@inline
def capacity_of(cells: Array) -> int:
    return cells.shape[1] - 2 * MARGINS


@inline
def move(cells: Array, source: int, target: int, count: int) -> None:
    """Copy cells. If the two runs overlap, `target` must come first."""
    for row in range(_KEPT):
        for j in range(MARGINS, MARGINS + count):
            cells[row, np.uint64(target + j)] = cells[row, np.uint64(source + j)]


class _PlainView:
    """A view of one cell in plain Python, for use outside a kernel."""

    def __init__(self, values: Array) -> None:
        self.__dict__["values"] = values

    def __getattr__(self, name: str) -> float:
        return self.values[ROWS[name]]  # type: ignore[index]

    def __setattr__(self, name: str, value: float) -> None:
        self.values[ROWS[name]] = value  # type: ignore[index]


def cell(cells: Array, j: int) -> Cell:
    return _PlainView(cells[:, MARGINS + j])


def block(cells: Array, j: int) -> Cell:
    return cell(cells, j)


class _View(types.Type):
    def __init__(self, field: Any) -> None:
        self.field = field
        super().__init__(f"cells_as_{field}")


@register_model(_View)
class _ViewModel(models.StructModel):
    def __init__(self, manager: Any, kind: _View) -> None:
        members = [("first", types.CPointer(types.float64)), ("stride", types.intp)]
        super().__init__(manager, kind, members)


@infer_getattr
class _Fields(AttributeTemplate):
    key = _View

    def generic_resolve(self, kind: _View, name: str) -> Any:  # type: ignore[override]
        return kind.field if name in ROWS else None


def _address(context: Any, builder: Any, kind: _View, value: Any, name: str) -> Any:
    view = cgutils.create_struct_proxy(kind)(context, builder, value=value)
    address = builder.gep(view.first, [builder.mul(view.stride, view.stride.type(ROWS[name]))])
    return builder.bitcast(address, context.get_value_type(kind.field).as_pointer())


@lower_getattr_generic(_View)
def _get(context: Any, builder: Any, kind: _View, value: Any, name: str) -> Any:
    return builder.load(_address(context, builder, kind, value, name), align=8)


@lower_setattr_generic(_View)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    kind = signature.args[0]
    builder.store(values[1], _address(context, builder, kind, values[0], name), align=8)


def _define(function: Any, kind: _View, count: int) -> None:
    type_callable(function)(lambda _: lambda cells, j: kind if cells.layout == "C" else None)

    @lower_builtin(function, types.Array, types.Integer)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        cells = context.make_array(signature.args[0])(context, builder, values[0])
        j = context.cast(builder, values[1], signature.args[1], types.intp)
        view = cgutils.create_struct_proxy(kind)(context, builder)
        first, view.stride = builder.add(j, j.type(MARGINS)), builder.extract_value(cells.shape, 1)
        check_bounds(context, builder, first, count, view.stride)
        view.first = builder.gep(cells.data, [first])
        return view._getvalue()  # noqa: SLF001


_define(cell, _View(types.float64), 1)
_define(block, _View(LANES), WIDTH)

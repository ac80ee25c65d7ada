"""Evaluate the fluids of many lines in few calls.

Fluids that differ only in their numbers become one fluid whose fields are arrays.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from slugsim._fluids.fluid import Fluid
from slugsim._jit import Array


def _layout(value: Any, numbers: list[float]) -> Hashable:
    """The structure of a value without its floats, which are appended to `numbers`."""
    if isinstance(value, float):
        numbers.append(value)
        return float
    if isinstance(value, tuple):
        return type(value), *[_layout(part, numbers) for part in value]
    return value


def _filled(layout: Any, columns: Iterator[Any]) -> Any:
    if layout is float:
        return next(columns)
    if isinstance(layout, tuple):
        return layout[0](*[_filled(part, columns) for part in layout[1:]])
    return layout


def _number_if_shared(column: Array) -> Any:
    """The one value of a column whose values are all alike, or else the column."""
    first = float(column[0])
    return first if (column == first).all() or np.isnan(column).all() else column


class Stack:
    """The fluids of a batch of lines."""

    def __init__(self, fluids: Sequence[Fluid]) -> None:
        self.only = fluids[0] if all(fluid == fluids[0] for fluid in fluids) else None
        groups: dict[Hashable, dict[int, list[float]]] = defaultdict(dict)
        for k, fluid in enumerate(() if self.only else fluids):
            numbers: list[float] = []
            groups[_layout(fluid, numbers)][k] = numbers
        self.group, self.place = np.zeros((2, len(fluids)), int)
        self.tables = []
        for k, (layout, members) in enumerate(groups.items()):
            self.group[list(members)], self.place[list(members)] = k, range(len(members))
            columns = np.array(list(members.values())).T
            self.tables.append((layout, list(map(_number_if_shared, columns))))

    def split(self, index: Array) -> Iterator[tuple[Any, Fluid]]:
        """Group points by kind of fluid, and yield each group with one fluid that covers it.

        `index` gives the line of each point.
        """
        if self.only:
            yield slice(None), self.only
        for k, (layout, table) in enumerate(self.tables):
            part = np.flatnonzero(self.group[index] == k)
            if part.size:
                place = self.place[index[part]]
                columns = (own if isinstance(own, float) else own[place] for own in table)
                yield part if self.tables[1:] else slice(None), _filled(layout, columns)

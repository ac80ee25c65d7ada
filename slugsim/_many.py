"""Run code that was written for one case on many cases at once.

A `Many` holds a value for each run and acts as one value. Arithmetic is numpy's. Whatever needs a
single value, such as an `if`, raises `_Parted` if the runs disagree, and `together` then starts
again on each party. A run that is left alone gets plain numbers. So the rules are written once, and
code that knows nothing of this is only slower.
"""

import dataclasses
import operator
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, TypeVar

import numpy as np

Runs = tuple[int, ...]
_T = TypeVar("_T")
_FEWEST = 12  # Arrays are quicker than plain numbers from this many runs up.
_NUMBERS = (float, int, np.number, np.bool_)
_PLAIN = {"f": float, "i": int, "b": bool}


class _Parted(BaseException):  # It is a BaseException so that no `except Exception` swallows it.
    """Raised when the runs disagree on a value. The runs that share a label go on together."""

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels = list(labels)


class Many:
    """A number or another frozen value for each run."""

    def __init__(self, values: Any) -> None:
        self.of_runs = values

    def _single(self) -> Any:
        items = self.of_runs.tolist()
        labels = items if self.of_runs.dtype != object else list(map(_identity, items))
        if len(set(labels)) > 1:
            raise _Parted(labels)
        return items[0]

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Return the type of the runs' values, so that `isinstance` answers as for each run."""
        return _PLAIN.get(self.of_runs.dtype.kind) or type(self.of_runs[0])

    def __bool__(self) -> bool:
        truths = self.of_runs.astype(bool)
        if truths.any() != truths.all():
            raise _Parted(truths.tolist())
        return bool(truths[0])

    def __hash__(self) -> int:
        """Refuse to be a key, since a cache would hand the value to other runs."""
        self._single()
        raise _Parted(range(self.of_runs.size))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        self.__dict__[name] = gathered(list(map(operator.attrgetter(name), self.of_runs.tolist())))
        return self.__dict__[name]

    def __getitem__(self, index: Any) -> Any:
        return each(operator.getitem, self, index)

    def __call__(self, *arguments: Any) -> Any:
        return each(operator.call, self, *arguments)

    def __array__(self, *_: Any, **__: Any) -> Any:
        return np.array(self._single())

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        if method == "__call__" and ufunc.nout == 1 and not options:
            return _elementwise(ufunc, operands)
        return getattr(ufunc, method)(*map(_single, operands), **options)

    def __array_function__(self, function: Any, _: Any, operands: Any, options: Any) -> Any:
        if function in (np.where, np.clip) and len(operands) == 3 and not options:
            return _elementwise(function, operands)
        if function is np.interp and type(operands[0]) is Many and not options:
            return Many(np.interp(self.of_runs, *operands[1:]))
        raise _Parted(range(self.of_runs.size))


def _identity(value: Any) -> Hashable:
    return value if isinstance(value, str) else id(value)


def _single(value: Any) -> Any:
    return value._single() if type(value) is Many else value  # noqa: SLF001


def _is_number(value: Any) -> bool:
    if type(value) is Many:
        return bool(value.of_runs.dtype != object)
    return isinstance(value, _NUMBERS) or (isinstance(value, np.ndarray) and not value.ndim)


def _elementwise(function: Any, operands: Sequence[Any]) -> Any:
    """Apply a function to the value of each run.

    A list or an array among the operands is not one of runs, so it needs single values.
    """
    if all(map(_is_number, operands)):
        return Many(function(*(x.of_runs if type(x) is Many else x for x in operands)))
    return function(*map(_single, operands))


def _counted(function: Any) -> Any:
    """Wrap an operator to count truth values as integers, as Python does and numpy does not."""

    def whole(x: Any) -> Any:
        return x + 0 if getattr(x, "dtype", None) == np.bool_ else x

    return lambda *operands: function(*map(whole, operands))


def _define(name: str, function: Any) -> None:
    setattr(Many, f"__{name}__", lambda *operands: _elementwise(function, operands))
    setattr(Many, f"__r{name}__", lambda a, b: _elementwise(function, (b, a)))


def _on_single(function: Any) -> Any:
    return lambda self, *arguments: function(_single(self), *arguments)


for _name in ("add", "sub", "mul", "truediv", "pow", "neg", "abs"):
    _define(_name, _counted(getattr(operator, _name)))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    _define(_name, getattr(operator, _name))
for _function in (float, int, format, str, repr, round, iter, operator.index):
    setattr(Many, f"__{_function.__name__}__", _on_single(_function))


def gathered(items: Sequence[_T]) -> _T:
    """Combine one item from each run into one value. Tuples are gathered field by field."""
    first: Any = items[0]
    if all(map(operator.is_, items, repeat(first))):
        return first  # type: ignore[no-any-return]
    kinds = set(map(type, items))
    if len(kinds) > 1 and not kinds <= {float, np.float64}:
        raise _Parted(map(type, items))
    found: Any
    if isinstance(first, tuple):
        if len(set(map(len, items))) > 1:  # type: ignore[arg-type]
            raise _Parted(map(len, items))  # type: ignore[arg-type]
        found = tuple.__new__(type(first), map(gathered, zip(*items, strict=True)))
    elif isinstance(first, _NUMBERS):
        values = np.array(items)
        same = (values == first) if first == first else np.isnan(values)
        found = first if same.all() else Many(values)
    else:
        found = Many(np.fromiter(items, object, len(items)))
    return found  # type: ignore[no-any-return]


def _apart(value: Any) -> list[Any] | None:
    """Split a value into one for each run, or return None if it holds no `Many`."""
    if (kind := type(value)) is Many:
        return value.of_runs.tolist()  # type: ignore[no-any-return]
    if isinstance(value, tuple):
        parts = list(map(_apart, value))
        if not any(parts):
            return None
        columns = (part or repeat(own) for part, own in zip(parts, value, strict=True))
        return list(map(tuple.__new__, repeat(kind), zip(*columns, strict=False)))
    if not dataclasses.is_dataclass(kind):
        return None
    names = [field.name for field in dataclasses.fields(kind)]
    varied = {name: part for name in names if (part := _apart(getattr(value, name)))}
    shared, copies = {name: getattr(value, name) for name in names}, []
    for own in zip(*varied.values(), strict=True):
        copies.append(new := object.__new__(kind))
        vars(new).update(shared)
        vars(new).update(zip(varied, own, strict=True))
    return copies or None


def apart(value: _T, count: int) -> list[_T]:
    """Return the value that each run has. A `Many` is also found inside tuples and data classes."""
    return _apart(value) or [value] * count


def each(function: Callable[..., _T], *arguments: Any) -> _T:
    """Call a function for each run. On plain arguments, this is a plain call."""
    calls = _apart(arguments)
    return gathered([function(*own) for own in calls]) if calls else function(*arguments)


def by_rows(kernel: Callable[[Any], Any], numbers: Sequence[float]) -> list[Any]:
    """Call a kernel that turns a row of numbers for each run into a row of results."""
    if not any(type(x) is Many for x in numbers):
        return kernel(np.array([numbers], float))[0].tolist()  # type: ignore[no-any-return]
    return list(map(Many, kernel(column(tuple(numbers)).astype(float)).T))


def column(value: Any) -> Any:
    """Convert a value, or a tuple of values, to a form that numpy can assign to the runs' rows."""
    if isinstance(value, tuple):
        return np.column_stack(np.broadcast_arrays(*map(column, value)))
    return value.of_runs if type(value) is Many else value


def number(value: Any) -> float:
    """Convert a value to `float`, but let a `Many` through unchanged."""
    return value if type(value) is Many else float(value)  # type: ignore[return-value]


def _extreme(wins: Any, values: Iterable[float]) -> float:
    best, *others = values
    for value in others:
        if type(better := wins(value, best)) is Many:
            best = _elementwise(np.where, (better, value, best))
        elif better:
            best = value
    return best


def largest(*values: float) -> float:
    """Return the largest value, as `max` does, without splitting the runs into groups."""
    return _extreme(operator.gt, values)


def least(*values: float) -> float:
    """Return the smallest value, as `min` does, without splitting the runs into groups."""
    return _extreme(operator.lt, values)


def together(work: Callable[[Runs], _T], groups: Iterable[Runs]) -> Iterator[tuple[Runs, _T]]:
    """Do the work for each group of runs, or else for its parts.

    If it fails for a group, it is done for each run alone, and only then is the error raised.
    """
    pending = list(groups)
    while pending:
        runs = pending.pop()
        if len(runs) < _FEWEST:
            yield from (((run,), work((run,))) for run in runs)
            continue
        try:
            # Raise on arithmetic errors, as Python's own numbers would.
            with np.errstate(over="raise", divide="raise", invalid="raise"):
                found = work(runs)
        except (_Parted, Exception) as error:
            parties = defaultdict(list)
            labels = error.labels if isinstance(error, _Parted) else runs
            for label, run in zip(labels, runs, strict=True):
                parties[label].append(run)
            pending += map(tuple, parties.values())
        else:
            yield runs, found

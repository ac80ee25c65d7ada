"""One varied key of a study: its levels, range or distribution, read once into SI."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy

from slugsim._case.checking import kinds_of
from slugsim._case.keys import about
from slugsim._errors import InputError, suggest
from slugsim._jit import Array
from slugsim._units import KINDS, Measure, difference, measure

MAX_RUNS = 2_000_000
_PARAMETERS = {
    "uniform": ("from", "to"),
    "loguniform": ("from", "to"),
    "triangular": ("from", "mode", "to"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
}
SPEC_KEYS = {"distribution", "steps", *(name for names in _PARAMETERS.values() for name in names)}
_WHOLE = ("seed", "bits", "count")


@dataclass(frozen=True)
class Axis:
    """A key's value in each run. `numbers` are SI, or indexes into `choices` if there are some."""

    key: str
    numbers: Array
    kind: str = ""
    choices: list[Any] | None = None
    is_label: bool = False  # a table's column that is carried along and sets nothing

    @property
    def unit(self) -> str:
        """The SI unit of the values, or an empty string if they have none."""
        return KINDS[self.kind][0] if self.kind else ""

    def at(self, index: Any) -> "Axis":
        """The values at these indexes."""
        return Axis(self.key, self.numbers[index], self.kind, self.choices, self.is_label)

    def setting(self, run: int) -> Any:
        """Return the value that the case gets in one run. None leaves the case's own value."""
        number = float(self.numbers[run])
        if self.choices is not None:
            return self.choices[int(number)]
        if number != number:
            return None
        if self.kind:
            return Measure(number, self.kind)
        return round(number) if self.key.endswith(_WHOLE) else number

    def column(self) -> Array:
        """Return the values as a column of the study's table."""
        if self.choices is None:
            return self.numbers.round() if self.key.endswith(_WHOLE) else self.numbers
        names = [
            getattr(c, "name", None) or getattr(c, "__name__", None) or str("" if c is None else c)
            for c in self.choices
        ]
        return np.array(names, dtype=object)[self.numbers.astype(int)]


def _number(value: Any, kinds: tuple[str, ...], read: Callable[..., Measure] = measure) -> Measure:
    if kinds:
        return read(value, *kinds)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.number)
        or not np.isfinite(value)
    ):
        raise InputError(f"{value!r:.40} is not a plain number.")
    return Measure(float(value), "")


def _kinds(found: Iterable[Measure]) -> set[str]:
    """Return the kinds of quantity among the values.

    Plain volume rates may be mixed with stock-tank rates, and take their kind.
    """
    kinds = {m.kind for m in found}
    return kinds - {"volume rate"} if "stock-tank rate" in kinds else kinds


def of_list(key: str, values: list[Any]) -> Axis:
    """Make an axis from a list of numbers of one kind, or else of choices.

    None in the list stands for the case's own value.
    """
    kinds = kinds_of(key)
    if not values:
        raise InputError("the list is empty. Give one or more values.")

    def is_choice(value: Any) -> bool:
        named = isinstance(value, str) and (
            not kinds
            or (key.startswith("closures.") and value[:1].isalpha())
            or key.endswith((".wall", ".nominal_size"))
        )
        return named or callable(value) or isinstance(value, bool | Mapping | list)

    found = [
        _number(value, kinds) for value in values if value is not None and not is_choice(value)
    ]
    if any(map(is_choice, values)) or len(_kinds(found)) != 1:
        return Axis(key, np.arange(len(values)), choices=values)
    numbers = np.full(len(values), np.nan)
    numbers[[value is not None for value in values]] = [m.value for m in found]
    return Axis(key, numbers, _kinds(found).pop())


def _quantile_function(key: str, spec: Mapping[str, Any]) -> tuple[Callable[[Array], Array], str]:
    name = spec.get("distribution", "uniform")
    if not isinstance(name, str) or name not in _PARAMETERS:
        raise InputError(f"'{name}' is not a distribution. {suggest(str(name), _PARAMETERS)}")
    if set(spec) - {"distribution", "steps"} != set(_PARAMETERS[name]):
        raise InputError(f"a {name} range takes {', '.join(_PARAMETERS[name])} and no other key.")
    kinds = kinds_of(key)
    given = {
        p: _number(spec[p], () if p == "sigma" else kinds, difference if p == "sd" else measure)
        for p in _PARAMETERS[name]
    }
    if len(found := _kinds(m for p, m in given.items() if p != "sigma")) > 1:
        raise InputError(f"it mixes {' and '.join(sorted(found))}. Use one of them.")
    a, *middle, b = (m.value for m in given.values())
    if (name.startswith("log") and min(a, b) <= 0) or (name == "normal" and b <= 0):
        raise InputError(f"the values of a {name} range must be above zero.")
    if middle and not (a <= middle[0] <= b and a < b):
        raise InputError("give from, mode and to in rising order.")

    def triangular(u: Array) -> Array:
        left, right = middle[0] - a, b - middle[0]
        return np.where(
            u * (b - a) < left,
            a + np.sqrt(u * (b - a) * left),
            b - np.sqrt((1 - u) * (b - a) * right),
        )

    functions: dict[str, Callable[[Array], Array]] = {
        "uniform": lambda u: a + (b - a) * u,
        "loguniform": lambda u: a * (b / a) ** u,
        "triangular": triangular,
        "normal": lambda u: a + b * scipy.special.ndtri(u),
        "lognormal": lambda u: a * np.exp(b * scipy.special.ndtri(u)),
    }
    return functions[name], found.pop()


def size_of(spec: Any) -> int:
    """The number of levels on a grid."""
    if not isinstance(spec, Mapping):
        return len(spec)
    steps = spec.get("steps")
    if not isinstance(steps, int) or steps < 2:
        raise InputError("a range on a grid needs steps, a whole number of 2 or more.")
    return steps


def levels(key: str, spec: Any) -> Axis:
    """The levels on a grid.

    A range includes its ends; another distribution gives even quantiles.
    """
    if not isinstance(spec, Mapping):
        return of_list(key, spec)
    (function, kind), steps = _quantile_function(key, spec), size_of(spec)
    ends = spec.get("distribution", "uniform").endswith("uniform")
    return Axis(
        key, function(np.linspace(0, 1, steps) if ends else (np.arange(steps) + 0.5) / steps), kind
    )


def sampled(key: str, spec: Any, shares: Array) -> Axis:
    """The values at these probabilities. The entries of a list are equally likely."""
    if not isinstance(spec, Mapping):
        return of_list(key, spec).at(np.minimum((shares * len(spec)).astype(int), len(spec) - 1))
    function, kind = _quantile_function(key, spec)
    return Axis(key, function(np.clip(shares, 1e-12, 1 - 1e-12)), kind)


class Span(NamedTuple):
    """A range of one key. A place in it is a share of the way from its start to its end."""

    key: str
    start: float
    end: float
    kind: str = ""
    logarithmic: bool = False

    @classmethod
    def of(cls, key: str, between: Any) -> "Span":
        """Read the two ends as a user gives them. A plain number may be text."""
        with about("vary"):
            if not isinstance(key, str) or key.startswith("study"):
                raise InputError('give a key of the case, such as "pipe.choke_opening".')
            kinds_of(key)
        with about("between"):
            if isinstance(between, str) or not np.iterable(between) or len([*between]) != 2:
                raise InputError("give two values, to search from the first to the second.")
            axis = of_list(key, [_as_number(value) for value in between])
            if axis.choices is not None or np.isnan(axis.numbers).any():
                raise InputError(f"give two numbers of one kind for {key}.")
            if axis.numbers[0] == axis.numbers[1]:
                raise InputError("the two values are the same.")
        return cls(key, float(axis.numbers[0]), float(axis.numbers[1]), axis.kind)

    @property
    def unit(self) -> str:
        """The SI unit of the values, or an empty string if they have none."""
        return self._axis([]).unit

    def _axis(self, places: Sequence[float]) -> Axis:
        shares = np.array(places, float)
        if self.logarithmic:
            return Axis(self.key, self.start ** (1 - shares) * self.end**shares, self.kind)
        return Axis(self.key, self.start * (1 - shares) + self.end * shares, self.kind)

    def numbers(self, places: Sequence[float]) -> Array:
        """The values at these places, in SI."""
        return self._axis(places).column()

    def place_of(self, value: float) -> float:
        """The place of a value in SI, which is NaN for one that a range of ratios cannot have."""
        if not self.logarithmic:
            return round((value - self.start) / (self.end - self.start), 12)
        ratio = value / self.start
        return round(math.log(ratio, self.end / self.start), 12) if ratio > 0 else math.nan

    def settings(self, place: float) -> dict[str, Any]:
        """What a run at this place puts in the case."""
        return {self.key: self._axis([place]).setting(0)}


def _as_number(value: Any) -> Any:
    try:
        return float(value) if isinstance(value, str) else value
    except ValueError:
        return value

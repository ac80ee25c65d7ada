"""The catalogue: each closure is declared once, with its source and fitted range."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from slugsim._errors import InputError, Notice, SolveError, suggest
from slugsim._flow.point import Point
from slugsim._jit import Array

KINDS = ("velocity", "holdup", "length", "frequency", "wake", "limit")
BASES = {
    "paper": "read in the source or in a paper that prints it",
    "secondary": "agrees with public secondary sources",
    "derived": "derived for slugsim",
    "recalled": "recalled; no source was opened",
}
Flag = tuple[Notice, Any]  # a notice, and a mask of the points it applies to
_RANGE_UNITS = {
    "diameter": (1e3, "mm"),
    "inclination": (180 / np.pi, "deg"),
    "liquid_viscosity": (1e3, "cP"),
    "gas_density": (1, "kg/m^3"),
    "mixture_velocity": (1, "m/s"),
    "superficial_liquid_velocity": (1, "m/s"),
    "superficial_gas_velocity": (1, "m/s"),
}
# Nominal sizes and angles miss a range's ends by a little; that is no extrapolation.
_SLACK = 0.03
LEVEL = (-np.radians(5), np.radians(5))
UPWARD = (0.0, np.pi / 2)
VERTICAL = (np.radians(80), np.pi / 2)
THIN = (2e-4, 0.01)  # water and light oils, in Pa s


@dataclass(frozen=True)
class Closure:
    """A correlation with its pedigree. Call it with a `Point`; it returns SI arrays.

    `fitted_on` maps attributes of `Point` to the range of the data behind the correlation.
    """

    kind: str
    name: str
    function: Callable[..., Any] = field(repr=False)
    source: str
    basis: str = "user"
    fitted_on: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __call__(self, point: Point, *arguments: Array) -> Array:
        with np.errstate(all="ignore"):
            value = self.function(point, *arguments)
        if hasattr(value, "to_base_units"):
            value = value.to_base_units().magnitude
        shape = np.broadcast_shapes(point.diameter.shape, *(a.shape for a in arguments))
        try:
            return np.array(np.broadcast_to(value, shape), dtype=float)
        except (TypeError, ValueError) as error:
            raise SolveError(
                f"The {self.kind} closure '{self.name}' must return one number for each point."
            ) from error

    @property
    def summary(self) -> str:
        """The first paragraph of the function's docstring."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def fitted_range(self) -> str:
        """The range of the correlation's data, `fitted_on`, in words."""
        return "; ".join(_describe(name, *ends) for name, ends in self.fitted_on.items())


def outside_range(chosen: Closure, point: Point) -> Iterator[Flag]:
    """For each range that a closure declares, the points outside it."""
    for name, (low, high) in chosen.fitted_on.items():
        value = getattr(point, name)
        margin = np.radians(0.5) if name == "inclination" else _SLACK * np.abs(value)
        message = (
            f"The {chosen.kind} closure '{chosen.name}' is used outside its range, "
            f"{_describe(name, low, high)}."
        )
        yield Notice("closure_range", message), (value + margin < low) | (value - margin > high)


def _describe(name: str, low: float, high: float) -> str:
    scale, unit = _RANGE_UNITS.get(name, (1, ""))
    return f"{name.replace('_', ' ')} {low * scale:.4g} to {high * scale:.4g} {unit}".strip()


CATALOGUE: dict[str, dict[str, Closure]] = {kind: {} for kind in KINDS}


def closure(
    kind: str, source: str, basis: str, name: str = "", /, **fitted_on: tuple[float, float]
) -> Callable[[Callable[..., Array]], Callable[..., Array]]:
    """Enter a function in the catalogue, under its own name unless `name` is given."""

    def declare(function: Callable[..., Array]) -> Callable[..., Array]:
        key = name or function.__name__
        CATALOGUE[kind][key] = Closure(kind, key, function, source, basis, fitted_on)
        return function

    return declare


def find(kind: str, choice: Any) -> Closure:
    """The closure for a name, a `Closure` or a user's function."""
    if isinstance(choice, Closure):
        if choice.kind != kind:
            raise InputError(f"'{choice.name}' is a {choice.kind} closure, not a {kind} closure.")
        return choice
    if callable(choice):
        return Closure(kind, getattr(choice, "__name__", "function"), choice, "user's function")
    if isinstance(choice, str) and choice in CATALOGUE[kind]:
        return CATALOGUE[kind][choice]
    raise InputError(
        f"There is no {kind} closure '{choice}'. {suggest(str(choice), CATALOGUE[kind])}"
    )

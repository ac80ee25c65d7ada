"""Find the outlet pressure, or the rate, at which a line has a given inlet pressure."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slugsim._errors import InputError, Notice, SolveError
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array
from slugsim._model.line import Feed, Line
from slugsim._steady.march import SteadySolution, march_lines

_MASS_FLUXES = np.geomspace(1e-3, 5e4, 40)  # kg/m²/s, from a seep to past the choking of any line
_LOWEST_PRESSURE, _DENSEST = 1e3, 2e3
_ZOOMS = 9  # Each zoom narrows the search fourfold.


class _Search:
    """The inlet pressure of a line that depends on one value."""

    def __init__(self, make: Callable[[float], Line], target: float) -> None:
        self.make, self.target = make, target
        self.errors: dict[float, Exception] = {}

    def excess(self, values: Array) -> Array:
        """The inlet pressure less the target at each value, or NaN where there is no solution."""
        lines = {}
        for value in values.tolist():
            try:
                lines[value] = self.make(value)
            except InputError as error:
                self.errors[value] = error
        found = dict(zip(lines, march_lines(list(lines.values())), strict=True))
        self.errors |= {v: m for v, m in found.items() if isinstance(m, SolveError)}
        marches = [found.get(value) for value in values.tolist()]
        inlets = [m.inlet_pressure if isinstance(m, SteadySolution) else np.nan for m in marches]
        return np.array(inlets) - self.target

    def _one(self, value: float) -> float:
        excess = float(self.excess(np.array([value]))[0])
        if excess != excess:
            raise SolveError(str(self.errors[value]))
        return excess

    def highest(self, values: Array, what: str, show: Callable[[float], str]) -> tuple[float, bool]:
        """The highest value at which the inlet pressure rises through the target, and whether a
        lower value reaches it too."""
        from scipy.optimize import brentq

        head = f"No {what} gives an inlet pressure of {self.target / 1e5:.5g} bara."
        over = np.inf  # the lowest value that needs more than the target
        for _ in range(_ZOOMS):
            excess = self.excess(values)
            solved = np.flatnonzero(excess == excess)
            if not solved.size:
                middle = values[values.size // 2]
                raise SolveError(f"{head} At {show(middle)}: {self.errors[middle]}")
            over = min(over, values[excess > 0].min(initial=np.inf))
            rising = np.flatnonzero((excess[:-1] <= 0) & (excess[1:] > 0))
            if rising.size:
                low, high = values[rising[-1]], values[rising[-1] + 1]
                root = brentq(self._one, low, high, xtol=1e-10 * low, rtol=1e-10)
                if abs(self._one(root)) > 1e-5 * self.target:
                    raise SolveError(f"{head} It jumps past that at {show(root)}.")
                return float(root), bool(over < low)
            short = excess[solved[-1]] <= 0
            k = solved[-1] if short else solved[np.argmin(excess[solved])]
            value, reached = values[k], excess[k] + self.target
            values = np.geomspace(values[max(k - 1, 0)], values[min(k + 1, values.size - 1)], 9)
        failed = [v for v in self.errors if (v > value) == short and abs(np.log(v / value)) < 0.1]
        nearest = min(failed, key=lambda v: abs(v - value), default=None)
        why = f" Past that: {self.errors[nearest]}" if nearest else ""
        raise SolveError(
            f"{head} The {'most' if short else 'least'} that the line can have is "
            f"{reached / 1e5:.5g} bara, at {show(value)}.{why}"
        )


def solve_outlet_pressure(make: Callable[[float], Line], guess: Line, inlet: float) -> Line:
    """Find the line whose outlet pressure gives this inlet pressure.

    `make` gives the line at an outlet pressure.
    """
    limits, heights = guess.fluid.limits, guess.route.elevation
    fall = float(np.maximum(-np.diff(heights), 0).sum())
    high = min(1.001 * inlet + _DENSEST * GRAVITY * fall, limits.highest_pressure)
    low = max(_LOWEST_PRESSURE, limits.lowest_pressure)
    if not low <= inlet <= limits.highest_pressure:
        raise SolveError(
            f"The inlet pressure, {inlet / 1e5:.5g} bara, is outside the fluid's data, which cover "
            f"{limits}. Nothing is extrapolated: give data that cover the line."
        )
    values = np.unique(
        np.r_[np.geomspace(low, high, 8), inlet * np.linspace(0.4, 1, 5)].clip(low, high)
    )
    found, _ = _Search(make, inlet).highest(
        values, "outlet pressure", lambda p: f"an outlet pressure of {p / 1e5:.4g} bara"
    )
    return make(found)


def solve_rate(line: Line, of_gas: bool, inlet: float) -> tuple[Line, list[Notice]]:
    """The line with the feed of fluid, or of added gas, that both pressures allow."""

    def make(rate: float) -> Line:
        feed = line.feed._replace(gas=rate) if of_gas else line.feed._replace(fluid=rate)
        return replace(line, feed=feed)

    found, several = _Search(make, inlet).highest(
        line.area * _MASS_FLUXES, "rate", lambda rate: f"{rate:.4g} kg/s"
    )
    message = (
        "A lower rate has these pressures too. There the pressure drop falls as the rate rises, "
        "which is unstable, so the higher rate is given."
    )
    return make(found), [Notice("several_rates", message)] * several


def driven_by(line: Line, inlet: float) -> Line:
    """The line with its feed scaled to suit both pressures, or with no feed if no flow does."""
    fluid, gas, outlet = line.feed

    def make(scale: float) -> Line:
        return line.fed(Feed(scale * fluid, scale * gas, outlet))

    try:
        return make(_Search(make, inlet).highest(np.geomspace(0.01, 30, 24), "rate", str)[0])
    except SolveError:
        return make(0.0)

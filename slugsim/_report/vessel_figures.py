"""The numbers that a separator's tables share."""

from slugsim import _dimensions as k
from slugsim._model.vessel import volume_below
from slugsim._report.formulas import Numbers, si
from slugsim._results.case import Sizing as Basis
from slugsim._results.vessels import Separator
from slugsim._sizing.rules import Rules


class Figures:
    """The figures of one separator, in SI and as text."""

    def __init__(self, separator: Separator, basis: Basis, n: Numbers) -> None:
        self.s, self.given, self.n = separator, basis, n
        self.v, self.duty, self.rates = si(separator), si(separator.duty), si(separator.basis)
        own = vars(si(basis))
        self.rules = Rules(
            **{name: own[name] for name in Rules.__dataclass_fields__ if name in own}
        )
        self.flat, self.three = self.rules.flat, separator.phases == 3
        self.oil = self.rates.liquid_rate - self.rates.water_rate
        self.band = self.rates.liquid_rate * self.rules.level_time
        self.retention = self.oil * self.rules.retention_time
        self.water = self.v.retention_volume - self.retention
        self.each = f" / {self.v.count} vessels" * (self.v.count > 1)

    def _length(self, value: float) -> str:
        return self.n.of(k.LENGTH, value)

    def _area(self, value: float) -> str:
        return self.n.of(k.AREA, value)

    def _volume(self, value: float) -> str:
        return self.n.of(k.VOLUME, value)

    @property
    def water_surge(self) -> float:
        """The water's surge. In a result of version 0.2.0, that is its cut of the whole."""
        cut = self.rates.water_rate / self.rates.liquid_rate
        return float(getattr(self.duty, "water_surge", cut * self.duty.surge_volume))

    def _flow(self, value: float) -> str:
        return self.n.of(k.FLOW, value)

    def _between(self, bottom: float, top: float, length: float = 1.0, heads: float = 0.0) -> float:
        """Return the volume between two levels in one vessel.

        With the default length and heads, a horizontal vessel gives the area of that section.
        """
        below = (volume_below(h, self.v.diameter, length, heads, self.flat) for h in (top, bottom))
        return next(below) - next(below)

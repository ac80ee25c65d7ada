"""How far a steady line is from hydrates and from wax."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._fluids.blend import Rates, fluid_of
from slugsim._fluids.inhibitors import INHIBITORS, depression
from slugsim._fluids.water import Watered
from slugsim._jit import Array
from slugsim._model.line import FLUID
from slugsim._steady.march import SteadySolution

_NEAR = 5.0  # K; a margin over this is not put in doubt by the range of the curve


class SolidMargins(NamedTuple):
    """The margins at each node of a march, and last in the vessel. Under zero, solids can form.

    A margin that is not known is NaN.
    """

    march: SteadySolution
    hydrate: Array
    wax: Array
    strength: Array  # the inhibitor's share of the liquid water, by mass
    inhibitor: str = ""

    @property
    def hydrate_margin(self) -> float:
        """The least margin to hydrates."""
        return float(self.hydrate.min())

    @property
    def wax_margin(self) -> float:
        """The least margin to wax."""
        return float(self.wax.min())

    @property
    def inhibitor_share(self) -> float:
        """The inhibitor's share of the water that reaches the vessel."""
        return float(self.strength[-1]) if self.inhibitor else math.nan

    def _first(self, margins: Array) -> str:
        k, x = int(np.argmax(margins < 0)), self.march.distance
        return "past the choke" if k == x.size else f"from {x[k]:.5g} m"

    def notices(self) -> Iterator[Notice]:
        """Warnings for a line that is inside either region, or near hydrates on doubtful data."""
        march, solids = self.march, self.march.line.solids
        if self.wax_margin < 0:
            message = (
                f"The steady line is under the wax appearance temperature {self._first(self.wax)}, "
                f"by up to {-self.wax_margin:.3g} K."
            )
            yield Notice("wax_region", message)
        if not (solids.is_wet and self.hydrate_margin < _NEAR):
            return
        if self.hydrate_margin < 0:
            message = (
                f"The steady line is in the hydrate region {self._first(self.hydrate)}, by up to "
                f"{-self.hydrate_margin:.3g} K."
            )
            yield Notice("hydrate_region", message)
        k = int(self.hydrate.argmin())
        yield from solids.caveats(np.r_[march.pressure, march.outlet_pressure][k])
        if self.inhibitor and self.strength[k] > (most := INHIBITORS[self.inhibitor].strongest):
            message = (
                f"The water has {self.strength[k]:.0%} {self.inhibitor}, and is credited with "
                f"{most:.0%}. Past that, Hammerschmidt's equation gives too much."
            )
            yield Notice("hydrate_range", message)


def solid_margins(march: SteadySolution) -> SolidMargins:
    """The margins along a solved line."""
    line, solids = march.line, march.line.solids
    if not (solids.has_hydrates or solids.wax_temperature > 0):
        return SolidMargins(march, *np.full((3, march.distance.size + 1), math.nan))
    pressure = np.concatenate([march.pressure, [march.outlet_pressure]])
    kelvin = np.concatenate([march.temperature, [march.outlet_temperature]])
    hydrate, name = kelvin - solids.hydrate_temperature(pressure), ""
    strength: Any = 0.0
    if isinstance(fluid := line.delivered_fluid, Watered) and (name := fluid.inhibitor):
        places = line.places(np.append(march.distance, line.route.length))
        own: Any = fluid_of(line.fluid, Rates(*places[FLUID:]))[0]
        strength = own.free_water(pressure, kelvin, own.dry.state(pressure, kelvin))[1]
        hydrate += depression(strength, INHIBITORS[name].molar_mass, INHIBITORS[name].strongest)
    strength = np.full(kelvin.shape, strength)
    return SolidMargins(march, hydrate, kelvin - solids.wax_temperature, strength, name)

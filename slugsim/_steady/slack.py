"""Slack flow: a descent that the steady model fills with liquid, and that may run part full."""

from collections.abc import Iterator

import numpy as np

from slugsim._errors import Notice
from slugsim._flow.point import ATMOSPHERE, GRAVITY, LEVEL_DRIFT, VERTICAL_DRIFT
from slugsim._steady import pattern
from slugsim._steady.march import SteadySolution
from slugsim._steady.unit import UnitCells


def _open_descent(march: SteadySolution, units: UnitCells) -> int:
    """The node from which a descent full of liquid runs down to the outlet, too slowly to keep
    the vessel's gas out. It is the last node if there is none.

    A long bubble climbs against the flow if its drift velocity (Bendiksen, 1984) is above the
    liquid's. It opens up the descent if the wall's friction does not bear the liquid's weight.
    """
    p = units.point
    drift = (LEVEL_DRIFT * p.cosine - VERTICAL_DRIFT * p.sine) * p.gravity_velocity
    drains = (units.pattern == pattern.LIQUID) & (p.inclination <= 0) & (p.mixture_velocity < drift)
    start = int(np.flatnonzero(~drains[1:]).max(initial=-1)) + 1
    return start + int(np.argmin(march.pressure[start:]))


def slack_flow(march: SteadySolution, units: UnitCells) -> Iterator[Notice]:
    """Where gas from the vessel can rise into a descent, or the liquid can boil at a crest."""
    if not (units.pattern == pattern.LIQUID).any():
        return
    x, line = march.distance, march.line
    crest = _open_descent(march, units)
    regained = march.pressure[-1] - march.pressure[crest]
    # A head of under a diameter is no more than the depth of the layer itself.
    if regained > units.point.liquid_density[-1] * GRAVITY * line.sections[-1].diameter:
        message = (
            f"The descent from {x[crest]:.4g} m is too slow to keep the vessel's gas out. Unless "
            "the outlet is under the liquid level, it runs part full, in slack flow. The inlet "
            f"pressure is then about {regained / 1e5:.3g} bar above the steady one, which is for "
            "a full pipe."
        )
        yield Notice("slack_flow", message)
    lowest = int(np.argmin(march.pressure))
    if units.pattern[lowest] == pattern.LIQUID and march.pressure[lowest] < min(
        ATMOSPHERE, march.outlet_pressure
    ):
        message = (
            f"The pressure falls to {march.pressure[lowest] / 1e5:.3g} bara at {x[lowest]:.4g} m. "
            "If the liquid boils there, the descent after it is in slack flow, and the inlet "
            "pressure is higher than the steady one."
        )
        yield Notice("slack_flow", message)

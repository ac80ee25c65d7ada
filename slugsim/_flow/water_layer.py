"""Water as a layer under the oil, in stratified flow.

The forces are those of the three layers of Taitel, Barnea and Brill (1995). Here they give only the
slip between the two liquids. The depth of both together comes from `layers.py`.
"""

import math
from typing import Any, NamedTuple

from slugsim._flow.friction import fanning
from slugsim._flow.layers import Bore, flat_layer, smooth_step
from slugsim._flow.point import GRAVITY
from slugsim._jit import inline, step

_DISPERSED = 3.0  # times the Froude number at which mixing starts, where it is complete
_INTERFACE_FRICTION = 0.014  # the least Fanning factor between the oil and the water
_CREEP = 1e-9  # m/s, which keeps a laminar friction factor finite at rest
_TRACE = 1e-9  # the least share of the pipe that a layer is taken to have


class Liquids(NamedTuple):
    """The separate properties of the oil and the water."""

    water_cut: Any  # by volume
    oil_density: Any
    water_density: Any
    oil_viscosity: Any
    water_viscosity: Any


@inline
def buoyant_speed(both: Liquids, diameter: float) -> float:
    """√(g D Δρ/ρo). A faster slip would break up the interface, so it is also the largest one."""
    return math.sqrt(GRAVITY * diameter * max(both.water_density / both.oil_density - 1, 0.0))


@inline
def separation(both: Liquids, diameter: float, speed: float, mixing_froude: float) -> float:
    """1 for liquids that lie in layers at this speed, and 0 for a dispersion that has no slip."""
    scale = mixing_froude * buoyant_speed(both, diameter)
    return 1 - smooth_step(abs(speed), scale, _DISPERSED * scale) if scale > 0 else 0.0


@step
def nearer_slip(
    b: Bore, both: Liquids, holdup: float, speed: float, shear: float, slip: float
) -> float:
    """One step of Newton's method towards the oil's velocity less the water's, in equilibrium.

    The cut is that in the pipe, `speed` is the mean of the two liquids, and `shear` is the gas's
    pull on the oil for each volume of pipe.
    """
    cut, scale = both.water_cut, 2 * b.friction / b.diameter
    water, oil = max(cut * holdup, _TRACE), max((1 - cut) * holdup, _TRACE)
    under, width, _ = flat_layer(water)
    beside, between = max(flat_layer(holdup)[0] - under, 0.0), width / math.pi
    of_water, of_oil = speed - (1 - cut) * slip, speed + cut * slip
    # Each of these three is a force over a velocity.
    fast = max(abs(of_water), _CREEP)
    reynolds = both.water_density * fast * b.diameter * water / (both.water_viscosity * under)
    on_water = scale * fanning(reynolds, b.wall) * both.water_density * fast * under / water
    fast = max(abs(of_oil), abs(slip), _CREEP)
    reynolds = (
        both.oil_density * fast * b.diameter * oil / (both.oil_viscosity * (beside + between))
    )
    factor = fanning(reynolds, b.wall)
    on_oil = scale * factor * both.oil_density * abs(of_oil) * beside / oil
    sliding = max(factor, _INTERFACE_FRICTION) * both.oil_density * max(abs(slip), _CREEP)
    sliding *= scale * between * (1 / water + 1 / oil)
    force = on_water * of_water - on_oil * of_oil - sliding * slip + shear / oil
    force += (both.water_density - both.oil_density) * GRAVITY * b.sine
    most = buoyant_speed(both, b.diameter)
    stiffness = 2 * ((1 - cut) * on_water + cut * on_oil + sliding)
    return min(max(slip + force / stiffness, -most), most)

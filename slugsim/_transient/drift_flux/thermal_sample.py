"""The line's coldest places, and the heat in its wall, for the recorder."""

import math

from slugsim._fluids.inhibitors import depression
from slugsim._jit import inline, step
from slugsim._transient.drift_flux import properties as t
from slugsim._transient.drift_flux.energy import CAPACITY, kelvin_of
from slugsim._transient.drift_flux.state import Model, State

COLUMNS = ("outlet_temperature", "lowest_temperature", "wall_heat", "hydrate_margin", "nearest")
_depression = inline(depression)


@step
def sample_heat(model: Model, state: State) -> tuple[float, float, float, float, float]:
    """The `COLUMNS`. `nearest` is the place of the least margin to hydrates."""
    fixed, cells, last = model.parameters[0], state.cells, state.cells.size - 1
    outlet = kelvin_of(cells[last], fixed) + cells[last].half_rise
    lowest, stored, margin, nearest = outlet, 0.0, math.inf, math.nan
    for i in range(last + 1 if fixed.datum > 0 else 0):
        kelvin = kelvin_of(cells[i], fixed)
        lowest = min(lowest, kelvin)
        if not fixed.stores_heat:
            continue
        for k in range(model.walls[i].rings):
            stored += model.rings[i, k, CAPACITY] * (state.rings[i, k] - model.walls[i].ambient)
        own = min(kelvin, outlet) if i == last else kelvin
        own -= t.read(model.fluid, t.place_of(cells[i], model.fluid, fixed), t.HYDRATE)[0]
        own += _depression(state.phases[i].strength, fixed.inhibitor_molar_mass, fixed.strongest)
        if own < margin:
            margin, nearest = own, model.mesh[i].start + 0.5 * model.mesh[i].length
    return outlet, lowest, stored, margin if margin < math.inf else math.nan, nearest

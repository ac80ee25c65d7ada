"""Move the two masses. What one cell loses the next gains, so both are conserved to rounding."""

from slugsim._jit import inline, step
from slugsim._transient.drift_flux.fluid import carried
from slugsim._transient.records import Record, Records

_MOST = 1 - 1e-9  # of a phase that may leave a cell in one step, which keeps its mass positive


@step
def limit_flows(cells: Records, dt: float) -> None:
    """A cell gives no more than it has. Where it lacks gas, liquid takes the gas's place."""
    last, rate = cells.size - 1, _MOST / dt
    liquid, gas = 0.0, 0.0  # that leave a cell upstream
    for i in range(last + 1):
        c, d = cells[i], cells[min(i + 1, last)]
        flow = max(c.liquid_flow, c.flow - (rate * c.gas_volume - gas))
        if i < last:
            flow = min(flow, c.flow + rate * d.gas_volume)
        flow = min(flow, rate * c.liquid_volume - liquid)
        c.liquid_flow = max(flow, -rate * d.liquid_volume if i < last else 0.0)
        c.trial = min(c.flow - c.liquid_flow, rate * c.gas_volume - gas)
        if i < last:
            c.trial = max(c.trial, -rate * d.gas_volume)
        liquid, gas = max(-c.liquid_flow, 0.0), max(-c.trial, 0.0)


@inline
def _add_feed(c: Record, run: Record, dt: float) -> None:
    fluid, gas = dt * c.source_fluid, dt * c.source_gas
    c.liquid += fluid * (1 - c.gas_share)
    c.gas += fluid * c.gas_share + gas
    c.carrier += fluid + (gas / carried(run, c.gas_share) if run.gas_carries else 0.0)
    run.fluid_in += fluid
    run.gas_in += gas
    run.released += fluid * c.gas_share


@step
def move_masses(cells: Records, run: Record, dt: float) -> None:
    """Each phase goes at the density of the cell that gives it. `trial` holds the gas's flow."""
    last = cells.size - 1
    liquid_in, gas_in, carrier_in = 0.0, 0.0, 0.0
    for i in range(last + 1):
        c, d = cells[i], cells[min(i + 1, last)]
        wet, dry = c if c.liquid_flow > 0 else d, c if c.trial > 0 else d
        liquid, gas = dt * c.liquid_flow * wet.bulk, dt * c.trial * dry.gas / dry.gas_volume
        carrier = 0.0
        if i == last and c.trial < 0:  # the vessel's gas
            gas = dt * c.trial * c.gas_density
            carrier = gas / carried(run, c.gas_share) if run.gas_carries else 0.0
        elif run.gas_carries:
            carrier = dry.carrier * gas / max(dry.gas, 1e-300)
        elif run.exchanges:
            carrier = wet.carrier * liquid / max(wet.liquid, 1e-300)
        c.liquid += liquid_in - liquid
        c.gas += gas_in - gas
        c.carrier += carrier_in - carrier
        if c.source_fluid + c.source_gas > 0:
            _add_feed(c, run, dt)
        liquid_in, gas_in, carrier_in = liquid, gas, carrier
    run.liquid_out += liquid_in
    run.gas_out += gas_in
    run.volume_out += liquid_in / cells[last].liquid_density

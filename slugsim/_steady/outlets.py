"""The outlets of many lines at once: the pressure ahead of each choke, and what is delivered."""

import numpy as np

from slugsim._flow.water_layer import Liquids
from slugsim._fluids.fluid import Phases
from slugsim._jit import Array
from slugsim._model.choke import Chokes, throat
from slugsim._model.line import Delivery, Stream
from slugsim._steady.points import Lines


class Outlets:
    """The ends of a batch of lines. Arrays have a value for each line, or each in an `index`."""

    def __init__(self, solver: Lines) -> None:
        self.solver = solver
        rows = [
            (*x.choke, x.feed.outlet_pressure, x.sections[-1].area, *x.outflow)
            for x in solver.lines
        ]
        coefficient, jet, exponent, self.pressure, area, *rates = np.array(rows).T
        self._rates = np.array(rates)
        self._chokes = Chokes(coefficient, jet, exponent, self.pressure, np.sum(rates, 0), area)
        self.choked = ((coefficient > 0) | (jet > 0)) & (self._chokes.mass != 0)

    def _streams(self, index: Array, pressure: Array, kelvin: Array) -> tuple[Stream, Array]:
        rates = self._rates[:, index]
        phases, mass, added, water = self.solver.fluids(index, rates, pressure, kelvin)
        return Stream.of_phases(phases, mass, added, pressure, kelvin), water

    def end_pressures(self, index: Array, kelvin: Array, near: Array | None = None) -> Array:
        """The pressure ahead of the choke of these `choked` lines, or NaN if none would do.

        `near` has pressures that are known to be close.
        """

        def state(some: Array, pressure: Array) -> Phases:
            return self._streams(index[some], pressure, kelvin[some])[0].phases

        with np.errstate(all="ignore"):
            return self._chokes.at(index).upstream(state, near)

    def throat_pressures(self, pressure: Array, kelvin: Array) -> Array:
        """The pressure in the throat of each choke, for this state at the end of the pipe.

        It is above the outlet's in critical flow.
        """
        found, some = self.pressure.copy(), np.flatnonzero(self.choked)
        if some.size:
            chokes, ahead = self._chokes.at(some), pressure[some]
            with np.errstate(all="ignore"):
                phases = self._streams(some, ahead, kelvin[some])[0].phases
                found[some] = ahead * throat(ahead, chokes.outlet, phases, chokes.exponent)[1]
        return found

    def deliveries(self, pressure: Array, kelvin: Array, balance: Array) -> list[Delivery]:
        """What each line delivers, for this state at the end of its pipe.

        Where a line has the energy `balance`, enthalpy is conserved across its choke.
        """
        outlet, kelvin = self.pressure, kelvin.copy()
        some = np.flatnonzero(self.choked & balance)
        with np.errstate(all="ignore"):
            if some.size:
                state = pressure[some], outlet[some], kelvin[some]
                kelvin[some] = self.solver.throttled(some, self._rates[:, some], *state)
            streams, water = self._streams(np.arange(outlet.size), outlet, kelvin)
        columns = (np.transpose(own).tolist() for own in (streams[:4], streams.phases, water[:-1]))
        wet = [line.delivers_water for line in self.solver.lines]
        return [
            Delivery(Stream._make([*flow, Phases(*phases)]), Liquids(*both) if has_water else None)
            for flow, phases, both, has_water in zip(*columns, wet, strict=True)
        ]

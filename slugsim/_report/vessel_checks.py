"""A separator as it is built: its use of each rule, its levels, its control and its nozzles."""

import math

from slugsim import _dimensions as k
from slugsim._model.vessel import HEADS
from slugsim._report.answer import LEVELS
from slugsim._report.blocks import Block, words
from slugsim._report.formulas import Row, worked
from slugsim._report.vessel_figures import Figures
from slugsim._sizing.rules import INLET_MOMENTA, PAD_CLEARANCE


class Checks(Figures):
    """The tables that check a separator once its size is chosen."""

    def _use(self, name: str) -> str:
        """Return the working of one rule: what it requires against what the vessel provides."""
        n, s, v, basis = self.n, self.s, self.v, self.s.basis
        heads, bay = HEADS[v.heads], v.settling_length if self.flat else v.length

        def room(bottom: float, top: float, whole: bool = False) -> str:
            shape = (v.length, heads) if whole else (bay, heads * (0.5 if self.flat else 1))
            empty = -heads * v.diameter / 3 if not (bottom or self.flat) else bottom
            return self._volume(v.count * self._between(empty, top, *shape))

        def plan(width: float) -> str:
            area = (
                f"{self._length(width)} × {self._length(bay)}"
                if self.flat
                else self._area(math.pi / 4 * v.diameter**2)
            )
            return area + f" × {v.count}" * (v.count > 1)

        def chord(level: float) -> float:
            return 2 * math.sqrt(max(level * (v.diameter - level), 0.0))

        match name:
            case "gas capacity":
                return (
                    f"QG/(gas area × U) = {n(basis, 'gas_rate')} / ({n(s, 'gas_area')} × "
                    f"{n(s, 'gas_velocity_limit')})"
                )
            case "drops in gas":
                reach = (
                    f" × {self._length(v.diameter - v.high_trip_level)} / {n(s, 'length')}"
                    * self.flat
                )
                return (
                    f"QG/(gas area × Ud){' × gas space/L' * self.flat} = {n(basis, 'gas_rate')} "
                    f"/ ({n(s, 'gas_area')} × {n(basis, 'drop_velocity')}){reach}"
                )
            case "mist pad":
                space = (
                    v.count
                    * chord(max(v.high_trip_level + PAD_CLEARANCE, v.diameter / 2))
                    * v.length
                    / 3
                    if self.flat
                    else v.gas_area
                )
                return (
                    f"A pad of {n(s, 'mist_pad_area')} in {self._area(space)}"
                    + ", a third of the length" * self.flat
                )
            case "surge":
                return (
                    f"(surge + Vb)/room = {self._volume(self.duty.surge_volume + self.band)} / "
                    f"{n(s, 'surge_capacity')}"
                )
            case "retention":
                return (
                    f"{self._volume(self.retention)} in "
                    f"{room(v.low_level, v.normal_level, True)}, from the low alarm to normal"
                )
            case "oil retention":
                return (
                    f"{self._volume(self.retention)} in "
                    f"{room(v.interface_level, v.normal_level)}, from the interface to normal"
                )
            case "water retention":
                return (
                    f"{self._volume(self.water)} in {room(0.0, v.interface_level)}, under the "
                    "interface"
                )
            case "water surge":
                brim = (v.weir_level if self.flat else v.low_trip_level) - self.rules.level_gap
                water = self._volume(self.water_surge)
                return (
                    f"{water} in {room(v.interface_level, brim)}, from the interface to one gap "
                    f"under the {'weir' if self.flat else 'low trip'}"
                )
            case "water drops":
                width = min(chord(v.interface_level), chord(v.normal_level))
                return (
                    f"Qo/(Uw × plan area of the oil) = {self._flow(self.oil)} / "
                    f"({n(basis, 'water_drop_velocity')} × {plan(width)})"
                )
            case "oil drops":
                width = self._between(0.0, v.interface_level) / v.interface_level
                return (
                    f"Qw/(Uo × plan area of the water) = {n(basis, 'water_rate')} / "
                    f"({n(basis, 'oil_drop_velocity')} × {plan(width)})"
                )
        return f"L/D before rounding, over {self.rules.proportions[1]:g}"

    def rule_block(self) -> Block:
        """Tabulate how much of each rule's limit is used in the vessel as it is built."""
        rows: list[Row] = [
            (words(c.name), self._use(c.name), f"{c.share:.0%}") for c in self.s.checks
        ]
        return worked(
            "Each rule, and how much of its limit is used", rows, first="Rule", last="Used"
        )

    def level_block(self) -> Block:
        """Tabulate the vessel's levels from the top down."""
        show, s = self.n.show, self.s
        rows: list[Row] = [
            (words(label), show(s, key, 4))
            for key, label in reversed(LEVELS.items())
            if s[key] is not None
        ]
        rows += [("Weir from the inlet's seam", show(s, "settling_length", 4))] * (
            s.weir_level is not None
        )
        return Block(
            "Levels, from the bottom", rows, note="The room that rounding leaves goes to the surge."
        )

    def control_block(self) -> Block:
        """Tabulate a level controller tuning that cannot trip on the surge."""
        show, s = self.n.show, self.s
        rows: list[Row] = [
            ("Drain, wide open", show(s.duty, "drain_rate", 4)),
            ("Proportional band", show(s, "proportional_band")),
            ("Integral time", show(s, "integral_time")),
        ]
        rows += [("Valve Cv", show(s, "valve_cv"))] * (s.valve_cv is not None)
        note = (
            "The band is the rise of level that takes the valve from shut to open. With "
            "this PI tuning it is "
            "wide open before the surge needs its room. The integral must stop at the "
            "valve's limits."
        )
        return Block("Level control", rows, note=note)

    def nozzle_block(self) -> Block:
        """Tabulate the nozzles of each vessel."""
        show, n, rules = self.n.show, self.n, self.rules
        limits = {
            "inlet": rules.inlet_momentum or INLET_MOMENTA[rules.inlet_device],
            "gas outlet": rules.gas_outlet_momentum,
        }
        rows: list[Row] = []
        for nozzle in self.s.nozzles:
            limit = f"v ≤ {n(self.given, 'liquid_outlet_velocity')}"
            if nozzle.name in limits:
                limit = f"ρv² ≤ {show.text(k.MOMENTUM, limits[nozzle.name])}"
            cells = (
                n(nozzle, "flow_rate"),
                n(nozzle, "density"),
                limit,
                show(nozzle, "required_diameter"),
            )
            size = f"{nozzle.diameter.m / 0.0254:.0f} in"
            rows.append((words(nozzle.name), *cells, size, show(nozzle, "bore")))
        note = (
            f"The inlet's limit is for the device '{rules.inlet_device}', in steady flow. The "
            f"bores are those of schedule {rules.nozzle_schedule}; a thicker wall may need the "
            "next size."
        )
        return Block(
            "Nozzles",
            rows,
            ("Nozzle", "Flow", "Density", "Limit", "Least bore", "Size", "Bore"),
            note,
        )

    def blocks(self) -> list[Block]:
        """Return the tables in the order in which the note shows them."""
        return [self.rule_block(), self.level_block(), self.control_block(), self.nozzle_block()]

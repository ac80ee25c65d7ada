"""The tables that show the calculation of a separator's diameter, length and levels."""

import math
from collections.abc import Iterator

from slugsim import _dimensions as k
from slugsim._flow.point import GRAVITY
from slugsim._model.vessel import HEADS
from slugsim._report.blocks import Block, words
from slugsim._report.formulas import Row, plain, si, worked
from slugsim._report.vessel_figures import Figures
from slugsim._sizing.rules import PAD_CONSTANT

_SEGMENT = (
    "The area below a level h is A(h) = D² (θ − sin θ)/8, with θ = 2 acos(1 − 2h/D) in radians."
)


class Workings(Figures):
    """The tables of the calculation that leads to a separator's size."""

    def _origin_of_k(self) -> str:
        rules, pressure = self.rules, self.n.show(self.s.duty, "pressure")
        if rules.souders_brown_constant:
            return "As typed, with no derating for pressure and no other factor"
        padded, origin = rules.pad_constant(self.duty.pressure), f"York's fit at {pressure}"
        if rules.gas_rule == "axial":
            derating = plain(padded / PAD_CONSTANT)
            origin = f"{self.n.of(k.VELOCITY, PAD_CONSTANT)} × {derating} for {pressure}"
            origin += " × 1.25 for a horizontal vessel" * self.flat
        return origin + " × 0.5 with no mist pad" * (not rules.mist_pad)

    def _gas(self) -> Iterator[Row]:
        n, s, duty = self.n, self.s, self.s.duty
        ratio = (
            f"({n(duty, 'liquid_density')} − {n(duty, 'gas_density')}) / {n(duty, 'gas_density')}"
        )
        speed = (
            "K √(Δρ/ρG) = "
            f"{'0.75 × ' * (self.rules.gas_rule != 'axial')}{n(s, 'souders_brown_constant')} × "
            f"√({ratio})"
        )
        speed = "0.75 " * (self.rules.gas_rule != "axial") + speed
        yield "Souders and Brown's K", self._origin_of_k(), n(s, "souders_brown_constant")
        if s.gas_velocity_limit is not None:
            yield "Gas velocity limit, U", speed, n(s, "gas_velocity_limit")
            area = self._area(self.rates.gas_rate / self.v.gas_velocity_limit / self.v.count)
            yield (
                "Area for the gas",
                f"QG/U = {n(s.basis, 'gas_rate')} / {n(s, 'gas_velocity_limit')}{self.each}",
                area,
            )
        if s.basis.drag_coefficient is not None:
            gravity = f"{self._length(GRAVITY)}/s²"
            speed = (
                f"√(4 g d Δρ/(3 CD ρG)) = √(4 × {gravity} × "
                f"{self._length(self.rules.drop_size)} × {ratio} / "
                f"(3 × {n(s.basis, 'drag_coefficient')})), with CD = 24/Re + 3/√Re + 0.34"
            )
        if s.basis.drop_velocity is not None:
            yield "Fall of a drop in gas, Ud", speed, n(s.basis, "drop_velocity")

    def _drops(self) -> Iterator[Row]:
        n, both, show = self.n, self.s.duty.liquids, self.n.show
        if not both:
            return
        difference = n.of(k.DENSITY, both.water_density.m - both.oil_density.m)
        for name, label, other in (
            ("water", "Fall of water in oil, Uw", "oil"),
            ("oil", "Rise of oil in water, Uo", "water"),
        ):
            viscosity = show(both, f"{other}_viscosity", 4)
            if show.units == "field":
                viscosity = (
                    f"{plain(both[f'{other}_viscosity'].m * 0.3048 / 0.45359237)} lb/ft/s "
                    f"({viscosity})"
                )
            else:
                viscosity = f"{plain(both[f'{other}_viscosity'].m)} Pa s"
            size = n(self.given, f"{name}_drop_size")
            working = (
                f"g d² Δρ/(18 μ) = {self._length(GRAVITY)}/s² × ({size})² × {difference} / (18 × "
                f"{viscosity})"
            )
            yield (
                label,
                f"{working}, and at most 10 in/min",
                n(self.s.basis, f"{name}_drop_velocity"),
            )

    def duty_block(self) -> Block:
        """Tabulate the steps from the rates to the volumes and areas that the vessel must have."""
        n, s, rules, factor = self.n, self.s, self.rules, plain(1 + self.rules.margin)
        liquid, oil = n(s.basis, "liquid_rate"), self._flow(self.oil)
        rows: list[Row] = [
            (
                "Liquid rate, QL",
                f"{factor} × {n.both(k.LIQUID_RATE, self.duty.liquid_rate)}",
                liquid,
            ),
            (
                "Gas rate, QG",
                f"{factor} × {n.both(k.GAS_RATE, self.duty.peak_gas_rate)} at its peak",
                n(s.basis, "gas_rate"),
            ),
            (
                "Between levels, Vb",
                f"QL × time to act = {liquid} × {n(self.given, 'level_time')}",
                self._volume(self.band),
            ),
        ]
        held = f"{oil} × {n(self.given, 'retention_time')}"
        if both := s.duty.liquids:
            cut, water = plain(both.water_cut), n(s.basis, "water_rate")
            time = n.of(k.TIME, rules.water_retention_time or rules.retention_time)
            rows += [
                (
                    "Water rate, Qw",
                    f"cut × QL = {cut} × {liquid}, which leaves Qo = {oil} of oil",
                    water,
                ),
                ("Water retention", f"Qw × time = {water} × {time}", self._volume(self.water)),
                ("Oil retention", f"Qo × time = {held}", self._volume(self.retention)),
                ("Water surge", "The largest, at its own drain", self._volume(self.water_surge)),
            ]
        else:
            rows.append(("Retention", f"QL × time = {held}", self._volume(self.retention)))
        surge = f"surge + Vb = {n(s.duty, 'surge_volume')} + {self._volume(self.band)}"
        rows.append(
            ("Normal to high alarm", surge, self._volume(self.duty.surge_volume + self.band))
        )
        return worked("What the vessel must hold", [*rows, *self._gas(), *self._drops()])

    def diameter_block(self) -> Block:
        """Tabulate the standard diameters at and near the chosen one."""
        show, (stubby, slender), rows = self.n.show, self.rules.proportions, []
        for trial in self.s.trials:
            ratio = trial.length.m / trial.diameter.m if trial.length else math.inf
            verdict = (
                "no room"
                if ratio == math.inf
                else "too slender"
                if ratio > slender + 1e-9
                else "larger"
            )
            verdict = "chosen" if trial.diameter == self.s.diameter else verdict
            cells = (show(trial, name, 4) for name in ("diameter", "gas_space", "length"))
            rows.append(
                (
                    *cells,
                    f"{ratio:.2f}" if trial.length else "–",
                    show(trial, "vessel_volume", 4),
                    verdict,
                )
            )
        least, share, extra = self.rules.clearance
        space = (
            f"the larger of {self._length(least)} and {share:g} D" if share else self._length(least)
        )
        if self.flat:
            note = (
                f"The gas space is {space}, or the height of the area for the gas if that is "
                f"more. {_SEGMENT}"
            )
        else:
            areas = (
                "QG/U"
                + ", QG/Ud" * (self.s.basis.drop_velocity is not None)
                + ", Qo/Uw and Qw/Uo" * self.three
            )
            note = (
                f"The gas space is {space}{f', plus {self._length(extra)}' * bool(extra)}. π "
                f"D²/4 must be at least {areas}."
            )
        note = (
            f"The size of least volume is taken, at {stubby:g} to {slender:g} diameters "
            f"long. {note}"
        )
        header = ("Diameter", "Gas space", "Least length", "L/D", "Volume, rounded up", "")
        return Block("Diameter", list(rows), header, note)

    def band_block(self) -> Block:
        """Tabulate each band between the levels, and what sets it."""
        rows: list[Row] = []
        for band in map(si, self.s.bands):
            needs = self._volume(band.volume) + self.each if band.volume else "its height"
            if band.volume and band.length_share < 1:
                needs += f" in {band.length_share:g} L"
            size = (
                self._area(self._between(band.bottom, band.top))
                if self.flat
                else self._length(band.top - band.bottom)
            )
            rows.append(
                (words(band.name), self._length(band.bottom), self._length(band.top), size, needs)
            )
        note = (
            f"Levels are at least {self._length(self.rules.level_gap)} apart, and the lowest "
            "is at least "
            f"{self._length(self.rules.lowest_level)} up. These are for the required length; "
            "the rounded one has the levels below."
        )
        return Block(
            "Bands between the levels",
            rows,
            ("Band", "From", "To", "Area" if self.flat else "Height", "Set by"),
            note,
        )

    def _by_levels(self) -> Iterator[Row]:
        bands, v = [si(band) for band in self.s.bands], self.v
        if not self.flat:
            heights = " + ".join(self._length(band.top - band.bottom) for band in bands)
            area = self._area(math.pi / 4 * v.diameter**2)
            space = self._length(v.length - v.high_trip_level)
            yield (
                "Required length",
                (
                    f"Each volume over π D²/4 = {area} gives its band's height. With the gas "
                    f"space: {heights} + {space}"
                ),
                self.n(self.s, "required_length"),
            )
            return
        terms, free, whole = [], "", self._between(0.0, v.high_trip_level)
        for band in bands:
            if not band.volume:
                whole -= self._between(band.bottom, band.top)
                free += f" − {self._area(self._between(band.bottom, band.top))}"
                continue
            heads = self._between(
                band.bottom, band.top, 0.0, HEADS[v.heads] * (1 if band.length_share == 1 else 0.5)
            )
            term = self._volume(band.volume / v.count)
            term = f"({term} − {self._volume(heads)} in the heads)" if heads else term
            terms.append(term + f" / {band.length_share:g}" * (band.length_share < 1))
        top = (
            f"A({self.n(self.s, 'high_trip_level')}) less the bands that height sets = "
            f"{self._area(self._between(0.0, v.high_trip_level))}"
        )
        yield "Area for the volumes", top + free, self._area(whole)
        yield (
            "Required length",
            f"({' + '.join(terms)}) / {self._area(whole)}",
            self.n(self.s, "required_length"),
        )

    def length_block(self) -> Block:
        """Tabulate the calculation of the length, by the rule that sets it."""
        n, s, v = self.n, self.s, self.v
        gas = f"{n(s.basis, 'gas_rate')} × {self._length(v.diameter - v.high_trip_level)}"
        working = {
            "slenderness": (
                f"{self.rules.proportions[0]:g} D = {self.rules.proportions[0]:g} × "
                f"{n(s, 'diameter')}; the bands fit in less"
            ),
            "drops in gas": (
                f"QG × gas space/(gas area × Ud) = {gas} / ({n(s, 'gas_area')} × "
                f"{n(s.basis, 'drop_velocity')})"
            ),
            "drop settling": (
                "The length at which the drops in the liquids, below, use all of their limit"
            ),
        }.get(s.length_rule)
        rows = (
            [("Required length", working, n(s, "required_length"))]
            if working
            else list(self._by_levels())
        )
        return worked(
            "Length", [*rows, ("Length", "Rounded up to 0.1 m, from seam to seam", n(s, "length"))]
        )

    def blocks(self) -> list[Block]:
        """Return the tables in the order of the calculation."""
        return [self.duty_block(), self.diameter_block(), self.band_block(), self.length_block()]

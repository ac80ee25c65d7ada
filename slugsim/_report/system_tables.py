"""The tables and the lines of the answer for the wells, the solved vessel and the controllers."""

from collections.abc import Iterator

from slugsim import _dimensions as k
from slugsim._report.blocks import Block, listed, words
from slugsim._report.display import Display
from slugsim._results.contents import RunContents
from slugsim._results.system import ControllerRun, VesselRun

_MOST_NAMED = 6  # wells in the answer
_TRIPS = {
    "high_level_trips": "high level",
    "low_level_trips": "low level",
    "high_pressure_trips": "high pressure",
}


def _trips(vessel: VesselRun) -> str:
    counts = [f"{vessel[name]} on {label}" for name, label in _TRIPS.items() if vessel[name]]
    return f"trips: {', '.join(counts)}" if counts else "no trips"


def _between(show: Display, vessel: VesselRun, name: str) -> str:
    return f"{show(vessel, f'lowest_{name}')} to {show(vessel, f'peak_{name}')}"


def _kinds(result: RunContents, loop: ControllerRun) -> tuple[k.Kind, k.Kind, k.Kind]:
    """The kinds of a controller's setpoint, of its error and of its gain."""
    if loop.unit != "Pa":
        return (k.LENGTH, k.LENGTH, k.GAIN_ON_LEVEL) if loop.unit else (k.PLAIN,) * 3
    sensor = result.sensors.get(loop.measure) if result.sensors else None
    differential = sensor is not None and sensor.kind == "differential_pressure"
    return (
        k.PRESSURE_DIFFERENCE if differential else k.PRESSURE,
        k.PRESSURE_DIFFERENCE,
        k.GAIN_ON_PRESSURE,
    )


def answer_rows(result: RunContents, show: Display) -> Iterator[tuple[str, ...]]:
    """What the wells give, and what the run did to the vessel and with each controller."""
    steady, run = result.steady, result.tracking
    if run and run.vessel:
        level, pressure = (_between(show, run.vessel, name) for name in ("level", "pressure"))
        yield "The vessel in the run", f"{_trips(run.vessel)}; level {level}, pressure {pressure}"
        if (seeds := result.sizing.seed_scatter) and seeds.trips:
            yield f"Trips over {len(seeds.trips)} seeds", ", ".join(map(str, seeds.trips))
    elif steady.gas_valve_opening is not None:
        opening = f"the gas valve {steady.gas_valve_opening:.0%} open"
        yield "Steady vessel pressure", f"{show(steady, 'outlet_pressure', 4)}, with {opening}"
    if run and run.production and (steady.wells or result.case.controllers or run.vessel):
        oil, rate = (show(run.production, name, 4) for name in ("oil", "mean_oil_rate"))
        yield "Oil produced", f"{oil} in {show(run, 'duration')}, a mean of {rate}"
    if steady.wells:
        own = [
            f"{w.name} {show(w, 'oil_rate') if w.status == 'flowing' else w.status}"
            for w in steady.wells
        ]
        each = f" ({', '.join(own)})" * (1 < len(own) <= _MOST_NAMED)
        start = " at the start" * bool(run)
        yield f"Steady oil rate{start}", show(steady.standard_rates, "oil_rate", 4) + each
    for given, loop in zip(
        result.case.controllers or (), (run and run.controllers) or (), strict=False
    ):
        kind, of_error, _ = _kinds(result, loop)
        if run and given.start < run.duration:
            yield (
                f"Controller '{loop.name}'",
                f"ends {loop.final_opening:.0%} open, with {loop.measure} "
                f"{show.text(of_error, loop.final_error, 2)} from its setpoint of "
                f"{show.text(kind, loop.setpoint)} (root mean square)",
            )


def steady_wells(result: RunContents, show: Display) -> list[Block]:
    """The table of the wells in the steady state, if there are any."""
    if not (wells := result.steady.wells):
        return []
    names = (
        "status oil_rate water_rate gas_rate lift_gas_rate bottom_hole_pressure wellhead_pressure"
    )
    keys = [*names.split(), "line_pressure", "highest_line_pressure", "temperature"]
    rows = [(words(key), *(show(well, key, 4) for well in wells)) for key in keys]
    note = (
        "Rates are at standard conditions. A well dies where the line is over its highest pressure."
    )
    return [
        Block(
            "Steady wells",
            [(row[0], *row[1 + n : 1 + n + _MOST_NAMED]) for row in rows],
            ("", *(well.name for well in wells[n : n + _MOST_NAMED])),
            note,
            wide=True,
        )
        for n in range(0, len(wells), _MOST_NAMED)
    ]


def _controllers(result: RunContents, loops: list[ControllerRun], show: Display) -> Block:
    rows = []
    for loop in loops:
        kind, of_error, of_gain = _kinds(result, loop)
        tuning = (
            show.text(of_gain, loop.gain),
            show(loop, "integral_time"),
            show(loop, "stroke_time"),
        )
        end = f"{loop.final_opening:.1%}", show.text(of_error, loop.final_error, 2)
        rows.append((loop.name, loop.measure, show.text(kind, loop.setpoint, 4), *tuning, *end))
    header = (
        "Name",
        "Measure",
        "Setpoint",
        "Gain",
        "Integral time",
        "Stroke time",
        "Opening",
        "Error",
    )
    note = (
        "The opening is the mean over the last fifth of a controller's time, and the error is the "
        "root mean square. Those that the case does not list are the vessel's own."
    )
    return Block("Controllers", list(rows), header, note, wide=True)


def in_time(result: RunContents, show: Display) -> list[Block]:
    """The tables of a run's production, its vessel and its controllers."""
    run, blocks = result.tracking, []
    if run and run.production and run.wells:
        keys = "oil", "water", "gas", "mean_oil_rate"
        rows: list[tuple[str, ...]] = [
            (w.name, *(show(w.production, key, 4) for key in keys), show(w, "dead_time"))
            for w in run.wells
        ]
        rows.append(("The whole line", *(show(run.production, key, 4) for key in keys), ""))
        blocks.append(Block("Production", rows, ("Well", *map(words, keys), "Dead for"), wide=True))
    if run and run.vessel:
        note = "A trip is counted, and shuts nothing down."
        blocks.append(Block("The vessel in the run", listed(show, run.vessel), note=note))
    if run and run.controllers:
        blocks.append(_controllers(result, run.controllers, show))
    return blocks

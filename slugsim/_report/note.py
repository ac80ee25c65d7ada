"""The calculation note of a line or a vessel, with its data sheet and its overview."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from slugsim import analysis
from slugsim._fork import in_fork
from slugsim._report import (
    line_plots,
    run_plots,
    sizing_plots,
    summary,
    system_plots,
    system_tables,
    thermal_plots,
    trace_plots,
)
from slugsim._report.answer import answer, levels, warnings_of
from slugsim._report.bend_part import bend_parts
from slugsim._report.blocks import Block, listed
from slugsim._report.datasheet import title_block, write_datasheet
from slugsim._report.display import Display
from slugsim._report.formulas import Numbers
from slugsim._report.inputs import inputs, vessel_inputs
from slugsim._report.pages import Part, Plot, picture, write_page
from slugsim._report.style import literal, needs
from slugsim._report.surge_workings import surge_workings
from slugsim._report.vessel_checks import Checks
from slugsim._report.vessel_workings import Workings
from slugsim._results.contents import RunContents, VesselContents

_LINE_LIMITS = (
    "Pressure gradient and holdup are typically within 20 to 40% of laboratory measurements; see "
    "the validation page of the manual.",
    "Field slug lengths come from correlations fitted to a few oil lines, and can be out by a "
    "factor of two or more.",
    "The phases are in equilibrium. Hydrates and wax are margins only: neither forms, plugs or "
    "gels in the model.",
)
_WATER_LIMITS = (
    "Water slips against the oil only in slow stratified flow and at rest. No three-phase "
    "measurement is behind that slip, nor behind the water's inventory and surge.",
)
_HEAT_LIMITS = (
    "The energy equation is checked against exact solutions, and against no measured cooldown. It "
    "leaves out natural convection along a shut line, and cold spots such as valves and flanges.",
)
_WELL_LIMITS = (
    "A well follows the line's pressure at once, along its steady curve. Its tubing stores "
    "nothing, so the well's own heading and its slow loading with liquid are left out.",
)
_VESSEL_LIMITS = (
    "The vessel's rules follow Arnold and Stewart (2008), Svrcek and Monnery (1993) and common "
    "practice, as the manual lists. This note claims compliance with no standard.",
    "It is a process sizing. It leaves out foam, emulsion, sand and mechanical design.",
)


def _sensor_plots(result: RunContents, units: str) -> list[Plot]:
    """The trace, spectrum, holdup distribution, slug lengths and outlet flow."""
    holdups, sensors = run_plots.holdup_sensors(result), needs(result.sensors, "sensors")
    name, slugs = (holdups or list(sensors))[-1], needs(result.slugs, "tracked slugs")
    values = run_plots.sensor_series(result, name)[1]
    lengths = analysis.fit_lengths(slugs.slug_length.m[slugs.sensor == name])
    plots: list[Plot] = [
        partial(run_plots.traces, result),
        partial(trace_plots.spectrum, analysis.spectrum(values, sensors[name].rate.m)),
        partial(trace_plots.lengths, lengths, units=units, title=f"True slug lengths at {name}"),
        partial(run_plots.outlet_flow, result, units=units),
    ]
    if holdups:
        plots.insert(2, partial(trace_plots.distribution, analysis.holdup_distribution(values)))
    return plots


def _overview(plots: list[Plot], title: str, path: Path) -> None:
    figure = Figure((11, 8))
    grid = figure.add_gridspec(
        3, len(plots) - 2, left=0.075, right=0.98, top=0.91, bottom=0.06, hspace=0.45, wspace=0.28
    )
    cells = [grid[0, :], *(grid[1, k] for k in range(len(plots) - 2)), grid[2, :]]
    for plot, cell in zip(plots, cells, strict=True):
        plot(ax=figure.add_subplot(cell))
    figure.suptitle(literal(title))
    figure.savefig(path, dpi=100, pil_kwargs={"compress_level": 3})


def _sizing_parts(
    result: RunContents | VesselContents, show: Display, slugs: list[Block]
) -> list[Part]:
    """Return the note's parts on the surge, the vessels and the rating.

    A result of version 0.1.0 has no workings.
    """
    sizing, basis, n = result.sizing, result.case.sizing, Numbers(show)

    def drawn(plot: Plot, *shape: Any, **more: Any) -> Any:
        return picture(partial(plot, result, units=show.units), *shape, **more)

    curves = [sizing_plots.surge_curve] * bool(sizing.surge_cases) + [
        sizing_plots.pigging_curve
    ] * bool(sizing.get("pigging_curve"))
    surge = [*surge_workings(sizing, basis, n), *summary.liquid_surges(sizing, show), *slugs]
    if others := sizing.get("interface_surges"):
        rows: list[tuple[str, ...]] = [(c.name, show(c, "surge_volume")) for c in others]
        surge.append(Block("Pigging or ramp-up under other interface closures", rows))
    if (ends := sizing.get("intervals")) and ends.far_from_data:
        surge.append(Block("P10 to P90", [("Their data", ends.far_from_data)], wide=True))
    own = (
        [
            Block(
                "Separator",
                [("Levels", levels(show, sizing.separator)), *listed(show, sizing.separator)],
            )
        ]
        if not sizing.separator.duty
        else [b for kind in (Workings, Checks) for b in kind(sizing.separator, basis, n).blocks()]
    )
    parts = [
        Part("Surge", surge, [drawn(plot) for plot in curves]),
        Part("Separator", own, [drawn(sizing_plots.vessel_sketch, True, 3.0, 0.2)]),
        Part("Other vessels", summary.vessels(sizing, show)),
    ]
    if sizing.rating and result.level:
        pictures = [drawn(sizing_plots.vessel_level, True, 2.4)]
        pictures += (
            [drawn(sizing_plots.vessel_outflow, True, 2.0)] if "outflow" in result.level else []
        )
        parts.append(Part("Rating", [summary.rating(sizing.rating, show)], pictures))
    return [part for part in parts if part.blocks]


def _steady_part(result: RunContents, show: Display) -> Part:
    plots = [
        line_plots.route,
        line_plots.pattern_map,
        line_plots.pressure_profile,
        line_plots.holdup_profile,
    ]
    if "temperature" in result.profile and np.ptp(result.profile.temperature.m) > 0:
        plots.append(thermal_plots.temperature_profile)
    if (
        result.case.fluid
        or result.case.sources
        or result.case.wells
        or result.case.pipe.sections
        or plots[4:]
    ):
        plots.append(line_plots.rate_profile)
    plots += [thermal_plots.phase_envelope] * bool(result.phase_boundaries)
    blocks = [summary.steady_line(result, show), *summary.rates(result, show)]
    blocks += system_tables.steady_wells(result, show)
    return Part(
        "Steady line", blocks, [picture(partial(plot, result, units=show.units)) for plot in plots]
    )


def _run_parts(result: RunContents, show: Display, folder: Path) -> list[Part]:
    """Return the note's part on the transient run, and write `overview.png`."""
    shown = (
        run_plots.distance_time,
        run_plots.outlet_flow,
        run_plots.pressure_history,
        run_plots.inventory_history,
    )
    holdup, flow, pressure, held = (partial(plot, result, units=show.units) for plot in shown)
    events, sensed = run_plots.has_events(result), summary.sensors(result, show)
    plots = _sensor_plots(result, show.units) if sensed else []
    overview: list[Plot] = [holdup, pressure, held, flow] if events or not sensed else plots
    _overview(overview, result.case.name, folder / "overview.png")
    pictures = [picture(holdup, True)]
    if result.case.pipe.profile:
        pictures.append(
            picture(partial(run_plots.route_below, result, units=show.units), True, 2.0)
        )
    pictures += [picture(plot, True, 2.2) for plot in [flow, pressure, *[held] * events]]
    if result.outlet and "wall_heat" in result.outlet:
        cooling = partial(thermal_plots.temperature_history, result, units=show.units)
        pictures.append(picture(cooling, True, 2.2))
    blocks = summary.tracking(needs(result.tracking, "tracked slugs"), show)
    return [Part("Flow in time", blocks, pictures)]


def _system_parts(result: RunContents, show: Display) -> list[Part]:
    """Return the note's part on the wells, the solved vessel and the controllers in time."""
    if not (blocks := system_tables.in_time(result, show)):
        return []
    plots: list[Plot] = [system_plots.production] * bool(result.case.wells)
    plots += [system_plots.choke_opening] * bool(system_plots.openings_of(result))
    if result.tracking and result.tracking.vessel:
        plots += (
            system_plots.solved_level,
            system_plots.vessel_pressure,
            system_plots.valve_openings,
        )
    pictures = [picture(partial(plot, result, units=show.units), True, 2.2) for plot in plots]
    return [Part("Production and control", blocks, pictures)]


def _sensor_parts(result: RunContents, show: Display) -> list[Part]:
    """Return the note's part on the sensors, if the case asked for any."""
    if not (result.tracking and result.case.sensors):
        return []
    trace, *others, _ = _sensor_plots(result, show.units)
    pictures = [picture(trace, True, 2.4), *map(picture, others)]
    return [Part("Sensors", summary.sensors(result, show), pictures)]


def _write(
    result: RunContents | VesselContents, show: Display, folder: Path, kind: str, parts: list[Part]
) -> None:
    write_page(
        folder / "report.html",
        result.case.name,
        f"Calculation note: {kind}",
        [answer(result, show)],
        warnings_of(result),
        parts,
        title_block(result),
        show.units,
    )


def write_run(result: RunContents, folder: Path, units: str) -> None:
    """Write a line's `report.html`, and `overview.png` for a tracked run."""
    show = Display(units)

    def steady() -> list[Part]:
        return [_steady_part(result, show)]

    slugs = [block for block in [summary.design_slugs(result, show)] if block.rows]
    # Each core draws about half of the pictures.
    with in_fork(partial(_run_parts, result, show, folder) if result.tracking else steady) as drawn:
        parts = [Part("Inputs", inputs(result.case, show)), *_system_parts(result, show)]
        parts += _sizing_parts(result, show, slugs)
        parts.append(Part("Screens", [summary.screens(result, show)]))
        parts += bend_parts(result, show)
        parts += steady() if result.tracking else []
        sensors = _sensor_parts(result, show)
    parts += drawn[0]
    remarks = _LINE_LIMITS + _WATER_LIMITS * ("water_holdup" in result.profile)
    remarks += _HEAT_LIMITS * bool(result.outlet and "wall_heat" in result.outlet)
    remarks += _WELL_LIMITS * bool(result.case.wells) + _VESSEL_LIMITS
    limits = Part("Basis and limits", [summary.closures(result, True)], remarks=remarks)
    kind = (
        "a line followed in time, and its vessel"
        if result.tracking
        else "a steady line and its vessel"
    )
    _write(result, show, folder, kind, [*parts, limits, *sensors])


def write_vessel(result: VesselContents, folder: Path, units: str) -> None:
    """Write a vessel's `report.html` and `datasheet.xlsx`."""
    show = Display(units)
    parts = [Part("Inputs", vessel_inputs(result.case, show)), *_sizing_parts(result, show, [])]
    _write(
        result, show, folder, "a vessel", [*parts, Part("Basis and limits", remarks=_VESSEL_LIMITS)]
    )
    write_datasheet(folder / "datasheet.xlsx", result, units)

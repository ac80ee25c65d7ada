"""The pictures of the tutorials and of the gallery."""

import io
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import slugsim
from slugsim import analysis, plots
from validation.page import CASES, DOCS

EXAMPLES = DOCS / "examples"
ONE_RUN = {"tracking.seeds": 1, "tracking.grid_check": False}


@contextmanager
def picture(name: str, size: tuple[float, float], rows: int = 1, columns: int = 1) -> Iterator[Any]:
    """Axes to draw on. The figure is saved with few colours, which keeps its file small."""
    figure, drawn = Figure(size, layout="constrained"), io.BytesIO()
    yield figure.subplots(rows, columns)
    figure.savefig(drawn, dpi=85)
    path = DOCS / "figures" / f"{name}.png"
    path.parent.mkdir(exist_ok=True)
    small = Image.open(drawn).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(path, optimize=True)


@contextmanager
def followed(page: str) -> Iterator[Path]:
    """A copy of the example files, with the lines that a tutorial tells its reader to add."""
    additions = r"```toml\n# Add to the end of (\S+\.toml).*?\n(.*?)```"
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True)
        for name, lines in re.findall(additions, (DOCS / page).read_text("utf-8"), re.S):
            with (Path(folder) / name).open("a", encoding="utf-8") as file:
                file.write(lines)
        yield Path(folder)


def separator_tutorial() -> None:
    """The route, the steady surge, the run at turndown and the vessel."""
    steady = slugsim.steady(EXAMPLES / "satellite.toml")
    with picture("separator_route", (9, 3), 1, 2) as (left, right):
        plots.route(steady, left, units="field")
        plots.pressure_profile(steady, right, units="field")
    with picture("separator_surge", (6.5, 3.2)) as ax:
        plots.surge_curve(steady, ax, units="field")
    with followed("tutorial-separator.md") as folder:
        case = slugsim.load_case(folder / "satellite.toml")
        low = {"flow.oil": "6000 STB/d", "sizing.turndown": None}
        run = slugsim.run(case.with_values(ONE_RUN | low))
    with picture("separator_run", (9, 6.5), 3) as axes:
        shown = plots.pressure_history, plots.outlet_flow, plots.vessel_level
        for plot, ax in zip(shown, axes, strict=True):
            plot(run, ax, units="field")


def study_tutorial() -> None:
    """The years of a forecast, the spread of the surge, and the search for a limit."""
    with tempfile.TemporaryDirectory() as folder:
        life, risk = (
            slugsim.sweep(EXAMPLES / f"{name}.toml", Path(folder) / name, workers=1)
            for name in ("life", "risk")
        )
    years = life.table.to_frame()
    with picture("study_life", (9, 2.8), 1, 3) as axes:
        shown = (
            (years["inlet_pressure [Pa]"] / 1e5, "Inlet pressure [bara]"),
            (years["surge_volume [m^3]"], "Steady surge [m³]"),
            (years["wax_margin [K]"], "Wax margin [K]"),
        )
        for (values, label), ax in zip(shown, axes, strict=True):
            ax.plot(years["year"].astype(int), values, "o-")
            ax.set(xlabel="Year", ylabel=label)
        axes[2].axhline(0, color="grey", lw=0.8)
    with picture("study_risk", (9, 3.2), 1, 2) as (left, right):
        plots.study_distribution(risk, "surge_volume", left)
        plots.study_distribution(risk, "pressure_drop", right)
    late = slugsim.load_case(EXAMPLES / "late.toml").with_values(ONE_RUN)
    with picture("study_choke", (9, 3)) as ax:
        for opening in (1, 0.15):
            outlet = slugsim.run(late.with_values({"pipe.choke_opening": opening})).outlet
            pressure = outlet.inlet_pressure.m_as("bar")
            ax.plot(outlet.time.m_as("h"), pressure, label=f"Choke {opening:.0%} open")
        ax.set(xlabel="Time [h]", ylabel="Inlet pressure [bara]")
        ax.figure.legend(loc="outside upper center", ncols=2, frameon=False)


def laboratory_tutorial() -> None:
    """The rig's trace with its counted slugs, and synthetic traces at three levels of noise."""
    volts = np.loadtxt(EXAMPLES / "rig_run.csv", delimiter=",", skiprows=1)[:, 1]
    holdup = (volts - 0.4) / (4.6 - 0.4)
    slugs = analysis.count_slugs(holdup, 100)
    with picture("laboratory_trace", (9, 2.6)) as ax:
        plots.signal(holdup, 100, ax, slugs=slugs)
    with picture("laboratory_checks", (9, 3), 1, 2) as (left, right):
        plots.distribution(analysis.holdup_distribution(holdup), left)
        plots.threshold_sensitivity(slugs, right)
    with followed("tutorial-laboratory.md") as folder:
        data = slugsim.synth(folder / "rig.toml", folder / "data", workers=1).load()
    runs = np.flatnonzero(np.isclose(data["flow.gas"], 1.4))
    with picture("laboratory_noise", (9, 4.5), len(runs)) as axes:
        for run, ax in zip(runs, axes, strict=True):
            one = data.isel(run=run, sensor=0, time=slice(800))
            ax.fill_between(one["time"], -0.5, 1.7, where=one["label"] == 1, color="#f6d9b8", lw=0)
            ax.plot(one["time"], one["measured_holdup"], lw=0.7)
            ax.axhline(0.7, color="grey", ls="--", lw=0.8)
            ax.set(ylabel=f"Noise {float(one['sensors.0.noise']):g}", ylim=(-0.3, 1.4))
        axes[0].set_title("Measured holdup. The true slugs are shaded", loc="left")
        axes[-1].set_xlabel("Time [s]")


def _run(path: Path) -> Any:
    return slugsim.run(slugsim.load_case(path).with_values(ONE_RUN))


def _sweep(path: Path) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return slugsim.sweep(path, folder, workers=1)


def _in_field_units(plot: Callable[..., Any]) -> Callable[..., Any]:
    return lambda result, ax: plot(result, ax=ax, units="field")


GALLERY: dict[str, tuple[Callable[[Path], Any], Callable[..., Any]]] = {
    "flowline": (_run, _in_field_units(plots.outlet_flow)),
    "tieback": (slugsim.steady, _in_field_units(plots.temperature_profile)),
    "trunk_line": (slugsim.steady, plots.phase_envelope),
    "vessel": (slugsim.vessel, _in_field_units(plots.vessel_sketch)),
    "hilly": (slugsim.steady, plots.route),
    "pigging": (_run, plots.distance_time),
    "ramp_up": (_run, plots.inventory_history),
    "restart": (_run, plots.distance_time),
    "cooldown": (_run, plots.temperature_history),
    "field": (_run, plots.vessel_level),
    "riser_control": (_run, plots.pressure_history),
    "plant": (_run, plots.pressure_history),
    "uncertainty": (_sweep, _in_field_units(plots.study_distribution)),
    "turndown": (_sweep, _in_field_units(plots.study_map)),
    "diameter": (_sweep, _in_field_units(plots.study_lines)),
    "field_life": (_sweep, _in_field_units(partial(plots.study_lines, x="flow.liquid"))),
    "rig_26mm": (_run, plots.traces),
    "paglianti": (_run, partial(plots.traces, sensors=["gamma"])),
    "tengesdal": (_run, plots.pressure_history),
    "dataset": (_run, partial(plots.traces, sensors=["ring_1", "ring_2"])),
}


def template(name: str) -> None:
    """The gallery's picture of one template."""
    solve, plot = GALLERY[name]
    result = solve(CASES / f"{name}.toml")
    with picture(f"gallery/{name}", (7, 3)) as ax:
        plot(result, ax=ax)


def draw_all() -> None:
    """This takes a few minutes, since most templates are run."""
    separator_tutorial()
    study_tutorial()
    laboratory_tutorial()
    for name in GALLERY:
        template(name)

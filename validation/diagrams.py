"""The drawings of the manual."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import slugsim
from slugsim import plots
from validation.page import CASES, DOCS
from validation.slugs import oil_route

_CELLS = {0: "1", 1: "i − 1", 2: "i", 3: "i + 1", 4: "N"}
_LIQUID, _INK, _FLOW = "#9cc3e0", "#22303c", "#b4441f"


def staggered_grid() -> None:
    """Where the drift-flux model keeps each unknown."""
    figure = Figure(figsize=(9, 2.5), layout="constrained")
    ax = figure.subplots()
    centred = {"ha": "center", "va": "center"}
    arrow = {"arrowstyle": "-|>", "color": _FLOW, "lw": 1.8}
    for (k, name), holdup in zip(_CELLS.items(), (0.3, 0.4, 0.3, 0.2, 0.25), strict=True):
        ax.add_patch(Rectangle((k, 0), 1, holdup, color=_LIQUID, lw=0))
        ax.add_patch(Rectangle((k, 0), 1, 1, fill=False, ec=_INK))
        ax.plot(k + 0.5, 0.55, "o", color=_INK)
        ax.text(k + 0.5, 0.8, "$p, m_L, m_G$", **centred)
        ax.text(k + 0.5, -0.17, f"cell {name}", **centred)
    faces = "inlet", "", "$j, j_L$ at i − ½", "$j, j_L$ at i + ½", "", "outlet"
    for k, name in enumerate(faces):
        ax.annotate("", (k + 0.2, 0.55), (k - 0.2, 0.55), arrowprops=arrow)
        ax.text(k, 1.17, name, color=_FLOW, fontsize=9, **centred)
    ax.fill([5.3, 5.3, 5.6, 5.6], [0.35, 0.75, 0.35, 0.75], fc="white", ec=_INK)
    ax.text(5.45, 0.15, "choke", **centred)
    ax.text(5.7, 0.55, "vessel's\npressure", va="center")
    ax.text(-0.3, 0.55, "rates or\npressure", ha="right", va="center")
    ax.annotate("", (2, -0.42), (3, -0.42), arrowprops={"arrowstyle": "<->", "color": _INK})
    ax.text(2.5, -0.57, "Δx", **centred)
    ax.set(xlim=(-0.95, 6.35), ylim=(-0.7, 1.35))
    ax.set_axis_off()
    figure.savefig(DOCS / "figures" / "staggered_grid.png", dpi=100)


def slugs_on_a_route() -> None:
    """The holdup of a short hilly line with a riser, against distance and time."""
    corners = (0, 0), (800, 15), (1400, -10), (2600, 10), (2750, 160)
    run = slugsim.run(oil_route(corners, 50, tracking__duration="20 min"))
    time, distance, outlet = run.frames.time.m, run.frames.distance.m, run.outlet
    figure = Figure(figsize=(9, 5), layout="constrained")
    (route, holdup), (unused, velocity) = figure.subplots(
        2, 2, width_ratios=[1, 6], height_ratios=[3, 1], sharex="col", sharey="row"
    )
    unused.set_visible(False)
    route.plot(*np.transpose(corners)[::-1], color=_INK)
    route.set(xlabel="Height [m]", ylabel="Distance along the pipe [m]")
    route.tick_params(labelbottom=True)
    mesh = holdup.pcolormesh(time, distance, run.frames.holdup.T, cmap="Blues", vmin=0, vmax=1)
    figure.colorbar(mesh, ax=holdup, label="Holdup")
    velocity.plot(outlet.time.m, outlet.mixture_velocity.m, color=_FLOW, lw=1)
    velocity.set(xlabel="Time [s]", ylabel="At the outlet [m/s]", xlim=(0, time[-1]), ylim=0)
    velocity.tick_params(labelleft=True)
    figure.savefig(DOCS / "figures" / "slugs_on_a_route.png", dpi=100)


def field() -> None:
    """The run of the `field` template."""
    result = slugsim.run(CASES / "field.toml")
    figure = Figure((8, 7.5), layout="constrained")
    shown = plots.production, plots.choke_opening, plots.vessel_level, plots.vessel_pressure
    for plot, ax in zip(shown, figure.subplots(4, sharex=True), strict=True):
        plot(result, ax).label_outer()
    figure.savefig(DOCS / "figures" / "field.png", dpi=90)


def slug_unit() -> None:
    """A slug and the long bubble behind it, with the symbols of the nomenclature."""
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    ax = figure.subplots()
    centred = {"ha": "center", "va": "center"}
    ax.add_patch(Rectangle((0, 0), 12, 1, color=_LIQUID, lw=0))
    for tail, nose in ((1.2, 7), (10, 15.8)):
        x = np.linspace(tail, nose, 600)
        film = 0.25 + 0.75 * np.exp(-1.7 * np.sqrt(nose - x)) + 0.75 * np.exp(-9 * (x - tail))
        ax.fill_between(x, np.minimum(film, 1), 1, color="white", lw=0)
        ax.plot(x, np.minimum(film, 1), color=_INK, lw=0.8)
    random = np.random.default_rng(1)
    for front, length, count in ((10, 2.9, 70), (1.2, 1.2, 40)):
        x = front - 0.05 - length * random.random(count) ** 1.7
        y = 0.94 - 0.55 * random.random(count) ** 1.6
        ax.scatter(x, y, random.uniform(6, 30, count), fc="white", ec=_INK, lw=0.4)
    ax.hlines([0, 1], 0, 12, color=_INK, lw=2.5)
    ax.text(3.8, 0.66, "Long bubble (gas)", **centred)
    ax.text(3.8, 0.14, "Film, holdup $H_f$", **centred)
    ax.text(8.5, 0.16, "Slug body, holdup $H_s$", **centred)
    flow = {"arrowstyle": "-|>", "color": _FLOW, "lw": 1.8}
    for x, words in ((7, "Tail of the slug, and nose of\nthe bubble: sheds liquid"),
                     (10, "Front of the slug:\npicks up the film")):  # fmt: skip
        ax.plot([x, x], [-0.3, 1.25], ":", color=_INK, lw=0.8)
        ax.annotate("", (x + 0.8, 1.22), (x, 1.22), arrowprops=flow)
        ax.text(x + 0.85, 1.22, "$V_t$", color=_FLOW, va="center")
        ax.text(x, 1.62, words, **centred)
    ax.annotate("", (0.85, 1.22), (0.2, 1.22), arrowprops=flow)
    ax.text(0.55, 1.45, "Flow, $v_m$", color=_FLOW, **centred)
    for start, end, y, words in (
        (1.2, 7, -0.25, "Bubble length $L_b$"),
        (7, 10, -0.25, "Slug length $L_s$"),
        (1.2, 10, -0.72, "One slug unit. The frequency is $V_t / (L_s + L_b)$"),
    ):
        ax.annotate("", (start, y), (end, y), arrowprops={"arrowstyle": "<->", "color": _INK})
        ax.text((start + end) / 2, y - 0.18, words, **centred)
    ax.set(xlim=(0, 12), ylim=(-1.1, 1.9))
    ax.set_axis_off()
    figure.savefig(DOCS / "figures" / "slug_unit.png", dpi=100)


def chain_of_models() -> None:
    """Which model feeds which."""
    boxes = {
        "fluid": (0, 1, "Fluid\nproperties"),
        "closures": (0, 0, "Closures"),
        "point": (1, 0.5, "Flow at one point:\npattern, holdup,\npressure gradient"),
        "steady": (2, 1, "Steady line"),
        "run": (2, 0, "Transient run"),
        "surge": (3, 1, "Surge cases"),
        "sensors": (3, 0, "Sensor traces"),
        "vessel": (4, 1, "Vessel size\nor rating"),
        "analysis": (4, 0, "Trace analysis"),
    }
    feeds = (
        "fluid point, closures point, point steady, point run, steady run, steady surge, "
        "run surge, run sensors, surge vessel, sensors analysis"
    )
    figure = Figure(figsize=(9, 2.1), layout="constrained")
    ax = figure.subplots()
    style = {"boxstyle": "round,pad=0.5", "fc": "#e3eef7", "ec": _INK}
    drawn = {
        name: ax.text(x, y, words, ha="center", va="center", bbox=style)
        for name, (x, y, words) in boxes.items()
    }
    for start, end in map(str.split, feeds.split(", ")):
        ends = {"patchA": drawn[start].get_bbox_patch(), "patchB": drawn[end].get_bbox_patch()}
        arrow = {"arrowstyle": "-|>", "color": _FLOW, "lw": 1.5, **ends}
        ax.annotate("", boxes[end][:2], boxes[start][:2], arrowprops=arrow, zorder=4)
    ax.set(xlim=(-0.35, 4.45), ylim=(-0.3, 1.35))
    ax.set_axis_off()
    figure.savefig(DOCS / "figures" / "chain_of_models.png", dpi=100)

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

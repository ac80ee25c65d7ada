"""Slugs, film and pigs moving along the route, as an animated GIF."""

import os
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from PIL import Image

from slugsim._dimensions import LENGTH, TIME
from slugsim._errors import InputError
from slugsim._io.output import replacing
from slugsim._report.display import Display
from slugsim._report.run_plots import has_events, holdup_scale
from slugsim._report.style import BLUE, RED, finish, needs
from slugsim._results.contents import RunContents

_FRAMES, _MILLISECONDS = 250, 60


def animate(result: RunContents, path: str | os.PathLike[str], *, units: str = "si") -> Path:
    """Write a GIF of slugs, film and pigs on the route, over the holdup along the pipe."""
    path, show, frames = Path(path), Display(units), needs(result.frames, "tracked slugs")
    if path.suffix.lower() != ".gif":
        raise InputError(f"{path}: an animation is a GIF. Give a name that ends in .gif.")
    profile, middles = result.profile, frames.distance.m
    edges = np.linspace(0, profile.distance.m[-1], middles.size + 1)
    heights = np.interp(edges, profile.distance.m, profile.elevation.m)
    across = np.r_[0, np.sqrt(np.maximum(np.diff(edges) ** 2 - np.diff(heights) ** 2, 0)).cumsum()]
    points = show.convert(LENGTH, np.column_stack([across, heights]))

    figure = Figure((8, 4.6), dpi=90, layout="constrained")
    canvas = FigureCanvasAgg(figure)
    side, along = figure.subplots(2, height_ratios=(3, 2))
    side.plot(*points.T, color="#444444", lw=8, solid_capstyle="butt")
    pipe = LineCollection(
        list(np.stack([points[:-1], points[1:]], 1)),
        cmap="Blues",
        lw=6,
        capstyle="projecting",
        norm=(scale := holdup_scale(frames)),
        animated=True,
    )
    side.add_collection(pipe)
    side.margins(0.03, 0.15)
    (curve,) = along.plot(
        show.convert(LENGTH, middles), frames.holdup[0], color=BLUE, lw=0.8, animated=True
    )
    (marks,) = side.plot([], [], "D", color=RED, mec="white", ms=8, animated=True)
    pigs = frames.pig_distance.m if "pig_distance" in frames else np.empty((frames.time.size, 0))
    clock = side.text(0.01, 0.93, "", transform=side.transAxes, animated=True)
    finish(
        side,
        result.case.name,
        show.label("Horizontal distance", LENGTH),
        show.label("Elevation", LENGTH),
    )
    finish(along, "", show.label("Distance along the pipe", LENGTH), "Holdup")
    if isinstance(scale, PowerNorm):
        along.set_yscale("function", functions=(lambda h: np.sqrt(np.abs(h)), np.square))
        along.set_yticks([0, 0.02, 0.1, 0.3, 1])
    along.set_ylim(0, 1.05)
    canvas.draw()
    background, images = canvas.copy_from_bbox(figure.bbox), []
    stride = -(-frames.time.size // _FRAMES) if has_events(result) else 1
    for k in range(0, frames.time.size, stride)[:_FRAMES]:
        time, holdup = frames.time.m[k], frames.holdup[k]
        marks.set_data(*(np.interp(pigs[k], edges, axis) for axis in points.T))
        canvas.restore_region(background)
        pipe.set_array(holdup)
        curve.set_ydata(holdup)
        clock.set_text(show.text(TIME, time))
        for artist in (pipe, marks, curve, clock):
            figure.draw_artist(artist)
        images.append(
            Image.fromarray(np.asarray(canvas.buffer_rgba())[..., :3]).quantize(
                64, Image.Quantize.FASTOCTREE
            )
        )
    with replacing(path) as partial:
        images[0].save(
            partial, save_all=True, append_images=images[1:], duration=_MILLISECONDS, loop=0
        )
    return path

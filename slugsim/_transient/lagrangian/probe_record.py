"""From a probe's log of crossings to the slugs that passed it."""

import numpy as np

from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array
from slugsim._transient.lagrangian import state as s
from slugsim._transient.lagrangian.tables import DISTANCE_ROWS, VELOCITY_ROWS


def probe_record_at(
    events: Array,
    clock: Array,
    pressure: Array,
    film: Array,
    bulges: Array,
    scale: float,
    bore: float,
) -> ProbeRecord:
    """Pair the crossings, which alternate, and keep the slugs that touch the recorded time."""
    if len(events) % 2:  # a slug still covers the probe
        events = np.vstack([events, events[-1]])
        events[-1, 1] = np.inf
    first = max(int(np.searchsorted(events[1::2, 1], 0.0)) - 1, 0)
    fronts, tails = events[2 * first :: 2], events[2 * first + 1 :: 2]
    front, tail = (dict(zip(s.EVENT_COLUMNS, rows.T, strict=True)) for rows in (fronts, tails))
    row = np.interp(tail["velocity"] / scale, VELOCITY_ROWS, np.arange(s.VELOCITIES))
    below, zone = np.minimum(row.astype(int), s.VELOCITIES - 2), tail["zone"].astype(int)
    part = (row - below)[:, None]
    heights = bulges[..., s.HEIGHT]
    return ProbeRecord(
        front_time=front["time"],
        tail_time=np.maximum(tail["time"], front["time"]),
        velocity=tail["speed"],
        length=front["length"],
        holdup=np.where(
            np.isfinite(tail["speed"]), 0.5 * (front["body"] + tail["body"]), front["body"]
        ),
        bulge_distance=DISTANCE_ROWS * bore,
        bulge_height=((1 - part) * heights[zone, below] + part * heights[zone, below + 1]).astype(
            np.float32
        ),
        time=clock,
        film=film,
        pressure=pressure,
    )

"""The slugs that passed a probe, from its log of crossings and the record of its cell."""

from collections.abc import Sequence

import numpy as np

from slugsim._arrays import spans
from slugsim._flow.probe_record import Motion, ProbeRecord
from slugsim._jit import Array
from slugsim._transient.drift_flux.slugs.crossings import EVENT_COLUMNS
from slugsim._transient.records import Record

_BULGE_PLACES = np.r_[0, np.geomspace(1, 10_000, 24)]  # in diameters
# A slug that the cells resolve has filled them to the first share of a slug's holdup, and its ends
# are at the second. For that, a slug's holdup is never taken as less than the third.
_FULL, _HALF_FULL, _LEANEST = 0.9, 0.65, 0.55
_LONGEST = 5.0  # times the line's length. A severe slug grows as it leaves, so it can be over 1
_INSTANT = 1e-5  # s; a slug that is born at a probe has no length yet, and does not count there
_FEWEST_IN_TRAIN = 4  # tracked slugs; a thick film that has so many on it is no slug itself
_FRONT, _TAIL, _SPEED, _LENGTH, _BODY, _BULGE, _BULGE_LENGTH = range(7)


def _tracked(events: Array) -> Array:
    """Pair the crossings into a row for each slug that touches the recorded time."""
    events = events.copy()
    if len(events) % 2:  # a slug still covers the probe
        events = np.vstack([events, events[-1]])
        events[-1, 1] = np.inf
    events[:, 1] = np.maximum.accumulate(events[:, 1])
    first = max(int(np.searchsorted(events[1::2, 1], 0.0)) - 1, 0)
    front, tail = (
        dict(zip(EVENT_COLUMNS, events[2 * first + k :: 2].T, strict=True)) for k in (0, 1)
    )
    columns = front["time"], tail["time"], tail["speed"], front["length"], front["body"]
    slugs = np.column_stack([*columns, tail["bulge"], tail["bulge_length"]])
    return slugs[tail["time"] - front["time"] > _INSTANT]


def _resolved(clock: Array, local: Sequence[Array], longest: float) -> Array:
    """The slugs that are so long that the cells carry them, such as a severe slug or a pig's.

    The length is that of the liquid that passed. Past `longest`, it is a spell of bubbly flow.
    """
    (_, film, flux, closure), found = local[:4], []
    filled = film / np.maximum(closure, _LEANEST)
    for start, end in spans(filled > _HALF_FULL).tolist():
        if start > 0 and end < film.size and filled[start:end].max() > _FULL:
            body, time = film[start:end].mean(), clock[end] - clock[start]
            length = flux[start:end].mean() * time / body
            if 0 < length < longest:
                found.append([clock[start], clock[end], length / time, length, body, 0.0, 1.0])
    return np.array(found).reshape(-1, _BULGE_LENGTH + 1)


def probe_record_at(
    events: Array, clock: Array, local: Sequence[Array], cell: Record, route: float
) -> ProbeRecord:
    """`local` has the recorder's `PROBE_COLUMNS`. `route` is the line's length."""
    pressure, film = local[:2]
    tracked, resolved = _tracked(events), _resolved(clock, local, _LONGEST * route)
    within = np.diff(np.searchsorted(tracked[:, _FRONT], resolved[:, [_FRONT, _TAIL]]))[:, 0]
    resolved = resolved[within < _FEWEST_IN_TRAIN]
    # A tracked slug that overlaps a resolved one is running into it.
    begun = np.searchsorted(resolved[:, _FRONT], tracked[:, _TAIL])
    apart = begun <= np.searchsorted(resolved[:, _TAIL], tracked[:, _FRONT], "right")
    slugs = np.vstack([tracked[apart], resolved])
    order = np.argsort(slugs[:, _FRONT], kind="stable")
    slugs, behind = slugs[order], cell["diameter"] * _BULGE_PLACES
    half = np.maximum(slugs[:, [_BULGE_LENGTH]], 1e-9)
    heights = slugs[:, [_BULGE]] / cell["area"] * half / (behind + half) ** 2
    front, tail, speed, length, body = slugs[:, : _BODY + 1].T.copy()
    return ProbeRecord(
        front, tail, speed, length, body, behind, heights.astype(np.float32), clock, film, pressure,
        resolved=order >= apart.sum(), motion=Motion(local[2], *local[4:]),
    )  # fmt: skip

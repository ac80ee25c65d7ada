"""Work out what arrives at a probe, from the cells' record and the slugs that passed it."""

import numpy as np

from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array
from slugsim._transient.drift_flux.slugs import EVENT_COLUMNS

_NEIGHBOURS = 4  # slugs on either side over which a film makes up the cells' holdup
_BULGE_PLACES = np.r_[0, np.geomspace(1, 3000, 11)]  # in diameters
_REACH = 50.0  # of a slug's durations, over which the flow before it is held back
_WITHHELD = 0.95  # the most of a bubble's liquid that goes to the slug behind it
_LULL = 20  # median periods without a slug, past which the flow is taken to have none
_MOST = 0.98  # of a unit that is slug, and of the mean holdup that slugs take, so a film remains
_LEAST_FILM = 0.02  # of the mean holdup
_MOST_BULGE = 0.8  # of the film's liquid that lies in the thick part behind a slug
_BULGE_HEIGHT = 0.6  # of the step from the film to the slug, at which that thick part starts


def _around(values: Array) -> Array:
    """The sum over each one's neighbours."""
    return np.convolve(values, np.ones(2 * _NEIGHBOURS + 1))[_NEIGHBOURS:-_NEIGHBOURS]


def _ripple(clock: Array, front: Array, tail: Array, period: Array, swing: Array) -> Array:
    """Pressure about its mean. It rises while a slug passes, and falls in the bubble behind."""
    lull = np.flatnonzero(front[1:] > tail[:-1] + 2 * period[:-1])
    calm = np.r_[front[0] - period[0], tail[lull] + period[lull], front[lull + 1] - period[lull]]
    times = np.r_[front, tail, calm, tail[-1] + period[-1]]
    values = np.r_[-0.5 * swing, 0.5 * swing, np.zeros(calm.size + 1)]
    order = np.argsort(times, kind="stable")
    return np.interp(clock, times[order], values[order])


def probe_record_at(
    events: Array, clock: Array, pressure: Array, holdup: Array, bore: float
) -> ProbeRecord:
    """The slugs that touch the recorded time, and a film that keeps the cells' mean holdup."""
    events = events[np.argsort(events[:, 1], kind="stable")]
    events = events[max(int(np.searchsorted(events[:, 1], 0.0)) - 1, 0) :]
    slug = dict(zip(EVENT_COLUMNS, events.T, strict=True))
    front, speed, body = slug["time"], slug["speed"], slug["body"]
    following = np.r_[front[1:], np.inf][: front.size]
    tail = np.minimum(front + slug["length"] / speed, following)
    film = holdup
    heights: Array = np.zeros((front.size, _BULGE_PLACES.size))
    if front.size > 1:
        period = np.r_[np.diff(front), front[-1] - front[-2]]
        # A lull is no unit. It has no slugs, so the cells' holdup stands there.
        lull = period > _LULL * np.median(period)
        period = np.where(lull, np.median(period), period)
        share = np.minimum(_around(tail - front) / np.maximum(_around(period), 1e-12), _MOST)
        mean = np.interp(front, clock, holdup)
        dip = np.clip(share * (body - mean) / (1 - share), 0, _MOST * mean)
        bulge = np.minimum(slug["bulge"], _MOST_BULGE * (mean - dip)) * (body > mean)
        height = np.maximum(_BULGE_HEIGHT * (body - mean + dip + bulge), 1e-9)
        bubble = (
            speed * _around(np.maximum(period - (tail - front), 0)) / _around(np.ones(front.size))
        )
        decay = np.maximum(bulge * bubble / height, 1e-9)
        heights = height[:, None] * np.exp(-bore * _BULGE_PLACES / decay[:, None])
        bulge *= -np.expm1(-bubble / decay)
        k = np.searchsorted(front, clock, "right") - 1
        among = (k >= 0) & (clock < front[k] + 3 * period[k])
        film = np.maximum(holdup - among * (dip + bulge)[k], _LEAST_FILM * holdup)
        pressure = pressure + _ripple(clock, front, tail, period, slug["swing"])
    return ProbeRecord(
        front, tail, speed, slug["length"], body, bore * _BULGE_PLACES,
        heights.astype(np.float32), clock, film, pressure,
    )  # fmt: skip


def _within_flow(late: Array, even: Array) -> Array:
    """What is held back can grow no faster than the liquid comes."""
    most = _WITHHELD * even
    return np.maximum(most + np.minimum.accumulate(late - most), 0)


def bunched(
    probe_record: ProbeRecord, volume: Array, holdup: Array, speed: Array, area: float
) -> Array:
    """The cumulative liquid at the outlet when it comes in slugs, and not at the cells' even rate.

    A slug brings its holdup over the cells' mean `holdup` past the outlet at its own speed. That
    is held back from the bubbles before it, so no liquid is made and none flows back.
    """
    clock = probe_record.time
    inside = (probe_record.front_time > 0) & (probe_record.tail_time < clock[-1])
    front, tail = probe_record.front_time[inside], probe_record.tail_time[inside]
    if not front.size:
        return volume
    # The first slug after a lull, such as one ahead of a pig, has a bubble like the one behind it.
    before, reach = np.r_[0, tail[:-1]], _REACH * (tail - front)
    behind = np.r_[front[1:] - tail[:-1], tail[-1] - front[-1]]
    first = (front - before > reach) | (before == 0)
    start = np.maximum(before, front - np.where(first, np.minimum(reach, behind), reach))
    times: Array = np.r_[0, np.column_stack([start, front, tail]).ravel(), clock[-1]]
    even = np.asarray(np.interp(times, clock, volume))
    extra = probe_record.holdup[inside] - np.interp(front, clock, holdup)
    extra *= area * probe_record.velocity[inside] * (tail - front)
    # It can be no more than the mixture, which moves at `speed`, brings with that holdup.
    most = probe_record.holdup[inside] * np.interp(front, clock, speed) * area * (tail - front)
    extra = np.minimum(extra, most - np.diff(even)[2::3])
    wanted, spare = np.maximum(extra, 0).tolist(), (_WITHHELD * np.diff(even)[1::3]).tolist()
    joined = (start == times[:-2:3][: start.size]).tolist()
    late: Array = np.zeros(times.size)
    owed = 0.0
    for n in range(front.size - 1, -1, -1):  # what one bubble cannot spare, the one before does
        late[3 * n + 3], owed = owed, max(owed, wanted[n])
        late[3 * n + 2], owed = owed, max(owed - spare[n], 0.0) * (joined[n] and n > 0)
        late[3 * n + 1] = owed
    late = _within_flow(late, even)
    # A bubble holds back a share of its flow, and a slug lets that go at an even pace.
    k = np.minimum(np.searchsorted(times, clock, "right") - 1, times.size - 2)
    by_time = (clock - times[k]) / np.maximum(np.diff(times), 1e-300)[k]
    by_volume = (volume - even[k]) / np.maximum(np.diff(even), 1e-300)[k]
    part = np.clip(np.where(k % 3 == 2, by_time, by_volume), 0, 1)
    return np.maximum.accumulate(volume - late[k] - part * np.diff(late)[k])

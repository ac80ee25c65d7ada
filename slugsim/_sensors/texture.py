"""The fine structure of the true holdup: the mixing zone, small bubbles and film waves.

Bubbles and waves are frozen random fields that travel with the flow, so two sensors see the same
ones. Each part has zero mean, so the tracker's holdup stays unbiased. The amplitudes are chosen to
look like published traces; they are not fitted to data.
"""

from dataclasses import dataclass, replace

import numpy as np

from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array


@dataclass(frozen=True)
class Texture:
    """The settings of the holdup's fine structure.

    Amplitudes are relative, and sizes are in diameters.
    """

    diameter: float
    bubble_speed: float
    wave_speed: float
    seed: int
    mixing_length: float = 2.0
    mixing_void: float = 0.15  # the most by which void at the front exceeds the body's
    bubble_amplitude: float = 0.4  # as a share of the local void
    wave_amplitude: float = 0.12  # as a share of the thinner of film and gas
    bubble_size: float = 0.7
    wave_length: float = 3.0
    slug_scatter: float = 0.1  # the most by which one slug's holdup differs from the closure's


def field(place: Array, seed: int) -> Array:
    """Smooth noise within ±1, with one random value at each whole number."""
    whole = np.floor(place)
    part = place - whole
    knots = whole.astype(np.int64).view(np.uint64)

    def value(knot: np.ndarray) -> Array:  # the SplitMix64 hash, so that no field is stored
        z = knot * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        return z.view(np.int64) / 2.0**63

    low = value(knots)
    return low + part * part * (3 - 2 * part) * (value(knots + np.uint64(1)) - low)


def scattered(
    probe_record: ProbeRecord, delay: float, period: float, texture: Texture
) -> ProbeRecord:
    """The probe's record with a holdup of its own for each slug.

    Slugs take `delay` to come from the inlet.
    """
    if not probe_record.holdup.size:
        return probe_record
    body, film = (
        probe_record.holdup,
        np.interp(probe_record.front_time, probe_record.time, probe_record.film),
    )
    room = np.clip(np.minimum(0.9 * (1 - body), 0.3 * (body - film)), 0, texture.slug_scatter)
    own = field(np.nan_to_num(probe_record.front_time - delay, neginf=0) / period, texture.seed + 2)
    return replace(probe_record, holdup=body + room * own)


def true_holdup(
    probe_record: ProbeRecord, position: float, times: Array, texture: Texture
) -> Array:
    """The holdup at a place, with its fine structure."""
    t, holdup = texture, probe_record.holdup_at(times)
    index, inside = probe_record.locate(times)
    film = holdup[~inside]
    waves = field((position - t.wave_speed * times[~inside]) / (t.wave_length * t.diameter), t.seed)
    holdup[~inside] = film + t.wave_amplitude * np.minimum(film, 1 - film) * waves

    slug, now, void = index[inside], times[inside], 1 - holdup[inside]
    share = (now - probe_record.front_time[slug]) / (
        probe_record.tail_time - probe_record.front_time
    )[slug]
    decay = np.minimum(
        t.mixing_length * t.diameter / np.maximum(probe_record.length[slug], 1e-9), 0.25
    )
    shape = np.exp(-share / decay) - decay * (1 - np.exp(-1 / decay))
    void = void + np.minimum(
        np.minimum(2 * void, 0.25 * (1 - void)), t.mixing_void
    ) * shape * np.isfinite(probe_record.tail_time[slug])
    bubbles = field((position - t.bubble_speed * now) / (t.bubble_size * t.diameter), t.seed + 1)
    holdup[inside] = 1 - void - t.bubble_amplitude * void * (1 - void) ** 2 * bubbles
    return holdup

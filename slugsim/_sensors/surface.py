"""The true holdup of a flow with no slugs: ripples, and lone waves or clusters of bubbles.

Both have zero mean and travel with the flow. Their sizes follow descriptions of measured traces,
and are not fitted to data.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._flow.point import GRAVITY, Point
from slugsim._flow.probe_record import ProbeRecord
from slugsim._jit import Array
from slugsim._sensors.texture import Texture, field

FILM, SLUG, WAVE, BUBBLES = range(4)  # the label of a sample
_SHELTERING = 0.01  # Taitel and Dukler (1976)
_PSEUDO_SLUG = 0.7  # the most holdup in a wave that does not bridge the pipe
_LEAST = 0.15  # a pulse's height over the tallest


class _Look(NamedTuple):
    ripple: float  # a factor on the texture's amplitude
    height: float  # a pulse's height, over the share of the thinner phase
    width: float  # in diameters
    spacing: float


_LOOKS = {
    "stratified": _Look(0.25, 0.0, 1.0, 2.0),
    "wavy": _Look(1.5, 1.8, 5.0, 50.0),
    "annular": _Look(1.5, 1.2, 5.0, 12.0),
    "bubbly": _Look(0.6, -0.8, 2.0, 8.0),
}


def regime_of(pattern: str, subregime: str | None, holdup: float, p: Point) -> str:
    """The finer pattern of the steady flow at one point.

    Wind raises waves by Taitel and Dukler's (1976) test, and a descent by Barnea's (1987).
    """
    if pattern == "intermittent":
        return subregime if subregime in ("plug", "churn") else "slug"
    if pattern != "stratified":
        return "bubbly" if pattern == "dispersed_bubble" else pattern
    liquid, gas = p.superficial_liquid_velocity / holdup, p.superficial_gas_velocity / (1 - holdup)
    damping = 4 * p.liquid_viscosity * p.density_difference * GRAVITY * p.cosine
    blown = _SHELTERING * p.liquid_density * p.gas_density * liquid * gas**2 > damping
    rolling = (p.sine < 0) & (liquid > 1.5 * p.gravity_velocity * math.sqrt(holdup))
    return "wavy" if (blown | rolling)[0] else "stratified"


@dataclass(frozen=True)
class Surface:
    """What passes a place in one of the patterns that have no slugs."""

    regime: str
    speed: float
    position: float
    probe_record: ProbeRecord
    texture: Texture

    def _place(self, times: Array) -> Array:
        return (self.position - self.speed * times) / self.texture.diameter

    def _pulses(self, times: Array, look: _Look) -> Array:
        """The pulses at these times, from 0 to 1.

        Each spacing has one, of random place and height.
        """
        place, seed = self._place(times) / look.spacing, self.texture.seed
        cell, width = np.floor(place), look.width / look.spacing
        start = (1 - width) * (0.5 + 0.5 * field(cell, seed + 3))
        height = _LEAST + (1 - _LEAST) * (0.5 + 0.5 * field(cell, seed + 4))
        return height * np.sin(np.pi * np.clip((place - cell - start) / width, 0, 1)) ** 2

    def holdup_at(self, times: Array) -> Array:
        """The true holdup at these times, with its ripples and pulses. Its mean is the model's."""
        mean, t = self.probe_record.holdup_at(times), self.texture
        thin, look = np.minimum(mean, 1 - mean), _LOOKS[self.regime]
        if self.regime == "bubbly":
            amplitude, size = t.bubble_amplitude * mean**2, t.bubble_size
            height = np.maximum(look.height * thin, -0.08)
        else:
            amplitude, size = np.asarray(t.wave_amplitude), t.wave_length
            height = np.clip(_PSEUDO_SLUG - mean, 0, look.height * thin)
        ripple = np.minimum(look.ripple * amplitude, 0.7) * thin
        pulses, usual = self._pulses(times, look), (1 + _LEAST) / 4 * look.width / look.spacing
        ripple *= (1 - pulses) * field(self._place(times) / size, t.seed)
        return mean + height * (pulses - usual) + ripple

    def labels_at(self, times: Array) -> Array:
        """Label each sample as film, wave or bubbles.

        A wave is the part of a pulse over a tenth of the tallest.
        """
        look = _LOOKS[self.regime]
        if self.regime == "bubbly":
            return np.full(times.size, BUBBLES)
        rises = (look.height > 0) & (self.probe_record.holdup_at(times) < _PSEUDO_SLUG)
        return np.where(rises & (self._pulses(times, look) > 0.1), WAVE, FILM)


def surface_of(
    regime: str,
    holdup: float,
    p: Point,
    position: float,
    probe_record: ProbeRecord,
    texture: Texture,
) -> Surface | None:
    """The surface that passes a place, or None where slugs pass or one phase is alone.

    Waves move at the mean of the two phases' velocities, weighted by the roots of their densities.
    """
    if regime not in _LOOKS or probe_record.slugs().time.size:
        return None
    speed = p.mixture_velocity
    if regime != "bubbly":
        root = np.sqrt(p.gas_density / p.liquid_density)
        speed = p.superficial_liquid_velocity / holdup
        speed = (speed + root * p.superficial_gas_velocity / (1 - holdup)) / (1 + root)
    return Surface(regime, float(speed[0]), position, probe_record, texture)

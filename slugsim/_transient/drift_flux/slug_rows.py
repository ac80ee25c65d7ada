"""What a row of the slip tables says of a single slug, whether or not its steady flow has any.

A row has the velocity of a bubble's nose, the holdup and friction of a slug's body, and the film
that the nose leaves. That film is in equilibrium far behind the nose, and has a bulge near it.
They are those of the steady slug flow that is nearest to the case's own share of liquid, so a train
of slugs has the steady line's holdup and gradient. To that end the body's friction is what the
mixing loss and the film leave of that gradient.
"""

import math

from slugsim._flow.layers import Bore
from slugsim._flow.point import GRAVITY
from slugsim._jit import Array, inline, step
from slugsim._steady import film, models
from slugsim._transient.drift_flux import rows
from slugsim._transient.drift_flux import samples as s

_LEANEST = 0.2  # the least slug holdup, for velocities far beyond any closure's range
_LEAST_FRACTION, _MOST_FRACTION = 0.05, 0.95  # of a unit that is slug; beyond, it tells too little
# Past this share of a slug's holdup in the mean, bubbles are too short for their film to drain. It
# is then taken as level, at its mean holdup.
_CROWDED = 0.75
_USUAL_BUBBLE = 200.0  # bores, over which the bulge is fitted where the steady flow has no slugs
_SHORTER = 0.3  # of a bubble: the second length at which the bulge is fitted
_LONGEST_BULGE = 3.0  # bubbles


@inline
def _fraction(sample: Array) -> float:
    return sample[s.LENGTH] / max(sample[s.LENGTH] + sample[s.BUBBLE], 1e-300)


@step
def _nearest(samples: Array, flux: float) -> int:
    """The sample whose flux is nearest to this one, among those with slugs if there are any."""
    best, least = 1, math.inf
    for k in range(1, s.SAMPLES - 1):
        off = abs(math.log(samples[k, s.FLUX] / max(flux, 1e-300)))
        off += 0.0 if _LEAST_FRACTION < _fraction(samples[k]) < _MOST_FRACTION else 1e4
        if off < least:
            best, least = k, off
    return best


@inline
def _at(values: Array, holdup: float) -> float:
    n, part = rows.node_of(holdup)
    return values[n] + part * (values[n + 1] - values[n])


@inline
def _fit_bulge(profile: Array, bubble: float, notes: Array) -> None:
    """Fit `bulge_within` to the draining profile, at a bubble's length and at a shorter one."""
    whole, near = film.bulge_at(profile, bubble)[1], film.bulge_at(profile, _SHORTER * bubble)[1]
    share = near / whole if whole > 0 else 1.0
    length = min(_SHORTER * (1 - share) / max(share - _SHORTER, 1e-9), _LONGEST_BULGE)
    length = max(length, 0.01)
    notes[rows.BULGE], notes[rows.BULGE_LENGTH] = whole * (1 + length), length * bubble


@step
def describe_slugs(
    b: Bore,
    j: float,
    share: float,
    mixing: float,
    samples: Array,
    profile: Array,
    t: rows.Slip,
    row: int,
) -> None:
    """Fill in a row whose fluxes and friction are known. Slugs move forwards only."""
    notes = t.notes[row]
    notes[rows.SLUG_HOLDUP] = notes[rows.FILM_HOLDUP] = 1.0
    notes[rows.BULGE_LENGTH] = b.diameter
    unit = samples[_nearest(samples, share * j)]
    if j <= 0 or not unit[s.NOSE] > 0:
        t.slug_length[row] = 0.0
        return
    nose, body, fraction = unit[s.NOSE], max(unit[s.BODY], _LEANEST), _fraction(unit)
    through = nose * unit[s.HOLDUP] - unit[s.FLUX] if fraction > 0 else body * (nose - j)
    level, force, branch = unit[s.WAVE_FILM], 0.0, rows.LAYERED
    if level == 0 and fraction > 0 and unit[s.HOLDUP] > _CROWDED * body:
        mean_film = (unit[s.HOLDUP] - fraction * body) / (1 - fraction)
        if nose * mean_film - through > 2 * notes[rows.ONSET]:
            level, branch = mean_film, rows.SLUGGING
    if level == 0:
        level = film.drain(b, nose, through, j, body, profile)[0]
        bubble = unit[s.BUBBLE] or _USUAL_BUBBLE * b.diameter
        _fit_bulge(profile, bubble, notes)
        height, bulge, force = film.bulge_at(profile, bubble)
        notes[rows.MIXING_LOSS] = mixing * film.mixing_loss(b, through, level + height, body)
        force -= bulge * (b.liquid_density - b.gas_density) * GRAVITY * b.sine
        notes[rows.BULGE_FRICTION] = force / bulge if bulge > 0 else 0.0
    if _at(t.flux[row, branch], level) > notes[rows.ONSET]:
        branch = rows.SLUGGING
    flux = _at(t.flux[row, branch], level)
    if unit[s.WAVE_FILM] > 0:  # large waves move just fast enough to carry the rest of the liquid
        nose = (unit[s.FLUX] - flux) / (unit[s.HOLDUP] - level)
    density = b.gas_density + body * (b.liquid_density - b.gas_density)
    friction = models.mixed_gradient(b, body, j) - density * GRAVITY * b.sine
    if _LEAST_FRACTION < fraction < _MOST_FRACTION:
        in_film = (1 - fraction) * _at(t.friction[row, branch], level)
        friction = (unit[s.FRICTION] - in_film) / fraction
        friction -= (notes[rows.MIXING_LOSS] + force) / unit[s.LENGTH]
    notes[rows.NOSE_VELOCITY], notes[rows.SLUG_HOLDUP] = nose, body
    notes[rows.FILM_HOLDUP], notes[rows.FILM_FLUX] = level, flux
    notes[rows.SLUG_FRICTION] = friction

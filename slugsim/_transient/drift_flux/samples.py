"""The steady flows from which a row of the slip tables is made."""

import numpy as np

from slugsim._flow.point import GRAVITY
from slugsim._jit import Array
from slugsim._steady import models, pattern
from slugsim._steady.unit import UnitCells

# The liquid's shares of the flow. The two pure phases are added at the ends.
SHARES = np.r_[np.geomspace(2e-5, 0.1, 30), np.linspace(0.13, 0.95, 21), 0.975, 0.995]
SAMPLES = SHARES.size + 2
# The columns of a sample. `LENGTH` and `BUBBLE` are 0 without slugs. `WAVE_FILM` is the film under
# large waves that are given as slugs, and 0 in any other flow.
HOLDUP, FLUX, FRICTION, SEPARATED, NOSE, BODY, LENGTH, BUBBLE, WAVE_FILM = range(9)
MOST_EXPANSION = 0.5  # squared Mach number past which acceleration adds no more


def samples_of(units: UnitCells, speeds: Array) -> Array:
    """The steady flow at each of the `SHARES`, by row, sample and column."""
    p, holdup, waves = units.point, units.mean_holdup, units.status == models.WAVES
    slugging = units.slugging & ~(waves & (p.sine < 0))  # a falling film outruns any slug
    gradient = units.static_gradient / (1 - np.minimum(units.expansion, MOST_EXPANSION))
    columns = [
        holdup,
        p.superficial_liquid_velocity,
        gradient - (p.gas_density + holdup * p.density_difference) * GRAVITY * p.sine,
        units.pattern <= pattern.ANNULAR,
        np.fmax(units.translational_velocity, 0.0),
        np.fmin(units.slug_holdup, 1.0),
        np.where(slugging, units.slug_length, 0.0),
        np.where(slugging, units.bubble_length, 0.0),
        np.where(slugging & waves, units.film_holdup, 0.0),
    ]
    samples = np.zeros((speeds.size, SAMPLES, len(columns)))
    samples[:, 1:-1] = np.stack(columns, -1).reshape(speeds.size, SHARES.size, -1)
    samples[:, -1, HOLDUP], samples[:, -1, FLUX] = 1.0, np.abs(speeds)
    samples[speeds == 0, 1:-1, HOLDUP] = np.nan
    samples[speeds == 0, 1:-1, FLUX] = 0.0
    return samples

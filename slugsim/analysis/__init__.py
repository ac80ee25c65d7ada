"""Statistics of a trace, as plain functions on arrays. Nothing here can see the simulator.

Arguments are SI numbers or pint quantities. Results hold SI numbers, with NaN for a figure that
the trace does not support. Intervals are 95%.
"""

from slugsim.analysis._channel import classify_regime
from slugsim.analysis._counting import SlugCount, count_slugs
from slugsim.analysis._diffusion import (
    Diffusion,
    diffusional_analysis,
    mean_square_displacement,
    relative_diffusion,
)
from slugsim.analysis._distribution import Distribution, holdup_distribution
from slugsim.analysis._gamma import gamma_holdup, gamma_uncertainty
from slugsim.analysis._hurst import RescaledRange, rescaled_range
from slugsim.analysis._regime import Regime
from slugsim.analysis._scores import Maximum, Scores, error_scores, locate_beta_maximum
from slugsim.analysis._spectrum import Spectrum, spectrum
from slugsim.analysis._velocity import (
    Lengths,
    Velocity,
    cross_velocity,
    fit_lengths,
    slug_lengths,
    slug_velocities,
)

__all__ = [
    "Diffusion", "Distribution", "Lengths", "Maximum", "Regime", "RescaledRange", "Scores",
    "SlugCount", "Spectrum", "Velocity", "classify_regime", "count_slugs", "cross_velocity",
    "diffusional_analysis", "error_scores", "fit_lengths", "gamma_holdup", "gamma_uncertainty",
    "holdup_distribution", "locate_beta_maximum", "mean_square_displacement", "relative_diffusion",
    "rescaled_range", "slug_lengths", "slug_velocities", "spectrum",
]  # fmt: skip

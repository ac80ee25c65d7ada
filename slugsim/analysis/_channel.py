"""Every method applied to one trace or a pair, with a verdict and the caveats.

Measured and synthetic traces both come through here.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from slugsim._errors import Notice
from slugsim._jit import Array
from slugsim._units import QuantityLike
from slugsim.analysis._counting import USUAL_THRESHOLD, SlugCount, count_with
from slugsim.analysis._diffusion import Diffusion, diffusional_analysis, relative_diffusion
from slugsim.analysis._distribution import Distribution, holdup_distribution
from slugsim.analysis._episodes import Episode, find_episodes, typical
from slugsim.analysis._hurst import RescaledRange, rescaled_range
from slugsim.analysis._regime import Regime, judge
from slugsim.analysis._signal import (
    MIN_SLUGS,
    as_inclination,
    as_positive,
    as_signal,
    is_flat,
    present,
    smoothing,
)
from slugsim.analysis._spectrum import Spectrum, cycle_of, spectrum
from slugsim.analysis._velocity import (
    Lengths,
    Velocity,
    cross_velocity,
    lengths_hold,
    slug_lengths,
    slug_velocities,
)

_SCALING_SAMPLES = 512


@dataclass
class Channel:
    """One analysed trace. A method that does not apply, or was not asked for, is None."""

    name: str
    values: Array
    rate: float
    spectrum: Spectrum
    modes: Distribution | None = None
    slugs: SlugCount | None = None
    diffusion: Diffusion | None = None
    ranges: RescaledRange | None = None
    randomness: float = np.nan
    period: float = np.nan
    swing: float = np.nan
    regime: Regime = Regime("unclear", ("The signal is not a holdup.",))
    notices: list[Notice] = field(default_factory=list)
    time: Array | None = None  # each sample's true time, where the episodes were looked for
    episodes: list[Episode] = field(default_factory=list)

    @property
    def counted(self) -> SlugCount | None:
        """The slugs, if the trace is one of slug flow."""
        return self.slugs if self.regime.verdict == "intermittent" else None


def _caveats(channel: Channel, chosen_threshold: bool) -> list[Notice]:
    found, slugs = [], channel.slugs
    if slugs and (channel.regime.verdict != "intermittent" or slugs.count < MIN_SLUGS):
        if slugs.count < MIN_SLUGS:
            found.append(
                (
                    "too_few_slugs",
                    f"{slugs.count} slugs are too little to go on, so no frequency is given.",
                )
            )
        else:
            found.append(
                (
                    "not_intermittent",
                    "The trace does not look like slug flow, so no frequency is given.",
                )
            )
    elif slugs:
        if not chosen_threshold and abs(slugs.threshold - USUAL_THRESHOLD) > 0.1:
            found.append(
                (
                    "threshold_moved",
                    f"0.7 does not part slug from film, so {slugs.threshold:.2f} was used.",
                )
            )
        if smoothing(channel.values)[1] > 0.06:
            found.append(
                ("noisy", "Noise is too strong to smooth away, so the count may be wrong.")
            )
        near = np.interp(slugs.threshold + np.array([-0.05, 0.05]), slugs.thresholds, slugs.counts)
        if np.ptp(near) > 0.2 * slugs.count + 1:
            found.append(
                (
                    "threshold_sensitive",
                    "The count changes by over 20% within 0.05 of the threshold.",
                )
            )
        if np.nanmedian(slugs.tail_times - slugs.front_times) * channel.rate < 4:
            found.append(
                (
                    "undersampled",
                    "A typical slug lasts under four samples, so short ones are missed.",
                )
            )
    if channel.spectrum.verdict == "none":
        flat = is_flat(present(channel.values))
        found.append(
            (
                "no_spectral_peak",
                "The trace is flat: too little to go on."
                if flat
                else "The spectrum has no clear peak.",
            )
        )
    return [Notice(code, f"{channel.name}: {text}") for code, text in found]


def examine(
    name: str,
    values: Any,
    rate: float,
    holdup: bool,
    threshold: float | None = None,
    scaling: bool = True,
    inclination: float = np.nan,
) -> Channel:
    """Analyse one trace. Counting and the modes apply only to a `holdup`."""
    values = as_signal(values, name)
    channel, there = Channel(name, values, rate, spectrum(values, rate)), present(values)
    if scaling and there.size >= _SCALING_SAMPLES and not is_flat(there):
        channel.diffusion, channel.ranges = diffusional_analysis(there, rate), rescaled_range(there)
        channel.randomness = float(relative_diffusion(there)[0])
    if holdup:
        channel.modes = holdup_distribution(values)
        channel.slugs = count_with(values, rate, channel.modes, threshold)
        channel.regime = judge(values, channel.modes, inclination)
    else:
        channel.period, channel.swing = cycle_of(there, rate, channel.spectrum)
    channel.notices = _caveats(channel, threshold is not None)
    return channel


def mark_episodes(channel: Channel, time: Array) -> None:
    """Find a trace's episodes. For a signal that is no holdup, they give the period and swing."""
    channel.time, channel.episodes = time, find_episodes(time, channel.values)
    if channel.episodes and channel.modes is None:
        channel.period, channel.swing = typical(channel.episodes)
        share = sum(own.end - own.start for own in channel.episodes) / (time[-1] - time[0])
        channel.regime = Regime("intermittent", (f"It cycles for {share:.0%} of the record.",))
        channel.notices = [own for own in channel.notices if own.code != "no_spectral_peak"]
    elif channel.period > 0:
        said = "It has no episode of slugging. Its period is only the lag at which it repeats."
        channel.regime = Regime("unclear", (*channel.regime.evidence, said))


def classify_regime(
    holdup: Any, rate: QuantityLike | float, inclination: QuantityLike | None = None
) -> Regime:
    """The regime of a holdup trace and its finer pattern, with a confidence and the evidence.

    The pipe's upward `inclination`, such as "90 deg", tells bubbles and churn flow from a layer.
    """
    as_positive(rate, "frequency", "rate")
    values = as_signal(holdup, "holdup")
    return judge(values, holdup_distribution(values), as_inclination(inclination))


class EachSlug(NamedTuple):
    """What two sensors give for each slug at the first."""

    front_velocity: Array
    translational_velocity: Array
    slug_length: Array
    bubble_length: Array


@dataclass(frozen=True)
class Pair:
    """What two sensors give together, for the slugs at the first."""

    velocity: Velocity
    slugs: Lengths
    bubbles: Lengths
    each: EachSlug | None
    notices: list[Notice]


def examine_pair(
    first: Channel, second: Channel, spacing: float, either_order: bool = False
) -> Pair:
    """Find the velocity and the slug and bubble lengths from two sensors.

    With `either_order`, the second sensor may be upstream of the first.
    """
    other = second.values
    if second.rate != first.rate:
        other = np.interp(
            np.arange(first.values.size) / first.rate, np.arange(other.size) / second.rate, other
        )
    shared = np.where(np.isnan(other), np.nan, first.values)
    velocity = cross_velocity(shared, other, first.rate, spacing)
    found = []
    if np.isnan(velocity.velocity):
        found.append(
            (
                "no_velocity",
                "They do not correlate at a lag of a sample or more, so no velocity is given.",
            )
        )
    elif velocity.ambiguous:
        found.append(
            (
                "velocity_ambiguous",
                "The traces are so regular that the lag may be out by whole periods.",
            )
        )
    if velocity.velocity < 0 and not either_order:
        found.append(
            ("sensors_swapped", "The second leads the first; the speed is given without its sign.")
        )
    if 1 <= abs(velocity.lag) * first.rate < 4 and np.isfinite(velocity.velocity):
        found.append(("undersampled", "The lag is under four samples, so the velocity is coarse."))
    slugs = bubbles = Lengths(np.empty(0))
    each = None
    if first.slugs and second.slugs and first.regime.verdict == "intermittent":
        fronts, tails = slug_velocities(first.slugs, second.slugs, spacing, velocity.lag)
        # Slugs differ in speed, but each slug's own speed is worth using only over a lag of many
        # samples.
        own = (
            0.5 * (fronts + tails)
            if spacing * first.rate >= 10 * abs(velocity.velocity)
            else np.nan
        )
        slugs, bubbles = slug_lengths(
            first.slugs, np.where(np.isfinite(own), own, velocity.velocity)
        )
        if not lengths_hold(slugs, fronts, tails, spacing):
            message = (
                "A slug lasts far longer than it takes to pass between them, or its ends move at "
                "very different speeds. No one velocity holds for it, so no length is given."
            )
            found.append(("no_slug_length", message))
            slugs = bubbles = Lengths(np.full(fronts.size, np.nan))
        each = EachSlug(np.abs(fronts), np.abs(tails), slugs.values, bubbles.values)
    names = " and ".join(sorted((first.name, second.name)))
    return Pair(
        velocity, slugs, bubbles, each, [Notice(code, f"{names}: {text}") for code, text in found]
    )

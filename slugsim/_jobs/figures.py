"""The records of an analysed trace, measured or synthetic."""

from slugsim._record import build
from slugsim._results import traces
from slugsim.analysis._channel import Channel, Pair
from slugsim.analysis._signal import present


def _of(method: object, name: str) -> object:
    """A figure of a method that may not have been applied."""
    return None if method is None else getattr(method, name)


def channel_figures(
    c: Channel,
    unit: str,
    uncertainty: float | None = None,
    episodes: list[traces.Episode] | None = None,
) -> traces.Channel:
    """Every figure of one trace."""
    there, peak = present(c.values), c.spectrum
    modes = ("slug_holdup", "film_holdup", "mean_holdup")
    return build(
        traces.Channel,
        unit=unit,
        samples=there.size,
        duration=there.size / c.rate,
        rate=c.rate,
        mean=float(there.mean()),
        standard_deviation=float(there.std()),
        regime=c.regime.verdict,
        pattern=c.regime.pattern,
        confidence=c.regime.confidence,
        period=c.period,
        swing=c.swing,
        episodes=episodes,
        regime_evidence=list(c.regime.evidence),
        slug_count=_of(c.slugs, "count"),
        threshold=_of(c.slugs, "threshold"),
        frequency=_of(c.counted, "frequency"),
        frequency_interval=_of(c.counted, "frequency_interval"),
        psd_frequency=peak.peak_frequency,
        psd_frequency_interval=peak.peak_interval,
        psd_period=1 / peak.peak_frequency,
        psd_peak=peak.verdict,
        **{n: _of(c.modes, n) for mode in modes for n in (mode, f"{mode}_interval")},
        **{n: _of(c.diffusion, n) for b in ("beta_1", "beta_2") for n in (b, f"{b}_interval")},
        crossover=_of(c.diffusion, "crossover"),
        diffusion_period=_of(c.diffusion, "period"),
        relative_diffusion=c.randomness,
        hurst=_of(c.ranges, "hurst"),
        hurst_interval=_of(c.ranges, "hurst_interval"),
        holdup_uncertainty=uncertainty,
    )


def pair_figures(pair: Pair | None) -> traces.Pair:
    """The figures that need two sensors together."""
    speed, slugs = (pair.velocity, pair.slugs) if pair else (None, None)
    return build(
        traces.Pair,
        translational_velocity=speed and abs(speed.velocity),
        translational_velocity_interval=speed and sorted(map(abs, speed.velocity_interval)),
        correlation=speed and speed.correlation,
        slug_length=slugs and slugs.mean,
        slug_length_interval=slugs and slugs.mean_interval,
        median_slug_length=slugs and slugs.median,
        slug_length_spread=slugs and slugs.spread,
        bubble_length=pair and pair.bubbles.mean,
    )

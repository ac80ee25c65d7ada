"""Results of analysing a trace, and of scoring a method. Intervals are 95%."""

from typing import Any

from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t


class Episode(Record):
    """A stretch of a record in which the signal rises and falls in similar cycles."""

    start: t.Time
    """The start of the episode, from the start of the record"""
    end: t.Time
    """The end of the episode"""
    period: t.Time
    """The usual time from one cycle to the next"""
    swing: t.Number
    """The median height from trough to peak, in the channel's `unit`"""
    cycles: t.Number
    """The number of cycles, with a half for a rise or a fall alone"""
    date: str | None
    """The date and the time of the start, if the file has dates"""


class Channel(Record):
    """The analysis of one trace. A figure that the trace does not support is None."""

    unit: str
    """The unit of `mean` and `standard_deviation`; `-` for a holdup"""
    samples: t.Count
    """The number of samples that are not missing"""
    duration: t.Time
    """The duration of the samples that are not missing"""
    rate: t.Frequency
    """The sampling rate"""
    mean: t.Number
    """The mean of the signal"""
    standard_deviation: t.Number
    """The standard deviation of the signal"""
    regime: str
    """The flow regime: `intermittent`, `bubbly`, `separated` or `unclear`"""
    pattern: str
    """The flow pattern: `bubbly`, `plug`, `slug`, `churn`, `stratified`, `wavy`, `annular` or
    `unclear`"""
    confidence: t.Number
    """The confidence in the regime: 0.5 on the edge of its rule, and 1 well inside it"""
    regime_evidence: list[str]
    """The evidence for the regime"""
    slug_count: t.Count | None
    """The number of slugs, counted as crossings of the threshold"""
    threshold: t.Number | None
    """The holdup that marks a slug"""
    frequency: t.Frequency | None
    """The slug frequency found by counting"""
    frequency_interval: t.Frequency | None
    """The 95% interval of the counted slug frequency"""
    psd_frequency: t.Frequency | None
    """The frequency at the peak of the power spectrum"""
    psd_frequency_interval: t.Frequency
    """The half-power band of the spectral peak"""
    psd_period: t.Time | None
    """The period of the spectral peak"""
    period: t.Time | None
    """The period of a signal that cycles and is not a holdup, such as a pressure"""
    swing: t.Number | None
    """The median range of a cycling signal within one period, in `unit`"""
    episodes: Sometimes[list[Episode]]
    """The episodes of slugging in a trace that `analyze` read"""
    psd_peak: str
    """The clarity of the spectral peak: `clear`, `broad` or `none`"""
    slug_holdup: t.Holdup | None
    """The slug holdup, which is the upper mode of the holdup distribution"""
    film_holdup: t.Holdup | None
    """The film holdup, which is the lower mode of the holdup distribution"""
    mean_holdup: t.Holdup | None
    """The mean holdup over the record"""
    slug_holdup_interval: t.Interval | None
    """The 95% interval of the slug holdup"""
    film_holdup_interval: t.Interval | None
    """The 95% interval of the film holdup"""
    mean_holdup_interval: t.Interval | None
    """The 95% interval of the mean holdup"""
    beta_1: t.Number | None
    """The slope of the mean square displacement below its crossover"""
    beta_2: t.Number | None
    """The slope of the mean square displacement above its crossover"""
    beta_1_interval: t.Interval | None
    """The 95% interval of `beta_1`"""
    beta_2_interval: t.Interval | None
    """The 95% interval of `beta_2`"""
    crossover: t.Time | None
    """The lag at which the mean square displacement changes from one slope to the other"""
    diffusion_period: t.Time | None
    """The period by diffusional analysis, which is four times the crossover lag"""
    relative_diffusion: t.Number | None
    """The relative diffusion at a lag of one sample"""
    hurst: t.Number | None
    """The Hurst exponent"""
    hurst_interval: t.Interval | None
    """The 95% interval of the Hurst exponent"""
    holdup_uncertainty: Sometimes[t.Number]
    """The counting noise of one sample, for a gamma densitometer"""


class Pair(Record):
    """The analysis of two sensors together. Every field is None without a spacing."""

    translational_velocity: t.Velocity | None
    """The translational velocity, from the cross-correlation"""
    translational_velocity_interval: t.Velocity | None
    """The 95% interval of the translational velocity"""
    correlation: t.Number | None
    """The cross-correlation at its peak"""
    slug_length: t.Length | None
    """The mean slug length"""
    slug_length_interval: t.Length | None
    """The 95% interval of the mean slug length"""
    median_slug_length: t.Length | None
    """The median of the lognormal fit to the slug lengths"""
    slug_length_spread: t.Number | None
    """The standard deviation of ln(slug length)"""
    bubble_length: t.Length | None
    """The mean bubble length"""


class CountedSlugs(Record):
    """The slugs at the first holdup sensor: `slugs.csv`. The last four fields need a pair."""

    sensor: t.Texts
    """The name of the sensor"""
    time: t.Time
    """The arrival time of the slug's front, on the file's clock"""
    duration: t.Time
    """The time that the slug takes to pass, from front to tail"""
    front_velocity: Sometimes[t.Velocity]
    """The velocity of the slug's front"""
    translational_velocity: Sometimes[t.Velocity]
    """The velocity of the slug's tail"""
    slug_length: Sometimes[t.Length]
    """The slug length, as its duration times its velocity"""
    bubble_length: Sometimes[t.Length]
    """The length of the bubble behind the slug"""


class MethodScores(Named[Any]):
    """What `score` returns. The first column is `group`, or the key given as `by`."""

    quantity: t.Texts
    """The quantity that the method estimated"""
    runs: t.Counts
    """The number of runs that were scored"""
    answered: t.Counts
    """The number of runs for which the method gave a number"""
    bias: t.Numbers
    """The mean error, in percent of the truth"""
    scatter: t.Numbers
    """The standard deviation of the error, in percent of the truth"""
    aape: t.Numbers
    """The mean absolute error, in percent of the truth"""
    precision: t.Numbers
    """The share of the slug fronts found that are real"""
    recall: t.Numbers
    """The share of the real slug fronts that were found"""


class Confusion(Named[t.Counts]):
    """What `score` returns for regimes. Each answer has a column, which counts its runs."""

    truth: t.Texts
    """The model's regime. The last row is `all`"""
    runs: t.Counts
    """The number of runs that have this regime"""
    right: t.Numbers
    """The share of this regime's runs that the method named correctly"""

"""Results of analysing a trace, and of scoring a method. Intervals are 95%."""

from typing import Any

from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t


class Channel(Record):
    """One trace. A figure that it does not support is None."""

    unit: str
    """Of `mean` and `standard_deviation`; `-` for a holdup"""
    samples: t.Count
    """That are not missing"""
    duration: t.Time
    """Of those samples"""
    rate: t.Frequency
    """Of sampling"""
    mean: t.Number
    """Of the signal"""
    standard_deviation: t.Number
    """Of the signal"""
    regime: str
    """`intermittent`, `bubbly`, `separated` or `unclear`"""
    pattern: str
    """`bubbly`, `plug`, `slug`, `churn`, `stratified`, `wavy`, `annular` or `unclear`"""
    confidence: t.Number
    """In the regime: 0.5 on the edge of its rule, and 1 well inside it"""
    regime_evidence: list[str]
    """The grounds for it"""
    slug_count: t.Count | None
    """Crossings of the threshold"""
    threshold: t.Number | None
    """The holdup that marks a slug"""
    frequency: t.Frequency | None
    """By count"""
    frequency_interval: t.Frequency | None
    """Its interval"""
    psd_frequency: t.Frequency | None
    """The spectrum's peak"""
    psd_frequency_interval: t.Frequency
    """Its half-power band"""
    psd_period: t.Time | None
    """Its period"""
    period: t.Time | None
    """Of a signal that cycles and is no holdup, such as a pressure"""
    swing: t.Number | None
    """Its median range within one period, in `unit`"""
    psd_peak: str
    """`clear`, `broad` or `none`"""
    slug_holdup: t.Holdup | None
    """The upper mode"""
    film_holdup: t.Holdup | None
    """The lower mode"""
    mean_holdup: t.Holdup | None
    """Over the record"""
    slug_holdup_interval: t.Interval | None
    """Its interval"""
    film_holdup_interval: t.Interval | None
    """Its interval"""
    mean_holdup_interval: t.Interval | None
    """Its interval"""
    beta_1: t.Number | None
    """Slope of the mean square displacement below its crossover"""
    beta_2: t.Number | None
    """Slope above it"""
    beta_1_interval: t.Interval | None
    """Its interval"""
    beta_2_interval: t.Interval | None
    """Its interval"""
    crossover: t.Time | None
    """The lag between the two slopes"""
    diffusion_period: t.Time | None
    """Four times that"""
    relative_diffusion: t.Number | None
    """At a lag of one sample"""
    hurst: t.Number | None
    """The Hurst exponent"""
    hurst_interval: t.Interval | None
    """Its interval"""
    holdup_uncertainty: Sometimes[t.Number]
    """Counting noise of one sample, for a gamma densitometer"""


class Pair(Record):
    """Two sensors together. Every field is None without a spacing."""

    translational_velocity: t.Velocity | None
    """From the cross-correlation"""
    translational_velocity_interval: t.Velocity | None
    """Its interval"""
    correlation: t.Number | None
    """At its peak"""
    slug_length: t.Length | None
    """Mean"""
    slug_length_interval: t.Length | None
    """Its interval"""
    median_slug_length: t.Length | None
    """Of the lognormal fit"""
    slug_length_spread: t.Number | None
    """Standard deviation of ln(length)"""
    bubble_length: t.Length | None
    """Mean"""


class CountedSlugs(Record):
    """The slugs at the first holdup sensor: `slugs.csv`. The last four fields need a pair."""

    sensor: t.Texts
    """Its name"""
    time: t.Time
    """Of the front, on the file's clock"""
    duration: t.Time
    """From front to tail"""
    front_velocity: Sometimes[t.Velocity]
    """Of its front"""
    translational_velocity: Sometimes[t.Velocity]
    """Of its tail"""
    slug_length: Sometimes[t.Length]
    """Duration times velocity"""
    bubble_length: Sometimes[t.Length]
    """Of the bubble behind it"""


class MethodScores(Named[Any]):
    """What `score` returns. The first column is `group`, or the key given as `by`."""

    quantity: t.Texts
    """That the method estimated"""
    runs: t.Counts
    """Scored"""
    answered: t.Counts
    """Runs that gave a number"""
    bias: t.Numbers
    """Mean error, in percent of the truth"""
    scatter: t.Numbers
    """Its standard deviation"""
    aape: t.Numbers
    """Mean absolute error"""
    precision: t.Numbers
    """Share of the fronts found that are real"""
    recall: t.Numbers
    """Share of the real fronts that were found"""


class Confusion(Named[t.Counts]):
    """What `score` returns for regimes. Each answer has a column, which counts its runs."""

    truth: t.Texts
    """The model's regime. The last row is `all`"""
    runs: t.Counts
    """That have it"""
    right: t.Numbers
    """The share of them that the method named rightly"""

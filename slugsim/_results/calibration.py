"""Results of fitting constants to measurements. Intervals are 95%."""

from slugsim._record import Named, Record, Sometimes
from slugsim._results import types as t


class Fitted(Record):
    """One constant that was fitted to the measurements."""

    value: t.Number
    """The fitted value of the constant"""
    interval: t.Interval
    """The 95% interval of the value, from the scatter about the fit, with rows taken as
    independent"""
    start: t.Number
    """The value of the constant before the fit"""


class FitError(Record):
    """The errors in predicting one measured quantity, as mean absolute values."""

    rows: t.Count
    """The number of rows that measure this quantity, or of stretches left out"""
    unit: str
    """The unit of the errors: `%`, or `K` for a temperature. The error of an inlet pressure is
    relative to the pressure drop"""
    before: t.Number
    """The error with the constants as they were before the fit"""
    after: t.Number
    """The cross-validated error after the fit: each row is predicted by a fit that left it out"""


class Swings(Record):
    """The figures of a pressure over one stretch of a record."""

    mean_pressure: t.Pressure | None
    """The mean of the pressure"""
    period: t.Time | None
    """The period of its cycles; None if it is calm"""
    swing: t.PressureDifference | None
    """Its usual range within one cycle, or within a fifth of a calm stretch"""


class Stretch(Record):
    """One part of a plant's record that was matched."""

    start: t.Time
    """The start of the stretch, from the start of the match"""
    end: t.Time
    """The end of the stretch"""
    date: str
    """The start as the file would give it"""
    left_out: bool
    """Whether the stretch had no part in the fit"""
    plant: Swings
    """The figures of the plant's tag"""
    before: Swings
    """Those of the model, with the case's own constants"""
    after: Swings
    """Those of the model, with the fitted constants"""


class Rerated(Record):
    """The vessel over a record that was matched, in the plant or in one run."""

    surge_left_out: t.Volume
    """The surge in the stretches that were left out of the fit"""
    surge_volume: t.Volume | None
    """The governing surge of the whole run, among all its surge cases"""
    drain_rate: t.LiquidRate
    """The drain rate of both surges"""
    trips: t.Count | None
    """The trips of the existing vessel in the whole run"""
    peak_level: t.Length | None
    """Its highest level"""


class Calibration(Record):
    """What `calibrate` returns: `calibration.json`."""

    data: str
    """The name of the file of measurements"""
    constants: Named[Fitted]
    """The fitted constants, which are those that the data determine"""
    not_fitted: dict[str, str]
    """Each constant that was not fitted, with the reason"""
    errors: Named[FitError]
    """The errors before and after the fit, by measured quantity"""
    stretches: Sometimes[list[Stretch]]
    """The parts of a plant's record, where the fit was to its tags"""
    vessel: Sometimes[Named[Rerated]]
    """The vessel in that record: in the `plant`, and in the model `before` and `after` the fit"""


class Roughness(Record):
    """One key of `[signal]`, and the figure of a trace that sets it."""

    value: t.Number
    """The fitted value of the key"""
    measured: t.Number
    """The figure in the measured trace"""
    before: t.Number
    """The figure in the synthetic trace, with the case's own value of the key"""
    after: t.Number
    """The figure in the synthetic trace, with the fitted value and another seed"""


class SignalFit(Record):
    """What `calibrate_signal` returns: `calibration.json`."""

    data: str
    """The name of the file of the measured trace"""
    signal: Named[Roughness]
    """The fit of each key of `[signal]`"""

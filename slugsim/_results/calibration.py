"""Results of fitting constants to measurements. Intervals are 95%."""

from slugsim._record import Named, Record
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
    """The number of rows that measure this quantity"""
    unit: str
    """The unit of the errors: `%`, or `K` for a temperature. The error of an inlet pressure is
    relative to the pressure drop"""
    before: t.Number
    """The error with the constants as they were before the fit"""
    after: t.Number
    """The cross-validated error after the fit: each row is predicted by a fit that left it out"""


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

"""Results of fitting constants to measurements. Intervals are 95%."""

from slugsim._record import Named, Record
from slugsim._results import types as t


class Fitted(Record):
    """One constant."""

    value: t.Number
    """As fitted"""
    interval: t.Interval
    """From the scatter about the fit, with rows taken as independent"""
    start: t.Number
    """Before the fit"""


class FitError(Record):
    """One measured quantity. Errors are mean absolute values."""

    rows: t.Count
    """That measure it"""
    unit: str
    """Of the errors: `%`, or `K` for a temperature. That of an inlet pressure is of the drop"""
    before: t.Number
    """With the constants as they were"""
    after: t.Number
    """Cross-validated: each row is predicted by a fit that left it out"""


class Calibration(Record):
    """What `calibrate` returns: `calibration.json`."""

    data: str
    """The name of the file"""
    constants: Named[Fitted]
    """Those that the data determine"""
    not_fitted: dict[str, str]
    """Each of the others, with the reason"""
    errors: Named[FitError]
    """By quantity"""


class Roughness(Record):
    """One key of `[signal]`, and the figure of a trace that sets it."""

    value: t.Number
    """As fitted"""
    measured: t.Number
    """The figure in the measured trace"""
    before: t.Number
    """In the synthetic trace, with the case's own value"""
    after: t.Number
    """With the fitted value, and another seed"""


class SignalFit(Record):
    """What `calibrate_signal` returns: `calibration.json`."""

    data: str
    """The name of the file"""
    signal: Named[Roughness]
    """By key"""

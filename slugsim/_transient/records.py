"""Structured arrays for kernels."""

from typing import Any

import numpy as np

Record = Any  # one element of a structured array
Records = Any


def record_type(floats: str, integers: str = "") -> np.dtype:
    """A record type with floats for the first list of names, and integers for the second."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


index: Any = np.uint64  # in a kernel, it spares the test for an index that counts from the end


def copied(records: Records) -> Records:
    """A copy of an array. numpy copies records field by field, and plain bytes far more quickly."""
    return records.view(np.uint8).copy().view(records.dtype)


def one_record(kind: np.dtype, **values: Any) -> Records:
    """An array of one record with these values, and zero in its other fields."""
    records = np.zeros(1, kind)
    for name, value in values.items():
        records[name] = value
    return records

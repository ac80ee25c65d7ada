"""The columns in which a historian says whether each value can be trusted."""

import re

import numpy as np

from slugsim._io.tables import Table, key
from slugsim._jit import Array

_NAME = re.compile(
    r"(?:(.*)_)?(?:(?:data|opc|value|is|percent|pct)_?)?"
    r"(quality|qual|status|flags?|validity|good|valid|questionable|substituted|confidence|integrity)"
    r"(?:_?(?:code|detail))?(?:_?\d+)?"
)
_GOOD = r"good|ok|valid|normal|g$"
_BAD = r"bad|uncertain|suspect|questionable|invalid|doubtful|stale|error|fail|not good|[bu]$"
_MOST_CODES = 12  # a column with more distinct values is a signal, whatever its name
_OPC_GOOD = 192  # OPC DA has bad codes under 64, uncertain ones under this, and good ones to 255


def is_quality(table: Table, column: int) -> bool:
    """Whether a column holds flags of quality, by its name or by its words."""
    cells = table.frame.iloc[:5000, column].dropna().unique()
    if table.units[column].strip("%- ") or not 0 < len(cells) <= _MOST_CODES + 90 * (
        key(table.names[column]) == "confidence"
    ):
        return False
    words = [str(cell).strip().lower() for cell in cells]
    if _NAME.fullmatch(key(table.names[column])):
        return not any(re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", word) for word in words)
    return "good" in words and not any(re.fullmatch(r"[-\d.,]+", word) for word in words)


def flagged(table: Table, column: int) -> Array:
    """A mask of the rows that a column of flags does not call good. An empty flag is good."""
    codes, distinct = table.frame.iloc[:, column].factorize()
    words = [str(word).strip().lower().removesuffix(".0") for word in distinct]
    kind = match[2] if (match := _NAME.fullmatch(key(table.names[column]))) else ""
    numbers = np.array([float(word) if word.lstrip("-").isdecimal() else np.nan for word in words])
    good, bad = (np.array([bool(re.match(own, w)) for w in words], bool) for own in (_GOOD, _BAD))
    if set(words) <= {"true", "false"} and kind in ("good", "valid", "questionable"):
        bad = np.array(words) == ("true" if kind == "questionable" else "false")
    elif kind in ("substituted", "confidence"):  # the second is a percentage
        bad = numbers < 50 if kind == "confidence" else np.zeros(len(words), bool)
    elif good.any():
        bad = ~good
    elif ((numbers >= _OPC_GOOD) & (numbers < 256)).any():
        bad = ~(numbers % 256 >= _OPC_GOOD)
    elif 0 in numbers and np.all((numbers <= 0) | (numbers > 255)):  # as in PI and OPC UA
        bad = numbers != 0
    elif not bad.any():  # each historian has codes of its own, so the commonest counts as good
        bad = np.arange(len(words)) != np.bincount(codes[codes >= 0], minlength=1).argmax()
        bad |= (codes < 0).mean() > 0.5
    return np.r_[bad, False][codes]


def flags_of(table: Table, values: list[int], flags: list[int]) -> dict[int, list[int]]:
    """The columns of flags that speak for each column of values.

    A flag belongs to the tag that its name starts with, or else to the tag before it. If all the
    flags stand together at one end of the table, they speak for every tag.
    """
    found: dict[int, list[int]] = {k: [] for k in values}
    apart = any(min(values) < k < max(values) for k in flags)
    for k in flags:
        stem = match[1] if (match := _NAME.fullmatch(key(table.names[k]))) else None
        named = [
            own for own in values if stem and f"{key(table.names[own])}_".startswith(f"{stem}_")
        ]
        before = [own for own in values if own < k][-1:]
        if min(flags) < min(values):
            before = [own for own in values if own > k][:1]
        for own in named or (before if apart else values):
            found[own].append(k)
    return found

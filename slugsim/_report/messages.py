"""Warnings and errors in the units that the reader chose.

Messages are written and saved in metric units. They are converted as text, so that those of saved
results and of a study's workers follow too. What stands in quotes is the user's own, or is to be
typed, and stays as it is.
"""

import re

from slugsim import _dimensions as k
from slugsim._report.display import Display

_MILLIMETRES = k.Kind("m", k.Scale("mm", 1e-3), k.BORE.field)
_KINDS = {
    kind.scale("si").label: kind
    for kind in (
        *(k.LENGTH, _MILLIMETRES, k.VOLUME, k.VELOCITY, k.LIQUID_RATE, k.MASS_RATE, k.DENSITY),
        *(k.PRESSURE, k.PRESSURE_DIFFERENCE, k.TEMPERATURE, k.FORCE, k.TIME),
        k.TEMPERATURE_DIFFERENCE,
    )
} | {"kg/m^3": k.DENSITY}
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"
_QUANTITY = re.compile(
    r"""(?<!\w)'.*?'(?!\w)|"[^"]*"|"""
    rf"(?<![\w./\\-])(?:({_NUMBER})( to | and ))?({_NUMBER}) "
    rf"({'|'.join(map(re.escape, sorted(_KINDS, key=len, reverse=True)))})(?![\w/^*]|\.\w)"
)


def in_units(message: str, show: Display) -> str:
    """The message with each quantity as the tables of this display would give it."""

    def converted(found: re.Match[str]) -> str:
        first, link, last, unit = found.groups()
        if not unit or (show.units == "si" and unit != "s"):
            return found[0]
        kind, texts = _KINDS[unit], []
        _, size, zero = kind.scale("si")
        for number in filter(None, (first, last)):
            figures = len(re.sub(r"e.*|\D", "", number).strip("0"))
            count = 3 if kind is k.TIME else max(figures, 3)
            texts.append(show.text(kind, float(number) * size + zero, count))
        return (link or "").join(texts)

    return _QUANTITY.sub(converted, message)

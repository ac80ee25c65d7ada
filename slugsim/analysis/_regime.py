"""The flow regime of a holdup trace, from its levels and its excursions.

The rules need no long record and no fast one. They follow descriptions of measured traces, and were
adjusted on synthetic ones.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slugsim._jit import Array
from slugsim.analysis._distribution import Distribution
from slugsim.analysis._signal import denoised, is_flat, noise_level, present

VERDICTS = {
    "bubbly": "bubbly",
    **dict.fromkeys(("plug", "slug", "churn"), "intermittent"),
    **dict.fromkeys(("stratified", "wavy", "annular"), "separated"),
    "unclear": "unclear",
}
_FULL = 0.62  # a trace whose median is above this is mostly liquid
_BRIDGING = 0.72  # a peak above this has filled the pipe
_LEANEST_SLUG = 0.4  # an upper level below this is a wave
_DIP = 0.2  # a long bubble takes at least this from the holdup
# Peaks count as reaching one level if the lower ones rise this share of the higher ones' rise.
_ALIKE = 0.68
_FEWEST = 3  # the fewest slugs that make a pattern
_THIN = 0.24  # an annulus holds less than this
_STEEP = math.radians(20)  # no flat layer is seen on a steeper climb


@dataclass(frozen=True)
class Regime:
    """A verdict, "intermittent", "bubbly", "separated" or "unclear", and the evidence for it.

    `pattern` is the finer class: "bubbly", "plug", "slug", "churn", "stratified", "wavy" or
    "annular". `confidence` runs from 0.5, on the edge of the rule that gave the verdict, to 1 well
    inside it. It is a score and no probability, and 0 for "unclear".
    """

    verdict: str
    evidence: tuple[str, ...]
    pattern: str = "unclear"
    confidence: float = 0.0


def _peaks(values: Array, enter: float, leave: float) -> Array:
    """The top of each excursion that passes `enter`, and ends below `leave`."""
    starts = np.flatnonzero(np.diff(values > leave, prepend=False) & (values > leave))
    tops = np.maximum.reduceat(values, starts) if starts.size else values[:0]
    return tops[tops > enter]


def _intermittent(values: Array, low: float, high: float, evidence: list[str]) -> str:
    inside = values[values > 0.5 * (low + high)]
    body, share = float(np.median(inside)), inside.size / values.size
    evidence.append(f"It is near {body:.2f} for {share:.0%} of the time.")
    if body > 0.95 or (body > 0.85 and share > 0.7):
        return "plug"
    return "churn" if (body < 0.55 and share > 0.25) or (body < 0.8 and share > 0.6) else "slug"


def _skewness(values: Array) -> float:
    return float(np.mean((values - values.mean()) ** 3) / values.std() ** 3)


def _separated(values: Array, noise: float, evidence: list[str]) -> str:
    mean, spread = float(values.mean()), float(values.std())
    skew = _skewness(values)
    evidence.append(f"It varies by {spread:.2g} about {mean:.2f}, with a skewness of {skew:.1f}.")
    if spread < 0.06 * min(mean, 1 - mean) or (spread < 1.15 * noise and skew < 0.3):
        return "stratified" if mean > 0.03 else "annular"
    # Disturbance waves follow each other closely; those of a layer stand alone.
    return "annular" if mean < _THIN and skew < 1.9 and (skew > 0.5 or mean < 0.06) else "wavy"


class _Levels(NamedTuple):
    """The low, median and high levels of a trace, without its rarest extremes."""

    low: float
    middle: float
    high: float


def _mostly_liquid(
    values: Array, levels: _Levels, modes: Distribution, evidence: list[str]
) -> tuple[str, float]:
    low, middle, high = levels
    depth, span = middle - low, high - low
    if middle < 0.88 and values.std() < 0.09 * (1 - middle):
        evidence.append("It is too calm for so much gas to be in bubbles.")
        return "stratified", 0.3
    if depth < _DIP and not modes.slug_holdup - modes.film_holdup > 0.12:
        evidence.append("Its dips are too small for long bubbles.")
        return "bubbly", min(_DIP - depth, middle - _FULL) / 0.1
    dips = _peaks(-values, -(low + 0.35 * span), -(low + 0.6 * span)).size
    evidence.append(f"It dips deeply {dips} times.")
    pattern = _intermittent(values, low, high, evidence) if dips >= _FEWEST - 1 else "unclear"
    return pattern, min(max(depth - _DIP, 0.02) / 0.15, dips / 8)


def _mostly_gas(
    values: Array, levels: _Levels, modes: Distribution, noise: float, evidence: list[str]
) -> tuple[str, float]:
    low, middle, high = levels
    span = high - low
    rise = high - middle if high - middle > 0.4 * span else span
    base = high - rise
    peaks = _peaks(values, base + 0.35 * rise, base + 0.2 * rise)
    lower, upper = np.percentile(peaks, [25, 80]) if peaks.size else (high, high)
    evidence.append(f"Its {peaks.size} peaks mostly reach {lower:.2f} to {upper:.2f}.")
    alike, enough = (lower - base) / max(upper - base, 1e-9), peaks.size >= _FEWEST
    # Lean slugs do not fill the pipe, but they reach one level, and waves reach any.
    lean = modes.slug_holdup >= _LEANEST_SLUG and alike > _ALIKE
    if span > _DIP and (upper > _BRIDGING or lean):
        margin = min(max((upper - _BRIDGING) / 0.1, (alike - _ALIKE) / 0.3), peaks.size / 8)
        return (_intermittent(values, base, high, evidence) if enough else "unclear"), margin
    pattern = _separated(values, noise, evidence)
    # The crests of a layer's waves stand out from it, but those of a froth do not.
    swing, skew = values.std() / max(middle, 1e-9), _skewness(values)
    restless = values.std() > 1.3 * noise and swing > (0.2 if skew > 0.2 else 0.1) and skew < 1.35
    if restless and span > _DIP and values.mean() > 0.2:
        evidence.append("Large waves follow each other on a thick film, with no calm between.")
        return ("churn" if enough else "unclear"), 0.2
    return pattern, min((_BRIDGING - upper) / 0.2, (_FULL - middle) / 0.1)


def _choose(
    values: Array, modes: Distribution, noise: float, evidence: list[str]
) -> tuple[str, float]:
    """The pattern, and the margin of its verdict: 0 on the edge and 1 well inside."""
    low, middle, high = levels = _Levels(*np.percentile(values, [0.3, 50, 99.7]).tolist())
    evidence.append(f"Holdup lies between {low:.2f} and {high:.2f}, with a median of {middle:.2f}.")
    if np.isfinite(modes.slug_holdup):
        evidence.append(
            f"It has two modes, at {modes.film_holdup:.2f} and {modes.slug_holdup:.2f}."
        )
    if noise > 0.8 * values.std() and noise > 0.06:
        evidence.append("It is mostly noise.")
        return "unclear", 0.0
    if middle > _FULL:
        return _mostly_liquid(values, levels, modes, evidence)
    return _mostly_gas(values, levels, modes, noise, evidence)


def _on_a_climb(values: Array, evidence: list[str]) -> str:
    """The pattern of a trace that looks like a layer's, in a pipe that cannot hold one."""
    evidence.append("No flat layer can lie in so steep a climb.")
    if (mean := values.mean()) < _THIN:
        return "annular"
    return "bubbly" if mean > _FULL else "churn"


def judge(holdup: Array, modes: Distribution, inclination: float = math.nan) -> Regime:
    """The flow regime of a trace whose holdup distribution is already known."""
    if is_flat(present(holdup)):
        return Regime("unclear", ("The trace is flat.",))
    values, evidence = present(denoised(holdup)), list[str]()
    pattern, margin = _choose(values, modes, noise_level(values), evidence)
    if pattern in ("stratified", "wavy") and inclination > _STEEP:
        pattern = _on_a_climb(values, evidence)
    elif pattern == "stratified" and values.mean() > _FULL and math.isnan(inclination):
        evidence.append("In a riser it would be bubbly flow. Give the inclination to tell.")
    confidence = 0.5 + 0.5 * float(np.clip(margin, 0, 1)) if pattern != "unclear" else 0.0
    return Regime(VERDICTS[pattern], tuple(evidence), pattern, confidence)

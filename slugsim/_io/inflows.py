"""A logged rate or totaliser as an unbroken record of the liquid that arrived."""

import numpy as np

from slugsim._errors import Notice
from slugsim._io.compression import Tag
from slugsim._io.historian import Export
from slugsim._jit import Array

_EMPTIED = 0.1  # a totaliser that falls to under this share of its reading has not run backwards
_JUMP = 50  # times the median rise, past which a fall is no backflow either
_SHORT_GAP = 3.5  # usual steps, across which a rate is joined by a straight line


def _rises(values: Array) -> tuple[float, float]:
    """The median rise of a totaliser from row to row, and a large one."""
    rises = (steps := np.diff(values))[steps > 0]
    usual, large = np.quantile(rises, [0.5, 0.9]) if rises.size else (0.0, 0.0)
    return usual, large


def mended_total(tag: Tag) -> Tag:
    """A totaliser without its dropouts, spikes and resets."""
    there, total = np.flatnonzero(~np.isnan(tag.values)), tag.present()[1]
    (usual, large), steps = _rises(total), np.diff(total)
    emptied = (total[1:] >= 0) & (total[1:] < _EMPTIED * total[:-1])
    falls = (emptied & ((total[1:] == 0) | (-steps > large))) | (-steps > _JUMP * usual)
    lost, resets, added = np.zeros(total.size, bool), 0, np.zeros(total.size)
    for k in np.flatnonzero(falls & (steps < 0)).tolist():
        back = np.flatnonzero(np.abs(steps[k + 1 :]) > -0.5 * steps[k])[:1] + k + 1
        before = np.flatnonzero(np.abs(steps[:k]) > -0.5 * steps[k])[-1:]
        spikes = before.size and steps[before[0]] > 0 < total[k + 1] >= total[before[0]]
        # A totaliser that was reset comes back to its old reading too, but gradually.
        jumps = back.size and steps[back[0]] > _JUMP * usual * (back[0] > k + 10)
        if spikes and total[k + 1] - total[before[0]] < -steps[k]:
            lost[before[0] + 1 : k + 1] = True
        elif jumps and total[back[0] + 1] >= total[k]:
            lost[k + 1 : back[0] + 1] = True
        elif emptied[k]:
            resets += 1
            added[k + 1 :] += min(total[k + 1], large) - steps[k]
    values = tag.values.copy()
    values[there] = np.where(lost, np.nan, total + added)
    tag = tag._replace(values=values)
    if lost.any():
        message = f"it drops out or spikes in {lost.sum()} of its rows, which were left out."
        tag = tag.noting("totaliser_repaired", message)
    if resets:
        message = f"it starts again from zero in {resets} of its rows, and was added up across."
        tag = tag.noting("totaliser_repaired", message)
    return tag


def _with_doubts(export: Export, tag: Tag) -> Tag:
    """Warn of what in a totaliser may be no real surge. It still counts, which is the safe side."""
    (time, total), steps = tag.present(), np.diff(tag.present()[1])
    usual, large = _rises(total)
    if (steps == 0).mean() > 0.3 and usual and (steps[steps > 0] < 1.01 * usual).mean() > 0.9:
        message = f"it counts in steps of {usual:.3g} m³, so its surge may be that much too large."
        return tag.noting("totaliser_doubtful", message)
    for k in np.flatnonzero((steps[1:] > 10 * large) & (steps[:-1] == 0))[:1] + 1:
        message = (
            f"it stands still and then jumps by {steps[k]:.3g} m³ at {export.when(time[k + 1])}. "
            "That counts as a surge. If the reading was only frozen, remove those rows."
        )
        tag = tag.noting("totaliser_doubtful", message)
    return tag


def _bridged_rate(tag: Tag) -> tuple[Array, Array]:
    """A long gap has the mean rate, since a straight line between two slugs would make a third."""
    (time, rate), gaps = tag.present(), tag.gaps()
    long = gaps[np.diff(gaps)[:, 0] > _SHORT_GAP * (step := np.median(np.diff(time)))]
    known = np.diff(time) * ~np.isin(time[:-1], long[:, 0])
    mean = np.average(0.5 * (rate[1:] + rate[:-1]), weights=known + 1e-300)
    added = (long + (step, -step)).ravel()
    at = np.searchsorted(time, added)
    return np.insert(time, at, added), np.insert(rate, at, mean)


def unbroken(export: Export, tag: Tag, is_total: bool) -> Tag:
    """A tag in SI with no gaps, and with a warning of what those that it had could hide."""
    tag = _with_doubts(export, mended_total(tag)) if is_total else tag
    time, values = tag.present()
    if gaps := export.gaps_of(tag):
        highest = np.max(np.diff(values) / np.diff(time) if is_total else values)
        how = "A gap's volume is spread evenly" if is_total else "A gap is filled with usual rates"
        message = (
            f"{gaps} {how}, so a surge in it is missed. At the highest logged rate, the longest "
            f"could hide {highest * np.diff(tag.gaps()).max():.3g} m³."
        )
        tag = tag._replace(notices=(*tag.notices, Notice("history_gap", message)))
        time, values = (time, values) if is_total else _bridged_rate(tag)
    return tag._replace(time=time, values=values)

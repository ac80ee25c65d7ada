"""The runs of an envelope's map: a coarse grid or a table, and more where the verdict changes."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from slugsim._case import model
from slugsim._case.keys import about
from slugsim._case.setup import Setup
from slugsim._dimensions import PLAIN, Kind
from slugsim._errors import InputError, Notice
from slugsim._flow.point import ATMOSPHERE
from slugsim._jit import Array
from slugsim._report.blocks import words
from slugsim._results.case import kind_of_key
from slugsim._results.searches import MapAxis
from slugsim._study.axes import Axis, Span
from slugsim._study.cures import has_stopped
from slugsim._study.design import Settings, design_of
from slugsim._study.rows import Row
from slugsim._study.searches import Search, quick_settings
from slugsim._units import KINDS, Measure

RATE = "rate_share"
_GRID, _ROUNDS, _IN_ROUND = 5, 3, 8  # the levels on each axis, and the runs that refine the map
_RETRIES, _LONGER = 2, 4.0  # times the duration, for a run that is too short to tell
_WIDE = 4.0  # the ratio of a range's ends from which its runs are spaced by ratio


def verdict_of(row: Row) -> str:
    """What a run says of its point. Trips count ahead of the cycle that causes them."""
    if has_stopped(row):
        return "stops"
    if row["status"] != "ok":  # a vessel whose drain is under the mean inflow floods
        return "trips" if "below the mean inflow" in row["reason"] else "failed"
    if row["trips"] > 0:
        return "trips"
    return {1.0: "calm", 0.0: "cycles"}.get(row["stable"], "undecided")


def _decided(asked: list[Settings]) -> Search[list[Row]]:
    """The rows of these runs. One that is too short for a verdict is run again for longer."""
    rows = yield asked
    for _ in range(_RETRIES):
        short = [k for k, row in enumerate(rows) if verdict_of(row) == "undecided"]
        longer = (Measure(_LONGER * rows[k]["duration"], "time") for k in short)
        again = yield [
            asked[k] | {"tracking.duration": t} for k, t in zip(short, longer, strict=True)
        ]
        for k, row in zip(short, again, strict=True):
            rows[k] = row
    return rows


class Mapped(NamedTuple):
    """The runs of a map, with the columns that place them."""

    rows: list[Row]
    columns: dict[str, Array]
    kinds: dict[str, Kind]
    axes: list[MapAxis]


def _axis(span: Span, label: str, own: float | None, kind: Kind) -> MapAxis:
    values = {"start": span.start, "end": span.end, "own": own}
    named = {"column": span.key, "label": label, **values, "logarithmic": span.logarithmic}
    return MapAxis(named, dict.fromkeys(values, kind))


def _scaled_rates(case: Setup, share: float, others: Settings) -> tuple[str, Settings]:
    """What the map's first axis is for this case, and the values at a share of the case's own.

    `others` are the values of the second axis.
    """
    flow, values = case.model.flow, Settings()
    if flow.inlet_pressure and flow.outlet_pressure:
        outlet = getattr(others.get("flow.outlet_pressure"), "value", flow.outlet_pressure)
        inlet = outlet + share * (flow.inlet_pressure - flow.outlet_pressure)
        return "Driving pressure difference", {"flow.inlet_pressure": Measure(inlet, "pressure")}
    for name in model.Rates.model_fields:
        if (rate := getattr(flow, name)) is not None:
            rate = rate if isinstance(rate, Measure) else Measure(rate, "mass rate")
            values[f"flow.{name}"] = rate._replace(value=share * rate.value)
    for k, well in enumerate(case.model.wells):
        index = Measure(share * well.productivity_index, "productivity index")
        values[f"wells.{k}.productivity_index"] = index
    if not values:
        raise InputError("the case has no rate in [flow] and no wells. Give a table of its rates.")
    return "Productivity of the wells" if case.model.wells else "Rate", values


def _default_span(case: Setup) -> Span:
    """The choke's opening if the line has a valve, and else the outlet's pressure."""
    pipe, vessel = case.model.pipe, case.model.sizing.vessel
    if pipe.choke_cv:
        return Span("pipe.choke_opening", min(0.2 * (pipe.choke_opening or 1.0), 0.1), 1.0)
    if not (own := case.model.flow.outlet_pressure):
        raise InputError("the case has no choke and no outlet pressure. Give vary and between.")
    highest = min(3 * own, (vessel and vessel.high_trip_pressure) or math.inf)
    return Span("flow.outlet_pressure", max(0.7 * own, min(own, ATMOSPHERE)), highest, "pressure")


def _own_value(case: Setup, span: Span) -> float | None:
    def entry(table: Any, name: str) -> Any:
        if not isinstance(table, list):
            return getattr(table, name, None)
        by_name = {getattr(own, "name", None): own for own in table}
        return (by_name | {str(k): own for k, own in enumerate(table)}).get(name)

    value: Any = reduce(entry, span.key.split("."), case.model)
    if isinstance(value, Measure):
        return value.value if KINDS[value.kind][0] == span.unit else None
    return 1.0 if value is None and span.key == "pipe.choke_opening" else value


def _differing(places: Array, verdicts: Sequence[str]) -> list[tuple[float, float]]:
    """The middles of the longest lines between neighbouring runs whose verdicts differ."""
    from scipy.spatial import Delaunay

    lines = {pair for own in Delaunay(places).simplices for pair in combinations(sorted(own), 2)}
    middles: list[tuple[float, float]] = []
    for a, b in sorted(lines, key=lambda pair: (-math.dist(*places[list(pair)]), pair)):
        middle, length = 0.5 * (places[a] + places[b]), math.dist(places[a], places[b])
        apart = all(math.dist(middle, other) > 0.35 * length for other in (*places, *middles))
        if verdicts[a] != verdicts[b] and apart:
            middles.append(tuple(middle.tolist()))
    return middles[:_IN_ROUND]


def over_rate(case: Setup, rates: Any, vary: str | None, between: Any) -> Search[Mapped]:
    """The search that maps the rate against one more key. Bad arguments are refused at once."""
    if (vary is None) != (between is None):
        raise InputError("vary and between go together. Give both, or neither.")
    with about("rates"):
        ends = np.array(rates, dtype=object)
        if ends.shape != (2,) or not all(isinstance(x, int | float) for x in ends):
            raise InputError("give two shares of the case's own rate, such as 0.25 and 2.")
        if not 0 < ends[0] < ends[1] < math.inf:
            raise InputError("the two shares must be above zero, with the lower one first.")
        label, scaled = _scaled_rates(case, 1.0, {})
    span = Span.of(vary, between) if vary else _default_span(case)
    if span.key in scaled:
        raise InputError(f"vary: {span.key} is already the map's first axis. Choose another key.")
    spans = [Span(RATE, float(ends[0]), float(ends[1])), span]
    for k, (low, high) in enumerate(sorted(own[1:3]) for own in spans):
        spans[k] = spans[k]._replace(logarithmic=0 < _WIDE * low <= high)
    return _refined(case, label, *spans)


def _refined(case: Setup, label: str, rate: Span, span: Span) -> Search[Mapped]:
    fixed = quick_settings(case)
    levels = np.linspace(0, 1, _GRID).tolist()
    new, places, rows = [(x, y) for x in levels for y in levels], list[Any](), list[Row]()
    own = _own_value(case, span)
    if own is not None and all(0 <= x <= 1 for x in (rate.place_of(1.0), span.place_of(own))):
        new = list(dict.fromkeys([*new, (rate.place_of(1.0), span.place_of(own))]))
    for _ in range(1 + _ROUNDS):
        pairs = ((float(rate.numbers([x])[0]), span.settings(y)) for x, y in new)
        rows += yield from _decided([fixed | _scaled_rates(case, x, y)[1] | y for x, y in pairs])
        places += new
        new = _differing(np.array(places), list(map(verdict_of, rows)))
    kind, (xs, ys) = kind_of_key(span.key, span.unit), zip(*places, strict=True)
    axes = [
        _axis(rate, f"{label}, as a share of the case's own", 1.0, PLAIN),
        _axis(span, span.key, own, kind),
    ]
    columns = {RATE: rate.numbers(xs), span.key: span.numbers(ys)}
    return Mapped(rows, columns, {span.key: kind}, axes)


def over_table(case: Setup, table: Path, notices: list[Notice]) -> Search[Mapped]:
    """The search that runs each row of a table, and between rows whose verdicts differ."""
    design = design_of(case.with_values({"study": {"table": str(table.resolve())}}))
    notices += [notice for notice in design.notices if notice.code != "label_columns"]
    return _between_rows(case, design.axes)


def _at(axis: Axis, places: Sequence[float]) -> Axis:
    """A column at places between its rows. One of text keeps the row before."""
    before = axis.at(np.floor(places).astype(int))
    if axis.choices is not None:
        return before
    between = np.interp(places, np.arange(axis.numbers.size), axis.numbers)
    return replace(axis, numbers=np.where(np.mod(places, 1) > 0, between, before.numbers))


def _between_rows(case: Setup, axes: list[Axis]) -> Search[Mapped]:
    fixed = quick_settings(case)
    keys = [axis for axis in axes if not axis.is_label]
    smooth = all(a.choices is None and np.isfinite(a.numbers).all() for a in keys)
    new, found = [float(row) for row in range(axes[0].numbers.size)], dict[float, Row]()
    for _ in range(1 + _ROUNDS * smooth):
        values = [{a.key: _at(a, [place]).setting(0) for a in keys} for place in new]
        given = [{k: v for k, v in own.items() if v is not None} for own in values]
        rows = yield from _decided([fixed | own for own in given])
        found = dict(sorted((found | dict(zip(new, rows, strict=True))).items()))
        new = [
            (a + b) / 2 for a, b in pairwise(found) if verdict_of(found[a]) != verdict_of(found[b])
        ]
    places = list(found)
    columns = {a.key: _at(a, places).column() for a in axes}
    kinds = {a.key: kind_of_key(a.key, a.unit) for a in axes}
    rising = (
        a.key for a in axes if a.is_label and not a.choices and np.all(np.diff(a.numbers) > 0)
    )
    if (name := next(rising, "row_of_table")) not in columns:
        columns = {name: np.add(places, 1), **columns}
    span = Span(name, float(columns[name][0]), float(columns[name][-1]))
    return Mapped(list(found.values()), columns, kinds, [_axis(span, words(name), None, PLAIN)])

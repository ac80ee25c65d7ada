"""The table inside a printed survey report, which has text above it and below it."""

import re
from pathlib import Path

import numpy as np

from slugsim._arrays import spans
from slugsim._errors import Notice
from slugsim._io import layout
from slugsim._io.tables import Table, parse_table
from slugsim._io.text import read_text

_HEADER_LINES = 4
_WORDS = re.compile(r"[^\s|]+")


def _cells(line: str, separator: str) -> list[str]:
    return layout.split([line], separator)[0] if separator != " " else _WORDS.findall(line)


def _count_numbers(cells: list[str]) -> int:
    """The numbers in a row of the table, and 0 for a line that is mostly words."""
    count = sum(map(layout.is_value, cells))
    return count if count >= max(2, 0.7 * sum(map(bool, cells))) else 0


def _over_columns(line: str, row: str) -> list[str]:
    """A header line's words, each with the column of an aligned `row` that it stands over."""
    words, columns = list(_WORDS.finditer(line)), list(_WORDS.finditer(row))
    if len(phrases := re.split(r"\s{2,}", line.strip("#% "))) == len(columns):
        return phrases
    middles, found = np.array([sum(own.span()) for own in columns]), [""] * len(columns)
    for k, word in enumerate(words):
        place = k if len(words) == len(columns) else np.abs(middles - sum(word.span())).argmin()
        found[place] += f" {word[0]}"
    return found


def _log_curves(text: str) -> list[str]:
    """The headers of a well log in the LAS format, or none."""
    section = re.search(r"(?ims)^~C[^\n]*\n(.*?)^~", text)
    curves = re.findall(r"(?m)^ *(\w+) *\.(\S*)", section[1]) if section else []
    return [f"{name} [{'ft' if unit == 'F' else unit.lower()}]" for name, unit in curves]


def _with_stated_unit(names: list[str], text: str) -> list[str]:
    """Petrel's trace of a well says above its table in which unit the depths are."""
    stated = re.search(r"(?m)^#.*DEPTH.* (m|ft|ftUS)-UNITS", text)
    return [f"{n} [{stated[1]}]" if stated and n in ("MD", "TVD", "Z") else n for n in names]


def table_in_report(path: Path) -> Table | None:
    """The rows of numbers, under the lines that head them. None if there are none."""
    text, notices = read_text(path)
    lines = [(k, own) for k, own in enumerate(text.split("\n")) if own.strip("-=_+|#*,; \t")]
    counts = {mark: [_count_numbers(_cells(own, mark)) for _, own in lines] for mark in "\t;, "}
    separator = max(counts, key=lambda mark: sum(counts[mark]))
    width = int(np.bincount([0, *counts[separator]], [0, *counts[separator]]).argmax())
    if not width or np.diff(runs := spans(np.array(counts[separator]) == width)).max() < 2:
        return None
    # A row with a bad cell is no heading, and must not be passed over.
    inside = [_cells(own, separator) for _, own in lines[max(runs[0, 0] - 1, 0) : runs[-1, 1] + 1]]
    for own in filter(None, inside):
        count = sum(map(layout.is_value, own))
        starts_a_row = layout.is_value(own[0]) and (separator != " " or len(own) + 1 >= width)
        if count != width and (starts_a_row or count + 1 == width >= len(own)):
            return None
    # The table may be printed over several pages, each with its own heading.
    runs = runs[np.diff(runs)[:, 0] > 1]
    rows, header = [k for a, b in runs for k in range(a, b)], list[list[str]]()
    for _, line in lines[max(rows[0] - _HEADER_LINES, 0) : rows[0]][::-1]:
        cells = _cells(line, separator)
        remark = ":" in line or (header and line.startswith("#"))
        if remark or sum(map(bool, cells)) < 2 or any(map(layout.is_value, cells)):
            break
        header.insert(0, _over_columns(line, lines[rows[0]][1]) if separator == " " else cells)
    body = [_cells(lines[k][1], separator) for k in rows]
    size = max(map(len, body))
    names = [" ".join(own[k].strip() for own in header if own[k:]).strip() for k in range(size)]
    names = _log_curves(text) or _with_stated_unit(names, text)
    names = [name or f"column {k + 1}" for k, name in enumerate(names)]
    table = parse_table("\n".join("\t".join(row) for row in [names, *body]), str(path))
    table.frame.index = np.array([0, 0, *(lines[k][0] + 1 for k in rows)])[table.frame.index]
    message = (
        f"{path.name}: the {len(rows)} rows of numbers from line {lines[rows[0]][0] + 1} to "
        f"{lines[rows[-1]][0] + 1} were taken as its table, and the rest was left out."
    )
    table.notices += [*notices, Notice("route_assumed", message)]
    return table

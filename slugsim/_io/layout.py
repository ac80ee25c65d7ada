"""Find the separator, the header and the decimal mark of a table as people save it."""

import csv
import re
from collections.abc import Container, Iterable
from typing import NamedTuple

from slugsim._errors import InputError

Rows = list[list[str]]
SAMPLE_LINES = 400
MISSING = frozenset(["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "—", "–", "?"])
_VALUE = re.compile(
    r"[-+−]?([.,]?\d[\d.,]*|\d{1,3}([\s'’]\d{3})+([.,]\d*)?)([eEdD][-+]?\d+)?\s?%?"
    r"|\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T,]+\d\d?:[\d:.,]+.{0,10})?"
    r"|\d+:\d\d[\d:.,]*( ?[AaPp][Mm])?"
    r"|(\d\d?[- ][A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?,?)[- ]\d{2,4}([ T,]+\d\d?:[\d:.,]+.{0,10})?"
)
_QUANTITY = re.compile(r"[-+]?[\d.,]+ ?[^\d\s.,].{0,14}")
_UNIT_IN_HEADER = re.compile(r"(.*?)[\s_,]*(?:\[(.*)\]|\((.*)\))\s*")
_UNIT_ROW = re.compile(r"(?i)(value |eng(ineering)? ?)?units?( of measure)?:?")
_MEASURES = re.compile(r"(?i)void|hold.?up|fraction|[\[(].+[\])]")
_BARE_UNIT = re.compile(
    r"(?i)[\[(].*[\])]|[-%1]|°.?|[a-zµ]{1,3}[23²³]?|psi[ga]|bar[ga]|volts?|counts?"
    r"|\S{1,6}[/*·]\S{1,6}|(mole?|wt|weight|mass|vol) ?%"
)


class Layout(NamedTuple):
    """Where a table's data start, and what its columns are called."""

    first_row: int
    names: list[str]
    units: list[str]


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, date or time."""
    return len(cell) < 60 and _VALUE.fullmatch(cell) is not None


def split(lines: Iterable[str], separator: str) -> Rows:
    """One row of trimmed cells for each line. A space stands for any run of blanks."""
    rows = []
    for line in lines:
        text = line.replace("\t", " ").strip() if separator == " " else line
        try:
            row = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
        except csv.Error:
            row = [text]
        rows.append([cell.strip() for cell in row])
    return rows


def with_tabs(text: str) -> str:
    """The text with tabs between its columns, if dashes underline them as in SQL tools."""
    if not (rule := re.search(r"(?m)^-{2,}( +-{2,})+ *$", text[:3000])):
        return text
    starts = [own.start() for own in re.finditer("-+", rule[0])]
    lines = text.split("\n")
    sample = text[rule.end() : rule.end() + 3000].split("\n")[:-1]
    if any(line[k - 1 : k].strip() for line in sample for k in starts[1:]):
        return text
    cuts = [slice(a, b) for a, b in zip(starts, [*starts[1:], None], strict=True)]
    return "\n".join(
        "\t".join(line[cut].strip() for cut in cuts) for line in lines if line != rule[0]
    )


def find_separator(lines: list[str], source: str) -> str:
    """The separator that leaves the most cells readable. A single column gets a tab."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    body = filled[len(filled) // 2 :]

    def score(separator: str) -> float:
        rows = split(body, separator)
        if sum(len(row) > 1 for row in rows) <= len(rows) / 2:
            return 0.0
        cells = [cell for row in rows for cell in row if cell]
        readable = sum(map(is_value, cells)) / max(len(cells), 1)
        # Tabs and semicolons seldom occur by chance; commas and blanks do.
        return readable + {",": 0.02, " ": 0.01}.get(separator, 1.0)

    separator = max("\t;|, ", key=score)
    if separator == " ":
        # Blanks also part a value from its unit, but then the header splits into another number of
        # cells.
        commas, blanks = ({len(row) for row in split(filled, mark)} for mark in ", ")
        listed = all(", " in line for line in filled)
        if len(commas) == 1 < min(commas) and (len(blanks) > 1 or listed):
            separator = ","
    if not score(separator) or (separator == " " and all(is_value(x.strip()) for x in body) and
                                any(":" in x for x in body)):  # fmt: skip
        return "\t"
    pairs = [re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", line.strip()) for line in filled]
    if separator == "," and all(pairs[len(pairs) // 2 :]):
        titles = [line for line, pair in zip(filled, pairs, strict=True) if not pair]
        if not titles:
            raise InputError(
                f"{source}: '{body[0]}' may be two columns or one with a decimal comma. "
                "Add a header row."
            )
        if len(split(titles[-1:], ",")[0]) == 1:
            return "\t"
    return separator


def split_header(cell: str) -> tuple[str, str]:
    """Split a header cell into its name and its unit."""
    match = _UNIT_IN_HEADER.fullmatch(cell) if len(cell) < 300 else None
    if match and match[1]:
        return match[1], (match[2] or match[3] or "").strip()
    return cell, ""


def _joined(
    groups: list[str], names: list[str], numeric: list[int], merged: bool
) -> list[str] | None:
    """One header from a row of groups over a row of names. None if they are not that.

    A group's cell stands over its first column. Without a spreadsheet's word that it is `merged`,
    it must give a column its only name, or say what its columns measure.
    """
    groups, names = (row + [""] * (max(numeric) + 1 - len(row)) for row in (groups, names))
    units = all(not cell or _BARE_UNIT.fullmatch(cell) for cell in names) and all(
        groups[c] for c in numeric
    )
    if units or any(map(is_value, groups)) or not any(groups[1:]) or sum(map(bool, names)) < 2:
        return None
    only = any(groups[c] and not names[c] for c in numeric)
    spans = any(not groups[c] and any(groups[1:c]) for c in numeric)
    measured = any(map(_MEASURES.search, groups[1:])) or any(c.endswith("%") for c in names)
    if not (merged or only or (spans and measured)):
        return None
    header, group = [], ("", "")
    for k, cell in enumerate(names):
        group = (
            split_header(groups[k])
            if k < len(groups) and groups[k]
            else group
            if k > 1 and cell
            else ("", "")
        )
        name, unit = split_header(cell)
        name, unit = f"{group[0]} {name}".strip(), unit or group[1]
        header.append(f"{name} [{unit}]" if unit else name)
    return header


def find_layout(rows: Rows, source: str, merged: Container[int] = ()) -> Layout:
    """Pass over title rows and find the header, with its units in brackets or in a second row.

    `merged` has the rows of a spreadsheet in which a cell spans some of the columns.
    """
    filled = [(i, row) for i, row in enumerate(rows) if any(row)]
    body = [row for _, row in filled[len(filled) // 2 :]]
    width = max((len(row) for row in body), default=0)

    def columns_of(test: re.Pattern[str]) -> list[int]:
        cells = [
            [r[k] for r in body if k < len(r) and r[k].lower() not in MISSING] for k in range(width)
        ]
        return [
            k
            for k, c in enumerate(cells)
            if sum(bool(test.fullmatch(x[:60])) for x in c) > len(c) / 2
        ]

    test = _VALUE if columns_of(_VALUE) else _QUANTITY
    numeric = columns_of(test)

    def is_data(row: list[str]) -> bool:
        cells = [row[k] for k in numeric if k < len(row) and row[k].lower() not in MISSING]
        values = sum(bool(test.fullmatch(cell[:60])) for cell in cells)
        return values > len(cells) / 2 and not row[0].startswith("#")

    data = [is_data(row) for _, row in filled] + [True]
    start = next((k for k in range(len(filled)) if data[k] and data[k + 1]), None)
    if not numeric and len(filled) > 1:  # a table of names only
        start = 1
    if start is None:
        raise InputError(f"{source}: no rows of numbers were found. Check the file.")
    # A title such as "rate, 200, 1" can look like data, but then a row of names follows it.
    for k in range(start, min(len(filled) // 2, 60)):
        row = filled[k][1]
        if len(numeric) > 1 and all(c < len(row) and row[c][:1].isalpha() for c in numeric):
            named = any(row[c].lower() not in MISSING for c in numeric)
            if named and not any(row == earlier for _, earlier in filled[:k]) and k < 4 + start:
                start = k + 1
    above = [row for _, row in filled[:start] if not set("".join(row)) <= set("-=_ ")]
    above = [row for row in above if row[0] != "Number of Values:"]  # as PI DataLink counts them
    while above and len(numeric) > 1 and sum(map(bool, above[-1])) < 2 and len(above) > 1:
        above.pop()  # a remark between the header and the data
    first = filled[start][0]

    def names_columns(row: list[str]) -> bool:
        return all(c < len(row) and row[c] and not is_value(row[c]) for c in numeric)

    # A first row with a bad or missing cell is still data, if a real header stands above it.
    while start and above and above[-1] is filled[start - 1][1]:
        cells = [above[-1][c] for c in numeric if c < len(above[-1])]
        blank = all(cell.lower() in MISSING for cell in cells) and any(c.isalpha() for c in cells)
        if not (blank or any(map(is_value, cells))) or not any(map(names_columns, above[:-1])):
            break
        start, first = start - 1, filled[start - 1][0]
        above.pop()
    if not above:
        return Layout(first, [f"column {k + 1}" for k in range(width)], [""] * width)
    spanning = [row for i, row in filled[:start] if i in merged]
    for k in range(len(above) - 1, max(len(above) - 3, 0), -1) if numeric else ():
        if joined := _joined(above[k - 1], above[k], numeric, above[k - 1] in spanning):
            above[k - 1 : k + 1] = [joined]
            break
    header, second = above[-1], [""] * width
    for row in (row for row in above[:-1] if _UNIT_ROW.fullmatch(row[0])):
        second = ["", *row[1:]]
    if len(above) > 1 and not any(row[0] for row in above[-3:]) and 0 in numeric and (
        any(header) and all(not c or _BARE_UNIT.fullmatch(c) for c in header)
    ):  # fmt: skip
        header, second = above[-3:][0], header  # tags, any descriptions, and units
    named_above = len(above) > 1 and sum(map(bool, above[-2])) >= max(
        len(numeric), sum(map(bool, header))
    )
    are_units = not any(second) and all(not c or _BARE_UNIT.fullmatch(c) for c in header)
    if named_above and are_units and (len(numeric) > 1 or header[0][:1] in "[(%"):
        header, second = above[-2], [cell.strip("[]()") for cell in header]
    header = [header[0].lstrip("#% "), *header[1:]]
    parts = [split_header(" ".join(cell.split())) for cell in header]
    second += [""] * len(parts)
    return Layout(first, [n for n, _ in parts], [u or second[k] for k, (_, u) in enumerate(parts)])


def find_decimal(cells: Iterable[str], separator: str, source: str) -> str:
    """The decimal mark of a file's numbers. A file that could have either is refused."""
    doubtful = {}
    for cell in cells:
        if not re.fullmatch(r"[-+−]?[\d\s'’]*[.,][\d.,]*([eE][-+]?\d+)?\s?%?", cell[:60]):
            continue
        marks = re.findall(r"[.,]", cell)
        if re.fullmatch(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}", cell):
            doubtful[marks[0]] = cell
        elif len(set(marks)) == 2 or len(marks) == 1:
            return marks[-1]
        elif re.fullmatch(r"[-+−]?\d{1,3}([.,]\d{3})+", cell):
            return "," if marks[0] == "." else "."
    usual = "," if separator == ";" else "."
    for mark, cell in doubtful.items():
        if mark != usual:
            raise InputError(
                f"{source}: '{cell}' is ambiguous: '{mark}' may mark thousands or decimals. "
                "Save the numbers without a thousands separator, or with another count of decimals."
            )
    return usual

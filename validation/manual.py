"""The parts of the manual that come from the code: closures, results and the first picture."""

import ast
import inspect
import shutil
import tempfile
from collections.abc import Iterator
from typing import Any, get_args, get_origin

import slugsim
from slugsim._record import INHERITED, Named, Record, fields_of
from slugsim._results import (
    bends,
    calibration,
    dataset,
    line,
    searches,
    sizing,
    study,
    system,
    traces,
    tracking,
    vessels,
)
from validation.page import CASES, DOCS, table


def closure_tables() -> str:
    """One table for each kind."""
    closures, parts = slugsim.closures(), []
    for kind in dict.fromkeys(c.kind for c in closures):
        rows = [
            (f"`{c.name}`", c.summary, c.source, c.basis, c.fitted_range or "–")
            for c in closures
            if c.kind == kind
        ]
        parts.append(
            f"## {kind.capitalize()}\n\n"
            + table(("Name", "Form", "Source", "Basis", "Range"), rows)
        )
    return "\n".join(parts)


def descriptions(record: type[Record]) -> dict[str, str]:
    """The docstring under each field, inherited ones too."""
    found = {}
    for own in reversed(record.__mro__):
        if own.__module__.startswith("slugsim._results"):
            body: Any = ast.parse(inspect.getsource(own)).body[0].body
            for field, text in zip(body, body[1:], strict=False):
                if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr):
                    found[field.target.id] = " ".join(text.value.value.split())
    return found


def documented_records() -> Iterator[tuple[str, list[type[Record]]]]:
    """The title of each part of the page of results, and its records."""
    parts = {
        "Steady flow": line,
        "Transient runs": tracking,
        "Wells, the solved vessel and controllers": system,
        "Loads on bends": bends,
        "Surge and sizing": sizing,
        "Vessels": vessels,
        "Studies": study,
        "Searches and envelopes": searches,
        "Traces and scores": traces,
        "Data sets": dataset,
        "Calibration": calibration,
    }
    for title, module in parts.items():
        own = (c for c in vars(module).values() if getattr(c, "__module__", "") == module.__name__)
        yield title, [c for c in own if not c.__name__.startswith("_")]


def _holds(record: Any) -> str:
    if get_origin(record) is Named:
        inner = get_args(record)[0]
        is_record = isinstance(inner, type) and issubclass(inner, Record)
        return f"{_holds(inner)}, by name" if is_record else "by name"
    return f"[{record.__name__}](#{record.__name__.lower()})"


def _record_table(record: type[Record]) -> str:
    """Fields of a documented base class are left to its own table."""
    bases = [b for b in record.__bases__ if fields_of(b) and not b.__name__.startswith("_")]
    said, rows = descriptions(record), []
    for key, field in fields_of(record).items():
        if not any(key in fields_of(base) for base in bases):
            unit = field.kind.unit if field.kind and field.kind is not INHERITED else ""
            unit = ", ".join(filter(None, [field.record and _holds(field.record), unit]))
            name = f"`{key}`" + f" or `{field.attribute}`" * (key != field.attribute)
            rows.append(
                (name + " †" * field.sometimes, unit.replace("*", " "), said[field.attribute])
            )
    also = "".join(f" It has the fields of {_holds(base)} too." for base in bases)
    text = f"### {record.__name__}\n\n{' '.join((record.__doc__ or '').split())}{also}\n"
    return text + ("\n" + table(("Field", "Unit", "Meaning"), rows) if rows else "")


def result_tables() -> str:
    """One table for each record."""
    return "\n".join(
        f"## {title}\n\n" + "\n".join(map(_record_table, records))
        for title, records in documented_records()
    )


def overview() -> None:
    """The README's picture."""
    with tempfile.TemporaryDirectory() as folder:
        saved = slugsim.run(CASES / "flowline.toml").save(folder, units="field")
        shutil.copyfile(saved / "overview.png", DOCS / "figures" / "overview.png")

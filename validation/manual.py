"""The parts of the manual that come from the code: the closure tables and the first picture."""

import shutil
import tempfile

import slugsim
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


def overview() -> None:
    """The README's picture."""
    with tempfile.TemporaryDirectory() as folder:
        saved = slugsim.run(CASES / "flowline.toml").save(folder, units="field")
        shutil.copyfile(saved / "overview.png", DOCS / "figures" / "overview.png")

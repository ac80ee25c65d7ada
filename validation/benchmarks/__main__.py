"""Print the benchmarks, and write them into `docs/performance.md`."""

import argparse
import os
import platform
import re
import sys
import warnings

import slugsim
from validation.benchmarks import (
    compositions,
    historian,
    readers,
    releases,
    startup,
    steady,
    stepping,
    studies,
    systems,
    traces,
    tracking,
)
from validation.benchmarks.measure import Row
from validation.page import DOCS, publish, table

BENCHMARKS = {
    "neqsim": tracking.against_neqsim,
    "scaling": tracking.scaling,
    "terrain": tracking.terrain,
    "release": releases.field_lines,
    "growth": systems.growth,
    "ramp": tracking.wet_gas_ramp,
    "stepping": stepping.overhead,
    "field": systems.field,
    "envelope": systems.envelope,
    "units": steady.units,
    "lines": steady.lines,
    "compositions": compositions.tables,
    "studies": studies.steady,
    "field-study": studies.field,
    "workers": studies.tracked,
    "analysis": traces.scaling,
    "readers": readers.scaling,
    "historian": historian.year,
    "hurst": traces.hurst,
    "commands": startup.commands,
    "first": startup.first_runs,
    "installs": startup.installs,
}


def _published() -> dict[str, Row]:
    """The rows that the page has, by their work."""
    text = (DOCS / "performance.md").read_text("utf-8")
    rows = re.findall(r"^\| (.*) \| (.*) \| (.*) \| (.*) \|$", text, re.M)[2:]
    return {row[0]: row for row in rows}


def main() -> None:
    """Run it on a machine that is otherwise idle."""
    parser = argparse.ArgumentParser(prog="python -m validation.benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=BENCHMARKS)
    only = parser.parse_args().only
    warnings.simplefilter("ignore", slugsim.SlugsimWarning)
    rows = _published() if only else {}
    for name in only or BENCHMARKS:
        for row in BENCHMARKS[name]():
            print(*row, sep="; ", file=sys.stderr, flush=True)
            rows[row[0]] = row
    text = table(("Work", "slugsim", "Peer or reference", "Ratio"), rows.values())
    with open("/proc/cpuinfo") as info:
        processor = next(
            (line.partition(":")[2].strip() for line in info if "model name" in line),
            platform.machine(),
        )
    text += (
        f"\nMeasured on {os.cpu_count()} cores of {processor}, with Python "
        f"{platform.python_version()} on Linux.\n"
    )
    publish("performance.md", "benchmarks", text)


if __name__ == "__main__":
    main()

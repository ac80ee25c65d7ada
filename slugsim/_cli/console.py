"""What a command prints. Results go to standard output; warnings and progress to standard error."""

import codecs
import mmap
import sys
import time
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_PLAIN = str.maketrans(
    {
        "−": "-",
        "–": "-",
        "×": "x",
        "μ": "u",
        "β": "beta",
        "ρ": "rho",
        "°": "deg",
        "ø": "o",
        "≤": "<=",
        "Δ": "d",
    }
)
_QUIET_SECONDS = 1.0  # the wait before progress shows
_LOG_SECONDS = 10.0  # between lines of progress in a log
_COMPILE_SECONDS = 5.0  # between lines of the compiler's progress
_units = "si"


def _plainer(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = unicodedata.normalize("NFKD", error.object[error.start : error.end]).translate(_PLAIN)
    return "".join(
        c if c.isascii() else "?" * (not unicodedata.combining(c)) for c in text
    ), error.end


def tolerate_encodings() -> None:
    """Make the output streams print the nearest letters to those that their encoding lacks.

    A redirected stream on Windows has few letters.
    """
    codecs.register_error("slugsim", _plainer)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="slugsim")


def write_data(chunks: Iterable[str]) -> None:
    """Write CSV to standard output.

    It goes out as UTF-8 whatever the stream's encoding, so that no name is spoilt.
    """
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    sys.stdout.writelines(chunks)


def tell(message: str) -> None:
    """Print one line on standard error."""
    print(message, file=sys.stderr, flush=True)


def use_units(system: str) -> str:
    """Choose the units of the warnings and errors that follow."""
    global _units
    _units = str(system)
    return system


def tell_in_units(message: str) -> None:
    """Print a warning or an error, in the command's units."""
    from slugsim._report.display import Display
    from slugsim._report.messages import in_units

    tell(in_units(message, Display(_units)))


def tell_where(folder: Path) -> None:
    """Print where the results are, as the last line of a command that wrote a report."""
    tell(f"Results are in {folder}; open {folder / 'report.html'}")


def tell_warnings(warnings: Iterable[Any], brief: bool) -> None:
    """Print a line for each warning. With `brief`, as on a screen, the notes share one line."""
    notes = []
    for w in warnings:
        if brief and w.severity == "note":
            notes.append(w.code)
        else:
            tell(f"warning: [{w.code}] {w.message} {w.remedy}".strip())
    if notes:
        tell(f"notes, which the report has in full: {', '.join(notes)}")


def print_blocks(title: str, blocks: Iterable[Any]) -> None:
    """Print tables on standard output. Cells are plain text, never markup."""
    console = Console(highlight=False, width=None if sys.stdout.isatty() else 110)
    console.print(Text(title, "bold underline"))
    for block in blocks:
        console.print(Text(f"\n{block.title}", "bold"))
        table = Table(
            box=box.SIMPLE_HEAD if block.header else None,
            show_header=bool(block.header),
            show_edge=False,
        )
        for cell in block.header or block.rows[0]:
            table.add_column(Text(cell), overflow="fold")
        for row in block.rows:
            table.add_row(*map(Text, row))
        console.print(table)
        if block.note:
            console.print(Text(f" {block.note}", "dim"))


def announce_compiling() -> None:
    """Tell the user if a kernel is not in the cache, and then how far the compiler has got.

    The count and the times are in memory that forks share, since they compile too.
    """
    import numpy as np
    from numba.core import event

    fields = np.dtype([("count", "i8"), ("started", "f8"), ("due", "f8")])
    own = np.frombuffer(mmap.mmap(-1, fields.itemsize), fields)[0]

    class Counter(event.Listener):
        def on_start(self, _: Any) -> None:
            if not own["started"]:
                own["due"], own["started"] = time.monotonic() + _COMPILE_SECONDS, time.monotonic()
                tell("Compiling kernels. This happens once, and takes about a minute.")

        def on_end(self, _: Any) -> None:
            own["count"] += 1
            if (now := time.monotonic()) >= own["due"]:
                own["due"] = now + _COMPILE_SECONDS
                tell(f"Compiling: {own['count']} functions done after {now - own['started']:.0f} s")

    event.register("numba:compile", Counter())


@contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """A function to call with the share done: a bar on a terminal, and a few lines in a log."""
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True)
    task, due = bar.add_task(label, total=1.0), None

    def update(share: float) -> None:
        nonlocal due
        now = time.monotonic()
        due = due or now + _QUIET_SECONDS
        bar.update(task, completed=share)
        if now >= due and sys.stderr.isatty():
            bar.start()
        elif now >= due:
            due = now + _LOG_SECONDS
            tell(f"{label}: {share:.0%}")

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def resumable(folder: Path, restart: bool) -> Iterator[None]:
    """Say when a study finds finished runs, and when it leaves some."""
    from slugsim._study.runner import has_finished_runs

    if has_finished_runs(folder) and not restart:
        tell(f"{folder} has finished runs, which the same study need not repeat.")
    try:
        yield
    except KeyboardInterrupt:
        if has_finished_runs(folder):
            tell("Finished runs are kept. Run the command again to resume.")
        raise

"""Errors and warnings that users see."""

import difflib
import warnings
from collections.abc import Iterable
from typing import NamedTuple

from slugsim._warning_codes import SEVERITIES, advice_for


class InputError(ValueError):
    """The input is wrong. The message names the place and the fix."""


class SolveError(RuntimeError):
    """The input is valid but has no solution. The message says where and why."""


class SlugsimWarning(UserWarning):
    """A result stands, with a caveat. The message starts with a stable code in brackets."""


class Notice(NamedTuple):
    """A warning that travels with a result. `code` is stable; `message` may be reworded."""

    code: str
    message: str

    @property
    def severity(self) -> str:
        """`action` if the answer should not be used as it stands, else `caution` or `note`."""
        return advice_for(self.code).severity


def suggest(word: str, options: Iterable[str]) -> str:
    """A sentence that offers the nearest option, or all of them."""
    names = list(options)
    near = difflib.get_close_matches(word[:80], names, n=1, cutoff=0.6)
    if near:
        return f"Did you mean '{near[0]}'?"
    return f"Choose from: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."


def distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """The notices in order, each once."""
    return tuple(dict.fromkeys(notices))


def ranked(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Each once, with the gravest first."""
    return tuple(sorted(distinct(notices), key=lambda notice: SEVERITIES.index(notice.severity)))


def announce(notices: Iterable[Notice]) -> None:
    """Raise each notice as a Python warning, at the caller of the public function."""
    for code, message in notices:
        warnings.warn(f"[{code}] {message}", SlugsimWarning, stacklevel=3)

"""Errors and notices that name a key of the case."""

from collections.abc import Iterator
from contextlib import contextmanager

from slugsim._errors import InputError, Notice


@contextmanager
def about(key: str) -> Iterator[None]:
    """Put a key or a file's name ahead of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def at_most_one(section: object, table: str, *keys: str) -> str | None:
    """The one key of these that is given."""
    given = None
    for key in keys:
        if getattr(section, key) is not None:
            if given:
                raise InputError(f"{table}: give {given} or {key}, not both.")
            given = key
    return given


def ignored(section: object, table: str, keys: str, reason: str) -> list[Notice]:
    """A notice for each of these keys that is given, since it changes nothing."""
    return [
        Notice("input_ignored", f"{table}.{key} is not used: {reason}.")
        for key in keys.split()
        if getattr(section, key) is not None
    ]

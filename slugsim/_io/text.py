"""The one place that turns a user's file into text."""

import codecs
from pathlib import Path

from slugsim._errors import InputError, Notice

MAX_TABLE_BYTES = 1_000_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_file(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    """Refuse a file that is missing, empty or too large. Return its first bytes."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Check the path.")
        size = path.stat().st_size
        if size > limit:
            raise InputError(
                f"{path}: the file has {size / 1e6:.0f} MB and the limit is {limit / 1e6:.0f} MB. "
                "Split it, or save only the part you need."
            )
        if size == 0:
            raise InputError(f"{path}: the file is empty.")
        with path.open("rb") as stream:
            return stream.read(512)
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: the file cannot be read ({error}).") from None


def _code_page(data: bytes) -> str:
    """Guess the encoding of text that is not UTF-8.

    It is Windows-1252 unless the letters make no sense in it.
    """
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in data[:200_000].splitlines() if not line.isascii())
    runs = sum(
        a > 127 and b > 127 and c > 127
        for a, b, c in zip(sample, sample[1:], sample[2:], strict=False)
    )
    if runs == 0:  # Western text has few accents in a row
        return "cp1252"
    best = from_bytes(sample, cp_isolation=["cp1251", "cp932", "gb18030", "cp949", "cp1253"]).best()
    return best.encoding if best else "cp1252"


def decode(data: bytes, source: str) -> tuple[str, list[Notice]]:
    """Text with plain line ends, and a notice if the encoding had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:400]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    notices = []
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"{source}: the file is not text. Save it as UTF-8.") from None
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        message = f"{source} is not UTF-8 and was read as {encoding}; check any accented names."
        notices.append(Notice("encoding_guessed", message))
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{source}: the file is not text. Save it as UTF-8.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), notices


def read_text(path: Path, limit: int = MAX_TABLE_BYTES) -> tuple[str, list[Notice]]:
    """Read a file as text with plain line ends, with a notice if its encoding had to be guessed."""
    check_file(path, limit)
    return decode(path.read_bytes(), path.name)

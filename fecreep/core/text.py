"""Reads text files in any common encoding and line ending, and normalises them."""

import codecs
import re
import unicodedata
from pathlib import Path

from fecreep.core.errors import ModelError, suggest, warn

# The little-endian mark of UTF-32 begins with that of UTF-16, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
    codecs.BOM_UTF8: "UTF-8",
}
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def read_text(path: Path) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: Path) -> bytes:
    """The content of a file. Any failure to read it is a ModelError."""
    try:
        if path.is_dir():
            raise ModelError(f"{path}: this is a folder. Give the name of a file.")
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise ModelError(f"{path}: there is no such file. {_nearest_file(path)}") from None
    except OSError as error:
        cause = f"the file cannot be read ({error.strerror})"
        raise ModelError(f"{path}: {cause}. Check its permissions, and that no other program holds it.") from None
    except ModelError:
        raise
    except ValueError:
        raise ModelError(f"{str(path)!r}: no file can have this name. Check the name.") from None


def _nearest_file(path: Path) -> str:
    try:
        remedy = suggest(path.name, (other.name for other in path.parent.iterdir()))
    except OSError:
        remedy = ""
    return remedy if remedy.startswith("Did you mean") else "Check its name and its folder."


def decode(data: bytes, place: str) -> str:
    """Text without a byte-order mark, with LF line ends and composed accents. `place` begins every message."""
    encoding = _detect_encoding(data)
    guessed_at = None
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise ModelError(f"{place}: the file is not valid {encoding} text. Save it again as UTF-8.") from None
        text = data.decode("cp1252", errors="replace")
        guessed_at = error.start
    if _CONTROL.search(text):
        raise ModelError(f"{place}: this is not a text file. Check the name, or save the file as plain text (UTF-8).")
    if guessed_at is not None:
        line = len(data[: guessed_at + 1].splitlines())
        cause = f"the file is not UTF-8, and was read as Windows-1252, which gives '{text[guessed_at]}' in line {line}"
        warn(f"{place}: {cause}. Save it as UTF-8 if that is wrong.")
    # Ctrl-Z is the end-of-file mark of old Windows tools.
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def _detect_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or UTF-16 where every other byte is mostly zero."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "UTF-16-BE" if even > odd else "UTF-16-LE"
    return None

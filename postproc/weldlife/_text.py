"""Decoding the text files that users bring."""

import codecs
from pathlib import Path

from ._errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Correct the path.") from None


def read_text(path: Path) -> str:
    """UTF-8 or UTF-16, or else Windows-1252; every line ends in a line feed."""
    data = read_bytes(path)
    start = data[:200]
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif start[1::2].count(0) > len(start) / 3 and not start[::2].count(0):
        encoding = "utf-16-le"
    elif start[::2].count(0) > len(start) / 3 and not start[1::2].count(0):
        encoding = "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file, or is damaged. Save it again as text.")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")

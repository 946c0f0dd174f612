"""From a path to text: the one place that reads bytes and decides on their encoding."""

from __future__ import annotations

import codecs
import re
import sys
import unicodedata
from pathlib import Path

from fairness.errors import InputError
from fairness.exact import brief

# Room for a million values with a dozen digits each, in JSON.
MAX_BYTES = 32 * 2**20

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = {
    b"PK\x03\x04": "a workbook or a zip archive, not text",
    b"\xd0\xcf\x11\xe0": "an old or an encrypted Excel workbook; save the sheet as CSV, or as .xlsx without a password",
    b"\x1f\x8b": "compressed; unpack it first",
    b"%PDF-": "a PDF, not a table or JSON",
}
_FENCE = re.compile(r"^(?:```|~~~)[a-zA-Z]*[ \t]*$", re.MULTILINE)
# Western text has its accents one or two at a time; other scripts read as cp1252 give runs, or symbols in words.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][£¥³¹¾¿\x82-\x89\x93-\x95][A-Za-z]|[£¥³¹¾][a-z]{2}"
)


def read_bytes(path: str | Path) -> bytes:
    """The file's contents, or standard input's for "-"; never more than one byte over the limit."""
    try:
        if str(path) == "-":
            if sys.stdin is None:
                raise InputError("it is closed")
            return sys.stdin.buffer.read(MAX_BYTES + 1)
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError("is a directory, not a file" if Path(path).is_dir() else str(error.strerror)) from None
    except ValueError as error:
        raise InputError(f"cannot be read: {error}") from None


def check_length(data: bytes | str) -> None:
    if len(data) > MAX_BYTES:
        raise InputError(f"a file may have at most {MAX_BYTES >> 20} MiB")


def decode(data: bytes | str, encoding: str | None, warnings: list[str]) -> str:
    """Text with plain line ends and composed accents. Lines keep their numbers."""
    check_length(data)
    text = data if isinstance(data, str) else _decode(data, encoding, warnings)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    text = _FENCE.sub("", unicodedata.normalize("NFC", text))
    if not text.strip():
        raise InputError("the file is empty")
    return text


def _decode(data: bytes, encoding: str | None, warnings: list[str]) -> str:
    for magic, kind in _BINARY.items():
        if data.startswith(magic):
            raise InputError(f"the file is {kind}")
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_utf16(data)
    try:
        return data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(chosen or "utf-8", "replace")
        line = len(re.findall(r"\r\n?|\n", before)) + 1
        problem = f"line {line}: byte 0x{data[error.start]:02X} is not {chosen or 'UTF-8'} text"
    except (LookupError, ValueError):
        raise InputError(f"unknown text encoding {brief(chosen)}") from None
    if chosen is None and data.decode("utf-8", "ignore").isascii() and not _NOT_WESTERN.search(data.decode("latin-1")):
        warnings.append(f"{problem}, so the file is read as cp1252; if names look wrong, give --encoding")
        return data.decode("cp1252")
    raise InputError(f"{problem}; save the file as UTF-8, or name its code page with --encoding (such as cp1251)")


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators in UTF-16 have a zero in every other byte."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 4 > len(head) > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None

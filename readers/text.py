"""Bytes become text with `\\n` line ends: the one place that decodes."""

import codecs

from ..schemas.errors import RejectedFileError
from .delivery import Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> tuple[str, list[Notice]]:
    """The text of a file, and a note if its encoding had to be assumed."""
    notices = []
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8-sig":
            raise RejectedFileError(f"is not whole {encoding.upper()} text; it may be cut short") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        line = data.count(b"\n", 0, error.start) + 1
        notices.append(Notice("encoding", "note", "not UTF-8; read as Windows-1252", line))
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text, notices

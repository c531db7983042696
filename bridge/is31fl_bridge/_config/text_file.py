"""Reads a text file, whichever editor or system saved it."""

import codecs
import re
from pathlib import Path

MAX_SIZE = 1024 * 1024
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]")
# These patterns match only from the start of a run of spaces, so a long run is scanned once.
_NO_BREAK_SPACES = re.compile(r"(?m)^[ \xa0]+|(?<=[:,-])\xa0+|(?<!\xa0)\xa0+$")
_TABS = re.compile(r"(?m)(?<![ \t])[ \t]+$|(?<=:)\t+|(?<=\S)[ \t]+(?=#)")


class UnreadableError(Exception):
    """A file that cannot be read as text. Its arguments are a line number and a message."""


def read_text(path: Path) -> str:
    """Read a UTF-8, UTF-16 or UTF-32 file, and normalise its line ends and spaces for YAML."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_SIZE + 1)
    except OSError as error:
        hint = ": give its path with -c, or write one with `is31fl-bridge init`"
        missing = isinstance(error, FileNotFoundError)
        raise UnreadableError(
            1, f"cannot read the file ({error.strerror}){hint * missing}"
        ) from None
    if len(data) > MAX_SIZE:
        raise UnreadableError(1, "the file is over the limit of 1 MiB")
    encoding = next(
        (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig"
    )
    if encoding == "utf-8-sig" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnreadableError(line, "this line is not UTF-8: save the file as UTF-8") from None
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise UnreadableError(line, "this line has a control character: remove it")
    # Text copied from a web page is indented with no-break spaces.
    text = _NO_BREAK_SPACES.sub(lambda spaces: " " * len(spaces[0]), text)
    return _TABS.sub(lambda spaces: spaces[0].replace("\t", " "), text)

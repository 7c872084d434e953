"""The grids of cells that a file or pasted text may hold, before any has a meaning."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any, NamedTuple

from flo_core.io.files import decode
from flo_core.io.tables.spreadsheet import FORMULA_STARTS
from flo_core.support.errors import InputError

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200

_SEPARATORS = ("\t", ";", ",", "|")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=\r|\n)', re.IGNORECASE)
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\0")
_STARTS_AS_NUMBER = re.compile(
    r"[\Wø]{0,3}[\d¼-¾⅐-⅞]|[a-z]{1,3}[.$]? ?\d[\d.,' ]*$", re.IGNORECASE
)
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


class CellGrid(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text split at a separator.

    `rows` gives (row number, cells) lazily, so that a wrong reading costs little.
    `merged` has the row and position of each cell that goes on from the one above.
    """

    rows: Callable[[], Iterator[tuple[int, list[Any]]]]
    sheet: str = ""
    separator: str = ""
    hidden_rows: Collection[int] = ()
    hidden_positions: Collection[int] = ()
    merged: Collection[tuple[int, int]] = ()


class NumberWithUnit(NamedTuple):
    """A workbook's number, as its format shows it: 1.2 and ``%`` for 0.012."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{self.number:.12g} {self.unit}"


class BrokenCell(NamedTuple):
    """A workbook's cell that has no value to read, and why."""

    text: str
    cause: str

    def __str__(self) -> str:
        return self.text


def cell_text(cell: Any) -> str:
    """A cell as trimmed text, without the apostrophe that guards a formula."""
    if cell is None:
        return ""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    text = str(cell).translate(_INVISIBLE).strip()
    text = unicodedata.normalize("NFC", text)  # macOS may store Å as A and a ring.
    is_guarded = text.startswith("'") and text[1:].startswith(FORMULA_STARTS)
    return text[1:] if is_guarded else text


def starts_as_number(text: str) -> bool:
    """Perhaps after a sign or a currency."""
    return text[:1].isdecimal() or bool(_STARTS_AS_NUMBER.match(text))


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds only a dash."""
    return not text.strip("-\u2010\u2011\u2012\u2013\u2014\u2015\u2212")


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as a zip archive does, which is what XLSX is."""
    return content.startswith(b"PK\x03\x04")


def decode_table(content: bytes) -> tuple[str, bool]:
    """A table's text, and whether its code page had to be assumed."""
    is_marked = content.startswith((codecs.BOM_UTF8, *_WIDE_MARKS))
    if not is_marked and content[:200].count(0) > 4:  # Only UTF-16 has so many zeros.
        is_little = content[1:200:2].count(0) > content[:200:2].count(0)
        content = (codecs.BOM_UTF16_LE if is_little else codecs.BOM_UTF16_BE) + content
    try:
        return decode(content), False
    except InputError:
        if content.startswith(_WIDE_MARKS):
            raise InputError("is neither text nor an XLSX workbook") from None
        if not content.decode("utf-8", "ignore").isascii():
            raise  # UTF-8 with a damaged byte, which a code page would garble further.
        return content.decode("cp1252", "replace"), True


def _text_rows(text: str, separator: str) -> Iterator[tuple[int, list[Any]]]:
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number, width = 1, 3
    try:
        for cells in reader:
            width = max(width, len(cells))
            # A remark may have several lines, but none that looks like a whole row.
            inner = (line for c in cells if "\n" in c for line in c.split("\n")[1:])
            if any(line.count(separator) >= width - 1 for line in inner):
                raise InputError("a quotation mark is never closed", f"row {number}")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"is not a table: {error}", f"row {number}") from None


def text_grids(text: str) -> list[CellGrid]:
    """The text split at each usual separator, or at the one that it declares."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    separators: tuple[str, ...] = _SEPARATORS
    if (declared := _SEPARATOR_LINE.match(text)) and declared[1] not in '"\r\n':
        separators = (declared[1],)
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return [CellGrid(partial(_text_rows, text, s), separator=s) for s in separators]

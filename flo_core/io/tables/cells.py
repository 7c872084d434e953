"""The grids of cells that a file or pasted text may hold, before any has a meaning."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple

from flo_core.io.files import decode
from flo_core.support.checks import check_file_size
from flo_core.support.errors import InputError

MAX_ROWS = 1_000_000
MAX_COLUMNS = 200

_SEPARATORS = ("\t", ";", ",", "|")
_SEPARATOR_LINE = re.compile(r'\s*"?sep=(.)"?[;,\t ]*(?=\r|\n)', re.IGNORECASE)
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


class Grid(NamedTuple):
    """One way to read a file: a sheet of a workbook, or text split at a separator.

    `rows` gives (row number, cells) lazily, so that a wrong reading costs little.
    """

    rows: Iterator[tuple[int, list[Any]]]
    sheet: str = ""
    separator: str = ""


def is_workbook(content: bytes) -> bool:
    """Whether a file starts as a zip archive does, which is what XLSX is."""
    return content.startswith(b"PK\x03\x04")


def decode_table(content: bytes) -> tuple[str, bool]:
    """A table's text, and whether its code page had to be assumed."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "is an old or password-protected Excel file; save it as XLSX or CSV"
        raise InputError(cause)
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
    number = 1
    try:
        for cells in reader:
            if any(cell.count("\n") > 1 and separator in cell for cell in cells):
                raise InputError("a quotation mark is never closed", f"row {number}")
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"is not a table: {error}", f"row {number}") from None


def text_grids(text: str) -> list[Grid]:
    """The text split at each usual separator, or at the one that it declares."""
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    separators: tuple[str, ...] = _SEPARATORS
    if (declared := _SEPARATOR_LINE.match(text)) and declared[1] not in '"\r\n':
        separators = (declared[1],)
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return [Grid(_text_rows(text, s), separator=s) for s in separators]


def _sheet_rows(page: Any) -> Iterator[tuple[int, list[Any]]]:
    page.reset_dimensions()  # Some programs record the size of a sheet wrongly.
    try:
        rows = page.iter_rows(max_col=MAX_COLUMNS, values_only=True)
        for number, cells in enumerate(rows, 1):
            yield number, list(cells)
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        raise InputError(f"the workbook is damaged ({error})") from None


def workbook_grids(content: bytes) -> list[Grid]:
    """The visible sheets of an XLSX file. Formulas give their last saved values."""
    from openpyxl import load_workbook  # Slow to import, and most tables are text.

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        check_file_size(size)
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # As above.
        cause = f"is not a readable XLSX workbook ({error}); save it as XLSX or CSV"
        raise InputError(cause) from None
    visible = (page for page in book.worksheets if page.sheet_state == "visible")
    return [Grid(_sheet_rows(page), sheet=page.title) for page in visible]

"""Tables to CSV and XLSX, in which users' text stays text.

openpyxl is imported only to write a workbook, since it would slow the window's start.
"""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.outputs import sheet_paths
from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike, replacing

Cell = str | float | int | bool | None

# A spreadsheet that opens a CSV file runs a cell that starts with one of these.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MAX_XLSX_ROWS = 1_048_576
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Sheet(NamedTuple):
    """A named table. Its rows are read once, so they may come from a generator."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def _plain(cell: Any) -> Cell:
    """A cell without NumPy's types, float noise, or numbers that no sheet can hold."""
    cell = cell.item() if hasattr(cell, "item") else cell
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        cell = float(f"{cell:.12g}")
        return int(cell) if cell.is_integer() and abs(cell) < 1e15 else cell
    return _NOT_XML.sub("\ufffd", cell) if isinstance(cell, str) else cell


def _csv_cell(cell: Cell, decimal_mark: str) -> Cell:
    if isinstance(cell, str) and cell.lstrip(" ").startswith(FORMULA_STARTS):
        return f"'{cell}"
    if isinstance(cell, float):
        return repr(cell).replace(".", decimal_mark)
    return cell


def csv_line(row: Sequence[Cell], style: CsvStyle = PLAIN_CSV) -> str:
    """One row of CSV. An apostrophe guards text that would be run as a formula."""
    cells = [_csv_cell(_plain(cell), style.decimal_mark) for cell in row]
    line = io.StringIO()
    csv.writer(line, delimiter=style.separator).writerow(cells)
    return line.getvalue()


def _write_csv(sheet: Sheet, path: PathLike, style: CsvStyle) -> None:
    # Without the byte-order mark, Excel misreads × and m³.
    with (
        replacing(path) as scratch,
        open(scratch, "w", encoding="utf-8-sig", newline="") as file,
    ):
        for row in chain([sheet.headings], sheet.rows):
            file.write(csv_line(row, style))


def _add_worksheet(workbook: Any, sheet: Sheet, path: PathLike) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    page = workbook.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", sheet.name)[:31])
    page.freeze_panes = "A2"
    rows = iter(sheet.rows)
    first_rows = list(islice(rows, 200))
    for index, column in enumerate(zip(sheet.headings, *first_rows, strict=False), 1):
        width = max(len(str(_plain(cell))) for cell in column)
        page.column_dimensions[get_column_letter(index)].width = min(width + 2, 60)

    def typed(value: Cell, is_heading: bool) -> Any:
        cell = WriteOnlyCell(page, _plain(value))
        if isinstance(value, str):
            cell.data_type = "s"
        if is_heading:
            cell.font = Font(bold=True)
        return cell

    for number, row in enumerate(chain([sheet.headings], first_rows, rows), 1):
        if number > _MAX_XLSX_ROWS:
            cause = f"XLSX holds {_MAX_XLSX_ROWS:,} rows a sheet; write CSV instead"
            raise InputError(cause, str(path))
        page.append([typed(value, number == 1) for value in row])


def _abandon(workbook: Any) -> None:
    """Close each sheet's temporary file, which would otherwise complain much later."""
    for page in workbook.worksheets:
        with suppress(Exception):
            page.close()
        with suppress(Exception):
            page._writer.close()


def _write_xlsx(sheets: Sequence[Sheet], path: PathLike) -> None:
    from openpyxl import Workbook

    content = io.BytesIO()
    workbook = Workbook(write_only=True)
    with replacing(path) as scratch:
        try:
            for sheet in sheets:
                _add_worksheet(workbook, sheet, path)
            workbook.save(content)
        except BaseException:
            _abandon(workbook)
            raise
        scratch.write_bytes(content.getvalue())


def check_spreadsheet_name(path: PathLike) -> None:
    """Refuse a name that `write_sheets` would, before any long work is done."""
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise InputError("the name must end in .csv or .xlsx", str(path))


def write_sheets(
    sheets: Sequence[Sheet], path: PathLike, style: CsvStyle = PLAIN_CSV
) -> list[Path]:
    """Write tables atomically, as XLSX or CSV by the name's ending.

    A CSV file holds one table, so each after the first goes beside it:
    ``plan.csv``, then ``plan-orders.csv``. Returns the files written.
    """
    check_spreadsheet_name(path)
    paths = sheet_paths([sheet.name for sheet in sheets], path)
    if paths[0].suffix.lower() == ".xlsx":
        _write_xlsx(sheets, path)
        return paths
    for sheet, own_path in zip(sheets, paths, strict=True):
        _write_csv(sheet, own_path, style)
    return paths

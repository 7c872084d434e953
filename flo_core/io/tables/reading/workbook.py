"""The sheets of an XLSX workbook, with their cells as Excel shows them.

openpyxl's quick reader drops merged cells, hidden rows and the fact that a cell is a
formula, and walks through every empty row. So its sheet parser is used directly.
"""

import io
import re
import warnings
import zipfile
from functools import lru_cache
from typing import Any

from openpyxl import load_workbook
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import get_column_letter, range_boundaries
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from flo_core.io.tables.reading.cells import (
    MAX_COLUMNS,
    BrokenCell,
    CellGrid,
    NumberWithUnit,
)
from flo_core.support.checks import check_file_size
from flo_core.support.errors import InputError

_Rows = dict[int, list[Any]]
_MOST_MERGED_CELLS = 2_000_000


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        # A formula whose saved value is text has the type "str", even if it is empty.
        has_formula = element.find(FORMULA_TAG) is not None
        cell["is_number_formula"] = has_formula and element.get("t") != "str"
        return cell


@lru_cache(maxsize=256)
def _shown_unit(number_format: str) -> tuple[int, str]:
    """What a format multiplies a number by, and the text that it shows after it."""
    positive = re.sub(r"[_*].|\[[^\]]*\]", "", number_format.split(";")[0])
    literal = r'"[^"]*"|\\.'
    if "%" in re.sub(literal, "", positive):
        return 100, "%"
    after = re.search(rf"(?:[0#?]|General)((?:{literal}|[ /€$£])+)$", positive)
    if not after:
        return 1, ""
    return 1, re.sub(r'"([^"]*)"|\\(.)', r"\1\2", after[1]).strip()


def _shown_value(page: Any, cell: dict[str, Any], is_calculated: bool) -> Any:
    value = cell["value"]
    is_placeholder = value is None or (value == 0 and not is_calculated)
    if cell["is_number_formula"] and is_placeholder:
        cause = "has a formula with no saved value; open the file in Excel and save it"
        return BrokenCell("=…", f"{_address(cell)} {cause}")
    if cell["data_type"] == "e":
        return BrokenCell(str(value), f"{_address(cell)} holds the error {value}")
    if cell["data_type"] == "n" and value is not None and cell["style_id"]:
        styled = ReadOnlyCell(page, 1, 1, value, style_id=cell["style_id"])
        factor, unit = _shown_unit(styled.number_format)
        if unit:
            return NumberWithUnit(round(value * factor, 12), unit)
    return value


def _address(cell: dict[str, Any]) -> str:
    return f"cell {get_column_letter(cell['column'])}{cell['row']}"


def _fill_merged(rows: _Rows, ranges: list[str]) -> set[tuple[int, int]]:
    """A merged cell holds for every filled row and every column that it covers.

    Gives the cells that go on from the row above.
    """
    continued: set[tuple[int, int]] = set()
    last_row = max(rows, default=0)
    covered = 0
    for merged in ranges:
        left, top, right, bottom = range_boundaries(merged)
        if len(rows.get(top, ())) < left:
            continue
        value = rows[top][left - 1]
        right, bottom = min(right, MAX_COLUMNS), min(bottom, last_row)
        covered += (right - left + 1) * (bottom - top + 1)
        if covered > _MOST_MERGED_CELLS:
            raise InputError(f"has more than {_MOST_MERGED_CELLS:,} merged cells")
        for number in range(top, bottom + 1):
            if cells := rows.get(number):
                cells += [None] * (right - len(cells))
                cells[left - 1 : right] = [value] * (right - left + 1)
                if number > top and value is not None:
                    continued.update((number, i) for i in range(left - 1, right))
    return continued


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _grid(page: Any, is_calculated: bool) -> CellGrid:
    book = page.parent
    rows: _Rows = {}
    with page._get_source() as source:
        parser = _Parser(
            source,
            page._shared_strings,
            data_only=True,
            epoch=book.epoch,
            date_formats=book._date_formats,
        )
        for number, cells in parser.parse():
            for cell in cells:
                value = _shown_value(page, cell, is_calculated)
                if value is not None and cell["column"] <= MAX_COLUMNS:
                    row = rows.setdefault(number, [])
                    row += [None] * (cell["column"] - len(row))
                    row[cell["column"] - 1] = value
    ranges = parser.merged_cells.mergeCell if parser.merged_cells else ()
    merged = _fill_merged(rows, [cells.ref for cells in ranges])
    hidden_rows = {
        int(n) for n, row in parser.row_dimensions.items() if _is_hidden(row)
    }
    hidden_positions: set[int] = set()
    for columns in filter(_is_hidden, parser.column_dimensions.values()):
        last = min(int(columns["max"]), MAX_COLUMNS)
        hidden_positions.update(range(int(columns["min"]) - 1, last))
    return CellGrid(
        rows.items().__iter__, page.title, "", hidden_rows, hidden_positions, merged
    )


def workbook_grids(content: bytes) -> list[CellGrid]:
    """The visible sheets of an XLSX file. Formulas give their last saved values."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            check_file_size(sum(member.file_size for member in members))
            # Programs that cannot calculate save 0, and ask Excel to do so on opening.
            is_calculated = not any(
                b'fullCalcOnLoad="1"' in archive.read(member)
                for member in members
                if member.filename.endswith("workbook.xml")
            )
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [
                page for page in book.worksheets if page.sheet_state == "visible"
            ]
            return [_grid(page, is_calculated) for page in visible]
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise.
        cause = f"is not a readable XLSX workbook ({error}); save it as XLSX or CSV"
        raise InputError(cause) from None

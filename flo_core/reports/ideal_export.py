"""Writing a library or a plan: as its JSON file, or as tables."""

from pathlib import Path

from flo_core.io.formats.library_file import write_library
from flo_core.io.formats.plan_file import write_plan
from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.io.tables.spreadsheet import write_sheets
from flo_core.model.library import Library
from flo_core.model.plan import Plan
from flo_core.reports.gains.sheets import gain_sheets
from flo_core.reports.ideal_sheets import library_sheets
from flo_core.reports.plan_sheets import plan_sheets
from flo_core.support.writing import PathLike


def export_tables(
    content: Library | Plan, path: PathLike, style: CsvStyle = PLAIN_CSV
) -> list[Path]:
    """Write a library's or a plan's tables, as ``.xlsx`` or as several ``.csv``."""
    if isinstance(content, Library):
        gains = gain_sheets(content) if content.gains else []
        return write_sheets([*gains, *library_sheets(content)], path, style)
    return write_sheets(plan_sheets(content), path, style)


def export(
    content: Library | Plan, path: PathLike, style: CsvStyle = PLAIN_CSV
) -> None:
    """As JSON if the name ends so, and otherwise as tables."""
    if Path(path).suffix.lower() != ".json":
        export_tables(content, path, style)
    elif isinstance(content, Library):
        write_library(content, path)
    else:
        write_plan(content, path)

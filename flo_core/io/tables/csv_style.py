"""The separator and decimal mark of a CSV file that is written.

Excel opens a CSV file by the list separator and decimal mark of the system's region.
German and Nordic Excel therefore shows a comma-separated file in one column.
"""

import sys
from typing import NamedTuple

from flo_core.support.checks import check_choice


class CsvStyle(NamedTuple):
    """What parts the cells of a row, and what parts a number from its decimals."""

    separator: str = ","
    decimal_mark: str = "."


PLAIN_CSV = CsvStyle()
_STATED = {
    "comma": PLAIN_CSV,
    "semicolon": CsvStyle(";", ","),
    "semicolon-point": CsvStyle(";", "."),
}
CSV_STYLES = (*_STATED, "system")


def _windows_region() -> tuple[str, str] | None:
    """The list separator and decimal mark of the user's settings, on Windows."""
    if sys.platform != "win32":
        return None
    import winreg

    try:
        path = r"Control Panel\International"
        with winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
            separator, _ = winreg.QueryValueEx(key, "sList")
            decimal_mark, _ = winreg.QueryValueEx(key, "sDecimal")
    except OSError:
        return None
    return separator, decimal_mark


def system_csv_style() -> CsvStyle:
    """As Excel on this computer expects it. Outside Windows, commas and points."""
    separator, decimal_mark = _windows_region() or PLAIN_CSV
    if len(separator) != 1 or decimal_mark not in (".", ","):
        return PLAIN_CSV
    if separator == decimal_mark:
        separator = ";"  # Excel does the same.
    return CsvStyle(separator, decimal_mark)


def csv_style(name: str) -> CsvStyle:
    """The style of a name in `CSV_STYLES`."""
    check_choice(name, "the CSV style", CSV_STYLES)
    return system_csv_style() if name == "system" else _STATED[name]

"""The files that are made from a batch's record, which Excel may be holding open.

None of them is needed to go on. So one that cannot be written is warned of once, and
is written afresh as soon as it can be.
"""

from collections.abc import Callable, Iterable
from pathlib import Path

from flo_core.io.inputs import Warn
from flo_core.io.tables.csv_style import CsvStyle
from flo_core.io.tables.spreadsheet import csv_line, write_sheets
from flo_core.model.setup import Setup
from flo_core.studies.batch.folder import BOARDS, LOGS, REPORT, WORKBOOK
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.report import write_report
from flo_core.studies.batch.sawing import Answer
from flo_core.studies.batch.sheets import board_sheet, log_sheet, mix_sheet
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from flo_core.support.writing import check_writable, writing

_CSV_SHEETS = {LOGS: log_sheet, BOARDS: board_sheet}


class TableKeeper:
    """Keeps a folder's tables and report up to date with `answers`.

    Attributes
    ----------
    behind
        Why each file that is out of date could not be written, by its name.
    """

    def __init__(
        self,
        folder: Path,
        journal: Journal,
        setup: Setup,
        answers: Callable[[], Iterable[Answer]],
        style: CsvStyle,
        warn: Warn,
    ) -> None:
        self._folder = folder
        self._journal = journal
        self._setup = setup
        self._answers = answers
        self._style = style
        self._warn = warn
        self._is_finishing = False
        self.behind: dict[str, str] = {}

    def _attempt(self, name: str, write: Callable[[Path], object]) -> None:
        try:
            write(self._folder / name)
        except InputError as error:
            if name not in self.behind and not self._is_finishing:
                self._warn(f"{error}. The batch goes on, and writes it when it can.")
            self.behind[name] = str(error)
        else:
            self.behind.pop(name, None)

    def _rewrite_csv(self, path: Path) -> None:
        sheet = _CSV_SHEETS[path.name](self._answers(), self._setup)
        write_sheets([sheet], path, self._style)

    def start(self) -> None:
        """Write the CSV files afresh, and say early if another file is held."""
        for name in _CSV_SHEETS:
            self._attempt(name, self._rewrite_csv)
        for name in (WORKBOOK, REPORT):
            self._attempt(name, check_writable)

    def add(self, answer: Answer) -> None:
        """Add a log, so that the CSV files can be used while the batch runs."""

        def append(path: Path) -> None:
            is_current = path.name not in self.behind and path.exists()
            # A held file fails here, before the long work of writing it afresh.
            with writing(path), open(path, "a", encoding="utf-8", newline="") as file:
                if is_current:
                    sheet = _CSV_SHEETS[path.name]([answer], self._setup)
                    file.writelines(csv_line(row, self._style) for row in sheet.rows)
            if not is_current:
                self._rewrite_csv(path)

        for name in _CSV_SHEETS:
            self._attempt(name, append)

    def finish(self, totals: Totals, left: int) -> None:
        """Write everything, with the rows in the order of the input."""
        self._is_finishing = True

        def report(path: Path) -> None:
            write_report(path, self._answers(), totals, self._journal, left)

        def workbook(path: Path) -> None:
            sheets = [of(self._answers(), self._setup) for of in _CSV_SHEETS.values()]
            write_sheets([*sheets, mix_sheet(totals)], path)

        for name in _CSV_SHEETS:
            self._attempt(name, self._rewrite_csv)
        self._attempt(REPORT, report)
        self._attempt(WORKBOOK, workbook)

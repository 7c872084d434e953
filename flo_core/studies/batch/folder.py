"""The folder that a batch writes to, and goes on from."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from flo_core.io.tables.spreadsheet import csv_line, write_sheets
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.sawing import Answer
from flo_core.studies.batch.sheets import batch_sheets, board_rows, log_rows, mix_sheet
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from flo_core.support.writing import make_folder, writing

JOURNAL = "batch.jsonl"
WORKBOOK = "batch.xlsx"
REPORT = "report.html"
_CSV_FILES = {"logs.csv": log_rows, "boards.csv": board_rows}


def _check_same_batch(
    journal: Journal, setup: Setup, options: Mapping[str, Any]
) -> None:
    keys = sorted({*options, *journal.options})
    changed = [k for k in keys if options.get(k) != journal.options.get(k)]
    if setup_to_table(journal.setup) != setup_to_table(setup):
        changed.append("setup")
    if changed:
        listed = " and ".join(key.replace("_", " ") for key in changed)
        cause = f"holds a batch that differs in its {listed}; choose another folder"
        raise InputError(cause, str(journal.path.parent))


def _check_unused(folder: Path) -> None:
    for name in (*_CSV_FILES, WORKBOOK, REPORT):
        if (folder / name).exists():
            cause = "is not part of a batch, and would be replaced"
            raise InputError(f"{cause}; choose another folder", str(folder / name))


def _journal(folder: Path, setup: Setup, options: Mapping[str, Any]) -> Journal:
    if not (folder / JOURNAL).exists():
        _check_unused(folder)
    elif not (journal := Journal(folder / JOURNAL)).is_empty:
        _check_same_batch(journal, setup, options)
        return journal
    settings = {"setup": setup_to_table(setup), "options": options}
    return Journal.create(folder / JOURNAL, settings)


@contextmanager
def opened(folder: Path, setup: Setup, options: Mapping[str, Any]) -> Iterator[Journal]:
    """The folder's record, new or of the same batch, held against other runs."""
    make_folder(folder)
    lock = FileLock(folder / ".lock")
    with writing(folder):
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError("another batch is writing here", str(folder)) from None
    try:
        yield _journal(folder, setup, options)
    finally:
        lock.release()


def write_csv_files(folder: Path, answers: Callable[[], Iterable[Answer]]) -> None:
    """Write the tables of logs and boards afresh."""
    for sheet, name in zip(batch_sheets(answers), _CSV_FILES, strict=True):
        write_sheets([sheet], folder / name)


def append_to_csv_files(folder: Path, answer: Answer) -> None:
    """Add a log, so that the tables can be used while the batch runs."""
    for name, rows in _CSV_FILES.items():
        path = folder / name
        with writing(path), open(path, "a", encoding="utf-8", newline="") as file:
            file.writelines(map(csv_line, rows(answer)))


def write_workbook(
    folder: Path, answers: Callable[[], Iterable[Answer]], totals: Totals
) -> None:
    write_sheets([*batch_sheets(answers), mix_sheet(totals)], folder / WORKBOOK)

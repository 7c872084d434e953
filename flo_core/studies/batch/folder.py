"""The folder that a batch writes to, and goes on from."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.studies.batch.journal import Journal
from flo_core.support.errors import InputError
from flo_core.support.writing import (
    PathLike,
    check_no_input,
    check_writable,
    make_folder,
    writing,
)

JOURNAL = "batch.jsonl"
LOGS = "logs.csv"
BOARDS = "boards.csv"
WORKBOOK = "batch.xlsx"
REPORT = "report.html"
_MADE_FROM_JOURNAL = (LOGS, BOARDS, WORKBOOK, REPORT)


def check_apart(folder: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse a folder that is an input, or in which a batch would replace one."""
    read = [path for path in inputs if path]
    if os.path.isdir(folder):
        folders = (path for path in read if os.path.isdir(path))
        if any(os.path.samefile(folder, path) for path in folders):
            cause = "the results need a folder apart from the logs"
            raise InputError(cause, str(folder))
    check_no_input(
        [Path(folder, name) for name in (JOURNAL, *_MADE_FROM_JOURNAL)], read
    )


def _check_same_batch(
    journal: Journal, setup: Setup, options: Mapping[str, Any]
) -> None:
    keys = sorted({*options, *journal.options})
    changed = [k for k in keys if options.get(k) != journal.options.get(k)]
    recorded = replace(
        journal.setup, units=setup.units
    )  # Units only change the tables.
    if setup_to_table(recorded) != setup_to_table(setup):
        changed.append("setup")
    if changed:
        listed = " and ".join(key.replace("_", " ") for key in changed)
        cause = f"holds a batch that differs in its {listed}; choose another folder"
        raise InputError(cause, str(journal.path.parent))


def _check_unused(folder: Path) -> None:
    for name in _MADE_FROM_JOURNAL:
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
        check_writable(folder / JOURNAL)
        for name in _MADE_FROM_JOURNAL:
            if not (folder / name).is_file():  # A file may be held only for now.
                check_writable(folder / name)
        yield _journal(folder, setup, options)
    finally:
        lock.release()

"""The folder that a batch writes to, and goes on from."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.io.inputs import Warn
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.studies.batch.journal import Journal
from flo_core.support.errors import InputError, OtherSetupError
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


def _is_same(one: Setup, other: Setup) -> bool:
    """Units only change the tables, and a description changes nothing."""
    worded_alike = replace(one, units=other.units, description=other.description)
    return setup_to_table(worded_alike) == setup_to_table(other)


def _is_bundled(setup: Setup) -> bool:
    return any(_is_same(read_setup(path), setup) for path in bundled_setups().values())


def _begun_in(folder: PathLike) -> Journal | None:
    """The start of the record of a batch that has sawn any log into this folder."""
    path = Path(folder, JOURNAL)
    journal = Journal(path, most_logs=1) if path.is_file() else None
    return None if journal is None or journal.is_empty else journal


def setup_to_go_on_with(folder: PathLike, given: Setup | None, warn: Warn) -> Setup:
    """The journal's setup, if none is given or the bundled one has since changed."""
    journal = _begun_in(folder)
    if journal is None:
        return given or read_setup()
    recorded = journal.setup
    if given is not None:
        may_be_older = journal.is_bundled is not False and recorded.name == given.name
        if _is_same(recorded, given) or not (may_be_older and _is_bundled(given)):
            return given
        recorded = replace(recorded, units=given.units)
    if not _is_same(recorded, given or read_setup()):
        warn(
            f"{folder}: the batch goes on with the setup that it began with,"
            f" '{recorded.name}' as its journal holds it. For the bundled setup of this"
            " release, choose another folder."
        )
    return recorded


def options_to_go_on_with(
    folder: PathLike, options: Mapping[str, Any], warn: Warn
) -> Mapping[str, Any]:
    """The digest of a library changes with its format, so an old one proves nothing."""
    journal = _begun_in(folder)
    if journal is None or journal.is_bundled is not None:
        return options
    then, now = journal.options.get("library"), options.get("library")
    if not then or not now or then == now:
        return options
    warn(
        f"{folder}: an earlier release began this batch, so it cannot be told whether"
        " the library is the same. If it is not, choose another folder."
    )
    return {**options, "library": then}


def _check_same_batch(
    journal: Journal, setup: Setup, options: Mapping[str, Any]
) -> None:
    keys = sorted({*options, *journal.options})
    changed = [k for k in keys if options.get(k) != journal.options.get(k)]
    place = str(journal.path.parent)
    if not _is_same(journal.setup, setup):
        listed = " and ".join(key.replace("_", " ") for key in [*changed, "setup"])
        advice = "choose another folder, or name no setup to go on with its own"
        raise OtherSetupError(
            f"holds a batch that differs in its {listed}; {advice}", place
        )
    if changed:
        listed = " and ".join(key.replace("_", " ") for key in changed)
        cause = f"holds a batch that differs in its {listed}; choose another folder"
        raise InputError(cause, place)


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
    settings: dict[str, Any] = {"setup": setup_to_table(setup), "options": options}
    settings["bundled"] = _is_bundled(setup)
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

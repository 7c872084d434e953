"""Finding out what files hold, for File > Open and for files dropped on the window."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from app.document.project import LogEntry
from app.document.sawn import Sawn
from app.document.typed.draft import SetupDraft
from app.tasks.tables import is_pattern_table
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.contents import kind_of, recorded_setup
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.log_file import is_log_name
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.formats.result_file import read_result
from flo_core.io.importers.logs import files_in as files_in
from flo_core.io.inputs import load_setup
from flo_core.model.library import Library
from flo_core.model.plan import Plan
from flo_core.model.result import without_setup
from flo_core.reports.cards import check_cards, plan_cards
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor


@dataclass
class FoundFiles:
    """What some files and folders hold. `to_import` are scans and tables."""

    logs: list[LogEntry] = field(default_factory=list)
    to_import: list[Path] = field(default_factory=list)
    pattern_tables: list[Path] = field(default_factory=list)
    setups: list[SetupDraft] = field(default_factory=list)
    libraries: list[Library] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    results: list[Sawn] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _in_natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name.lower())


def _add_folder(contents: FoundFiles, folder: Path) -> None:
    files, _ = files_in(folder)
    for path in sorted(files, key=_in_natural_order):
        if is_log_name(path):
            contents.logs.append(LogEntry.of(path))
        else:
            contents.to_import.append(path)


def _checked_library(path: Path) -> Library:
    library = read_library(path)
    with located(str(path)):
        check_library(library)
    return library


def _checked_plan(path: Path) -> Plan:
    plan = read_plan(path)
    with located(str(path)):
        check_cards(plan_cards(plan))
    return plan


def _sawn(path: Path) -> Sawn:
    """It is checked once its log is read."""
    result = read_result(path)
    with located(str(path)):
        setup = recorded_setup(result)
        if result.placement is None or setup is None:
            raise InputError("only a result for a log, with its setup, can be opened")
    return Sawn(without_setup(result), setup, is_checked=False)


def _add(contents: FoundFiles, path: Path) -> None:
    match kind_of(path):
        case "folder":
            _add_folder(contents, path)
        case "setup":
            setup = load_setup(path, contents.warnings.append)
            contents.setups.append(SetupDraft.of(setup))
        case "library":
            contents.libraries.append(_checked_library(path))
        case "plan":
            contents.plans.append(_checked_plan(path))
        case "result":
            contents.results.append(_sawn(path))
        case "log":
            contents.logs.append(LogEntry.of(path))
        case "other" if is_pattern_table(path):
            contents.pattern_tables.append(path)
        case "other":
            contents.to_import.append(path)


def sort_files(paths: Sequence[Path], _monitor: Monitor) -> FoundFiles:
    """One bad file among several is warned of, and passed over."""
    contents = FoundFiles()
    for path in paths:
        try:
            _add(contents, path)
        except InputError as error:
            if len(paths) == 1:
                raise
            contents.warnings.append(f"{error}. It is left out.")
    return contents

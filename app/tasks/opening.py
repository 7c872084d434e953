"""Finding out what files hold, for File > Open and for files dropped on the window."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from app.document.draft import SetupDraft
from app.document.project import LogEntry, Sawn, without_setup
from flo_core.io.files import read_bytes
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.formats.result_file import read_result
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.logs import is_importable
from flo_core.io.plausibility import setup_warnings
from flo_core.model.library import Library
from flo_core.model.plan import Plan
from flo_core.model.setup_table import setup_from_table
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor

_FORMAT = re.compile(rb'"format"\s*:\s*"flo-(\w+)"')


@dataclass
class Contents:
    """What some files and folders hold. `to_import` are scans and tables."""

    logs: list[LogEntry] = field(default_factory=list)
    to_import: list[Path] = field(default_factory=list)
    setups: list[SetupDraft] = field(default_factory=list)
    libraries: list[Library] = field(default_factory=list)
    plans: list[Plan] = field(default_factory=list)
    results: list[Sawn] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _is_json(path: Path) -> bool:
    return path.name.lower().endswith((".json", ".json.gz"))


def _add_folder(contents: Contents, folder: Path) -> None:
    def in_natural_order(path: Path) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(12), path.name.lower())

    files = [p for p in folder.glob("[!.~]*") if is_importable(p) and p.is_file()]
    if not files:
        raise InputError(
            "the folder holds no logs; choose the folder that they are in", str(folder)
        )
    for path in sorted(files, key=in_natural_order):
        if _is_json(path):
            contents.logs.append(LogEntry.of(path))
        else:
            contents.to_import.append(path)


def _add_json(contents: Contents, path: Path) -> None:
    match = _FORMAT.search(read_bytes(path))
    kind = match[1].decode() if match else "log"
    if kind == "library":
        from flo_core.icpp.library import check_library  # It imports numba.

        library = read_library(path)
        with located(str(path)):
            check_library(library)
        contents.libraries.append(library)
    elif kind == "plan":
        contents.plans.append(read_plan(path))
    elif kind == "result":
        result = read_result(path)
        with located(str(path)):
            if result.placement is None or "setup" not in result.run:
                raise InputError(
                    "only a result for a log, with its setup, can be opened"
                )
            setup = setup_from_table(result.run["setup"])
        contents.results.append(Sawn(without_setup(result), setup, is_checked=False))
    else:
        contents.logs.append(LogEntry.of(path))


def sort_files(paths: Sequence[Path], _monitor: Monitor) -> Contents:
    """One bad file among several is warned of, and passed over."""
    contents = Contents()
    for path in paths:
        try:
            if path.is_dir():
                _add_folder(contents, path)
            elif not path.exists():
                raise InputError("there is no such file or folder", str(path))
            elif path.suffix.lower() == ".toml":
                setup = read_setup(path)
                contents.setups.append(SetupDraft.of(setup))
                contents.warnings += setup_warnings(setup)
            elif _is_json(path):
                _add_json(contents, path)
            else:
                contents.to_import.append(path)
        except InputError as error:
            if len(paths) == 1:
                raise
            contents.warnings.append(f"{error}. It is left out.")
    return contents

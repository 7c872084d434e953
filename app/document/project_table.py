"""A project as plain data: the content of ``project.json``.

format, version
    ``flo-project`` and 2. Version 1 opens too.
setups
    As in a setup's file. The first is the project's; other keys refer to them by index.
draft
    The setup's cells, in mm, mistakes included.
logs, weights
    Names of files in the archive, and each log's key, figures and any `count`.
results
    For a log's key: the search's `result`, its `setup`, and any `hand` pattern. Each
    passes the checker again before Inspect shows it.
libraries, plan
    As in their own files.
yard, orders, tally, kept_setups, comparison
    Typed tables, and Compare's setups and outcome.
view
    The values of the window's controls.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from app.document.project import LogEntry, Project
from app.document.sawn_table import sawn_from_table, sawn_to_table
from app.document.typed.draft import SetupDraft
from app.document.typed.fields import FORMS, GRADE, ORDER, PRODUCT, TALLY_ROW, YARD
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.formats.library_file import library_from_table, library_to_table
from flo_core.io.formats.plan_file import plan_from_table, plan_to_table
from flo_core.model.library import Library
from flo_core.model.plan.yard import MAX_LOGS
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.studies.comparison.stored import (
    comparison_from_table,
    comparison_to_table,
)
from flo_core.support.checks import check_count, check_number, check_text
from flo_core.support.errors import InputError, located
from flo_core.support.records import (
    check_format,
    check_keys,
    from_table,
    read_list,
    to_table,
)
from flo_core.support.units import Units

FORMAT = "flo-project"
VERSION = 2

_KEYS = (
    "format",
    "version",
    "setups",
    "draft",
    "kept_setups",
    "logs",
    "results",
    "libraries",
    "yard",
    "orders",
    "tally",
    "plan",
    "comparison",
    "weights",
    "view",
)


def _form_cells(draft: SetupDraft, part: str) -> dict[str, str]:
    keys = (field.key for field in FORMS[part].fields)
    return dict(zip(keys, draft.forms[part].cells, strict=True))


def _draft_to_table(draft: SetupDraft) -> dict[str, Any]:
    return {
        "name": draft.name,
        "products": [PRODUCT.to_table(row) for row in draft.products],
        "grades": {name: GRADE.to_table(row) for name, row in draft.grades},
        "has_errors": draft.has_errors,
        "has_money": draft.has_money,
        "units": draft.units,
        "description": draft.description,
        **{part: _form_cells(draft, part) for part in FORMS},
    }


def _draft(table: Any, valid: SetupDraft) -> SetupDraft:
    """A setting that is newer than the file takes its cell from `valid`."""
    return SetupDraft(
        str(table["name"]),
        tuple(map(PRODUCT.from_table, table["products"])),
        tuple((name, GRADE.from_table(row)) for name, row in table["grades"].items()),
        {
            part: form.from_table(_form_cells(valid, part) | table.get(part, {}))
            for part, form in FORMS.items()
        },
        bool(table["has_errors"]),
        bool(table.get("has_money", valid.has_money)),
        Units(table.get("units", valid.units)).system,
        str(table.get("description", valid.description)),
    )


def project_to_table(project: Project) -> dict[str, Any]:
    """Setups are listed once, the project's own first, and referred to by number."""
    setups = [project.setup]

    def number(setup: Setup) -> int:
        if setup not in setups:
            setups.append(setup)
        return setups.index(setup)

    results = {key: sawn.lasting for key, sawn in project.results.items()}
    table: dict[str, Any] = {
        "format": FORMAT,
        "version": VERSION,
        "draft": _draft_to_table(project.draft),
        "kept_setups": [number(setup) for setup in project.kept_setups],
        "logs": [to_table(replace(entry, fault="")) for entry in project.logs],
        "results": [
            sawn_to_table(e.key, results[e.key], number(results[e.key].setup))
            for e in project.logs
            if e.key in results
        ],
        "libraries": [
            {"key": key, "library": library_to_table(library)}
            for key, library in project.libraries.items()
        ],
        "yard": [YARD.to_table(row) for row in project.yard],
        "orders": [ORDER.to_table(row) for row in project.orders],
        "weights": project.weights,
        "view": dict(project.view),
    }
    if project.tally:
        table["tally"] = [TALLY_ROW.to_table(row) for row in project.tally]
    if project.plan is not None:
        table["plan"] = plan_to_table(project.plan)
    if project.comparison is not None:
        table["comparison"] = comparison_to_table(project.comparison, number)
    return table | {"setups": [setup_to_table(setup) for setup in setups]}


def _log_entry(table: Any) -> LogEntry:
    entry = from_table(LogEntry, table)
    for key in ("key", "path", "name", "species", "copy"):
        check_text(getattr(entry, key), key)
    for key in ("diameter", "length", "volume", "sweep"):
        if key in table:
            check_number(table[key], key, 0)
    check_count(entry.count, "count", 0, MAX_LOGS)
    return entry


def _library(table: Any) -> tuple[str, Library]:
    library = library_from_table(table["library"])
    check_library(library)
    return str(table["key"]), library


def _project(table: Any) -> Project:
    setups = read_list(table, "setups", setup_from_table)

    def setup_of(number: Any) -> Setup:
        check_count(number, "setup", 0, len(setups) - 1)
        return setups[number]

    valid = SetupDraft.of(setup_of(0))
    readers: dict[str, Callable[[Any], Any]] = {
        "draft": lambda part: _draft(part, valid),
        "plan": plan_from_table,
        "comparison": lambda part: comparison_from_table(part, setup_of),
        "weights": str,
        "view": dict,
    }
    parts: dict[str, Any] = {"draft": valid}
    for key in readers.keys() & table.keys():
        with located(key):
            parts[key] = readers[key](table[key])
    return Project(
        setup=setups[0],
        kept_setups=read_list(table, "kept_setups", setup_of),
        logs=read_list(table, "logs", _log_entry),
        results=dict(
            read_list(table, "results", lambda row: sawn_from_table(row, setup_of))
        ),
        libraries=dict(read_list(table, "libraries", _library)),
        yard=read_list(table, "yard", YARD.from_table),
        orders=read_list(table, "orders", ORDER.from_table),
        tally=read_list(table, "tally", TALLY_ROW.from_table),
        **parts,
    )


def project_from_table(table: Any) -> Project:
    """Validate a project. Raises `InputError`, with place and cause, if it is wrong."""
    check_format(table, FORMAT, VERSION)
    check_keys(table, _KEYS, required=["setups"])
    try:
        return _project(table)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"is damaged ({type(error).__name__}: {error})") from None

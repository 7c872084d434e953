"""The result format: JSON."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from typing import Any, cast

from flo_core.io.files import read_json, write_json
from flo_core.model.money import Volumes
from flo_core.model.output import BoardFate, OutputRow
from flo_core.model.pattern import CUTS, Board, Placement
from flo_core.model.result import Result, Run
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_flag,
    check_list,
    check_number,
    check_text,
    shown,
)
from flo_core.support.errors import InputError, located
from flo_core.support.notes import notes_from_table, notes_to_table
from flo_core.support.records import (
    as_tuples,
    check_format,
    check_keys,
    from_table,
    read_list,
    to_table,
)
from flo_core.support.writing import PathLike

FORMAT, VERSION = "flo-result", 1

# The keys of `Result.run`, which stand at the top level of the file.
_RUN_KEYS = tuple(Run.__annotations__)
# Left out where a result has none.
_FIGURES = (
    "expected_value",
    "expected_stderr",
    "net_value",
    "expected_net_value",
    "expected_net_stderr",
    "expected_rips",
    "objective",
)
_VOLUMES = ("volumes", "expected_volumes")
_SERIES = ("fates", "draws", "history", "stages", "by_rotation", "rough_rotations")
# Keys of a result, or of its setup, that release 0.1.0 never wrote.
_SINCE_FIRST_RELEASE = {
    "output",
    "volumes",
    "rough_rotations",
    "description",
    "units",
    "money",
}


def result_to_table(result: Result) -> dict[str, Any]:
    """The content of a result's file."""
    table: dict[str, Any] = {"format": FORMAT, "version": VERSION}
    table["value"] = result.value
    for key in (*_FIGURES, "evaluations"):
        if getattr(result, key) is not None:
            table[key] = getattr(result, key)
    for key in _VOLUMES:
        if getattr(result, key) is not None:
            table[key] = to_table(getattr(result, key))
    table |= {"bound": result.bound, "proven": result.proven}
    table |= {"seconds": dict(result.seconds), **notes_to_table(result.notes)}
    if result.placement is not None:
        table["placement"] = to_table(result.placement, always=["slope"])
    table["boards"] = [to_table(b, always=["grade", "value"]) for b in result.boards]
    if result.output is not None:
        table["output"] = [to_table(row) for row in result.output]
    table |= {key: own for key, own in result.run.items() if key in _RUN_KEYS}
    table |= {k: v for k, v in to_table(result).items() if k in _SERIES}
    if result.is_of_first_release != _looks_first_release(table):
        table["is_of_first_release"] = result.is_of_first_release
    return table


def _check_pair(pair: Any, key: str) -> None:
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise InputError(f"must be two numbers, not {shown(pair)}", key)
    for number in pair:
        check_number(number, key)


def board_from_table(table: Any) -> Board:
    """Validate one entry of ``boards``."""
    board = from_table(Board, table)
    check_choice(board.cut, "cut", CUTS)
    check_count(board.cut_index, "cut_index", 0, 1000)
    for key in ("x", "z", "y"):
        if key in table:
            check_number(table[key], key)
    for key in ("dx", "dz", "length", "value", "thickness", "width"):
        if key in table:
            check_number(table[key], key, 0)
    check_text(board.grade, "grade")
    check_text(board.product, "product")
    _check_pair(board.slope, "slope")
    if board.rip is not None:
        _check_pair(board.rip, "rip")
        check_number(board.rip[1], "rip", 0)
    if board.chance is not None:
        check_number(board.chance, "chance", 0, 1)
    return board


def _placement(table: Any) -> Placement:
    placement = from_table(Placement, table)
    check_number(placement.rotation, "rotation")
    _check_pair(placement.origin, "origin")
    _check_pair(placement.slope, "slope")
    check_number(placement.bow, "bow")
    return placement


def _check_figures(result: Result) -> None:
    for key in (*_FIGURES, "bound"):
        if getattr(result, key) is not None:
            check_number(getattr(result, key), key)
    if result.evaluations is not None:
        check_count(result.evaluations, "evaluations", 0, 2**63)
    check_flag(result.proven, "proven")
    check_flag(result.is_of_first_release, "is_of_first_release")
    if not isinstance(result.seconds, dict):
        raise InputError("must be a table of seconds by stage", "seconds")
    for stage, seconds in result.seconds.items():
        check_number(seconds, f"seconds.{stage}", 0)
    item_checks: dict[str, Callable[[Any, str], None]] = {
        "draws": check_number,
        "history": _check_pair,
        "stages": check_text,
        "by_rotation": _check_pair,
        "rough_rotations": check_number,
    }
    for key, check in item_checks.items():
        check_list(getattr(result, key), key, "[]")
        for item in getattr(result, key):
            check(item, key)
    if result.stages and len(result.stages) != len(result.history):
        raise InputError("must have an entry for each of history", "stages")


def _looks_first_release(table: Any) -> bool:
    """Later releases wrote the same version, so only what they added tells them."""
    setup = table.get("setup")
    return (
        "method" in table
        and not table.keys() & _SINCE_FIRST_RELEASE
        and not (isinstance(setup, dict) and setup.keys() & _SINCE_FIRST_RELEASE)
        and "bow" not in (table.get("placement") or ())
    )


def result_from_table(table: Any) -> Result:
    """Validate the content of a result file."""
    check_format(table, FORMAT, VERSION)
    own = [f.name for f in fields(Result) if f.name != "run"]
    known = ("format", "version", "value", "note_kinds", *own, *_RUN_KEYS)
    check_keys(table, known, required=("value", "boards"))
    parts = {key: as_tuples(table[key]) for key in own if key in table}
    parts["boards"] = read_list(table, "boards", board_from_table)
    if parts.get("placement") is not None:
        with located("placement"):
            parts["placement"] = _placement(parts["placement"])
    for key in _VOLUMES:
        if parts.get(key) is not None:
            with located(key):
                parts[key] = from_table(Volumes, parts[key])
    for key, kind in (("output", OutputRow), ("fates", BoardFate)):
        if parts.get(key) is not None:
            parts[key] = read_list(table, key, partial(from_table, kind))
    parts["notes"] = notes_from_table(table)
    parts.setdefault("is_of_first_release", _looks_first_release(table))
    run = cast(Run, {key: table[key] for key in _RUN_KEYS if key in table})
    result = Result(**parts, run=run)
    _check_figures(result)
    check_number(table["value"], "value")
    # Other programs may have rounded each figure to two decimals.
    if abs(table["value"] - result.value) > 0.005 * (len(result.boards) + 1):
        cause = f"is {table['value']:g}, but the boards add up to {result.value:g}"
        raise InputError(cause, "value")
    return result


def read_result(path: PathLike) -> Result:
    """Read a result file. Raises `InputError`, with place and cause, if it is wrong."""
    table = read_json(path)
    with located(str(path)):
        return result_from_table(table)


def write_result(result: Result, path: PathLike) -> None:
    """Write a result atomically."""
    write_json(path, result_to_table(result), indent=1)

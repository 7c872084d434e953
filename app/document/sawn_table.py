"""A log's result and its changes by hand as plain data, within ``project.json``."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from app.document.sawn import Sawn
from flo_core.grading.by_hand.hand_pattern import HandBoard, HandPattern, ungraded
from flo_core.grading.by_hand.rearranging import closed_up, resized
from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.support.checks import check_count, check_flag, check_number, check_text
from flo_core.support.errors import InputError, located
from flo_core.support.records import check_keys, read_list, to_table

_DECISIONS = ("grade", "length", "is_locked")


def _hand_to_table(hand: HandPattern) -> dict[str, Any]:
    """Its placement and boards are written as those of a result."""
    unsold = Result(tuple(each.board for each in hand.boards), hand.placement)
    decisions = [to_table(each) for each in hand.boards]
    for decision in decisions:
        del decision["board"]
    return {
        "pattern": result_to_table(unsold),
        "decisions": decisions,
        "rotation": hand.rotation,
        "shift": list(hand.shift),
        "is_rotation_locked": hand.is_rotation_locked,
    }


def sawn_to_table(key: str, sawn: Sawn, setup_number: int) -> dict[str, Any]:
    table = {"log": key, "setup": setup_number, "result": result_to_table(sawn.result)}
    if sawn.hand is not None:
        table["hand"] = _hand_to_table(sawn.hand)
    return table


def _turned_and_shifted(pattern: HandPattern, table: Any) -> HandPattern:
    right, up = table.get("shift", (0.0, 0.0))
    check_number(table["rotation"], "rotation")
    check_number(right, "shift")
    check_number(up, "shift")
    return replace(pattern, rotation=table["rotation"], shift=(right, up))


def _decided(each: HandBoard, decision: Any) -> HandBoard:
    check_keys(decision, _DECISIONS)
    each = replace(each, **decision)
    check_text(each.grade, "grade")
    check_flag(each.is_locked, "is_locked")
    if each.length is not None:
        check_number(each.length, "length", 0)
    return each


def _hand(table: Any) -> HandPattern:
    keys = ("pattern", "decisions", "rotation", "shift", "is_rotation_locked")
    check_keys(table, keys, required=keys)
    check_flag(table["is_rotation_locked"], "is_rotation_locked")
    pattern = HandPattern.of(result_from_table(table["pattern"]))
    if len(table["decisions"]) != len(pattern.boards):
        raise InputError("must have an entry for every board", "decisions")
    boards = tuple(map(_decided, pattern.boards, table["decisions"]))
    is_locked = table["is_rotation_locked"]
    pattern = replace(pattern, boards=boards, is_rotation_locked=is_locked)
    return _turned_and_shifted(pattern, table)


def _hand_of_version_1(table: Any, found: Result, setup: Setup) -> HandPattern:
    """Version 1 stored a turn, a shift, and the found boards' sizes and products."""
    check_keys(table, ("rotation", "shift", "choices"), required=["rotation"])
    blanks = [ungraded(board) for board in found.boards]
    sales = {}
    for choice in read_list(table, "choices", dict):
        index = choice["board"]
        check_count(index, "board", 0, len(blanks) - 1)
        blanks[index] = resized(blanks[index], choice["thickness"], choice["width"])
        sales[index] = {k: choice[k] for k in ("grade", "length") if k in choice}
    if [b.section for b in blanks] != [b.section for b in found.boards]:
        blanks = list(closed_up(blanks, setup.line))
    boards = (_decided(HandBoard(b), sales.get(i, {})) for i, b in enumerate(blanks))
    pattern = replace(HandPattern.of(found), boards=tuple(boards))
    return _turned_and_shifted(pattern, table)


def sawn_from_table(table: Any, setup_of: Callable[[Any], Setup]) -> tuple[str, Sawn]:
    required = ("log", "setup", "result")
    check_keys(table, (*required, "hand", "adjustment"), required)
    result = result_from_table(table["result"])
    setup = setup_of(table["setup"])
    hand = None
    if "hand" in table:
        with located("hand"):
            hand = _hand(table["hand"])
    elif "adjustment" in table:
        with located("adjustment"):
            hand = _hand_of_version_1(table["adjustment"], result, setup)
    return table["log"], Sawn(result, setup, hand, is_checked=False)

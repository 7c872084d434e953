"""``flo card``: saw cards of a result, a library or a plan."""

import argparse
from typing import Any

from flo_core.cli.arguments import positive_number, whole_number
from flo_core.grading.checker import check_result
from flo_core.grading.ideal_checker import check_ideal
from flo_core.grading.layout_rules import layout_faults
from flo_core.io.files import read_json
from flo_core.io.formats import library_file, plan_file
from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.result_file import result_from_table
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.setup_table import setup_from_table
from flo_core.reports.saw_card import Card, write_cards
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError, located
from flo_core.support.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a saved result, library or plan")
    add(
        "--output", required=True, metavar="FILE", help="a .pdf, or for one card a .svg"
    )
    add("--log", metavar="LOG", help="a result's log, to draw its outline and knots")
    add("--setup", metavar="FILE", help="for a result that does not record its own")
    add(
        "--diameter",
        type=positive_number,
        metavar="D",
        help="only this class of a library or plan (default: all)",
    )
    add(
        "--alternative",
        type=whole_number,
        default=0,
        metavar="N",
        help="a library's Nth alternative instead of its best pattern",
    )


def _library_cards(table: Any, rank: int) -> list[Card]:
    library = library_file.library_from_table(table)
    entries = (
        e for e in library.entries if rank < len(e.patterns) and e.pattern.boards
    )
    return [Card(library.result(entry, rank), library.setup) for entry in entries]


def _plan_cards(table: Any) -> list[Card]:
    plan = plan_file.plan_from_table(table)
    return [
        Card(
            plan.result(s),
            plan.setup,
            title=f"pattern {number}, class {s.diameter:g} mm",
        )
        for number, s in enumerate(plan.sawings, 1)
    ]


def _read_cards(arguments: argparse.Namespace) -> list[Card]:
    table = read_json(arguments.file)
    log = read_log(arguments.log) if arguments.log else None
    setup = read_setup(arguments.setup) if arguments.setup else None
    kind = table.get("format") if isinstance(table, dict) else None
    with located(arguments.file):
        if arguments.alternative and kind != library_file.FORMAT:
            raise InputError("--alternative is for a library")
        if log and not (kind and table.get("placement")):
            raise InputError("--log is for a pattern that was found in a log")
        if setup and kind and "setup" in table:
            raise InputError("it records its own setup, so drop --setup")
        if kind == library_file.FORMAT:
            return _library_cards(table, arguments.alternative)
        if kind == plan_file.FORMAT:
            return _plan_cards(table)
        result = result_from_table(table)
        if "setup" in result.run:
            with located("setup"):
                setup = setup_from_table(result.run["setup"])
        if result.placement is None and result.boards:
            check_number(result.run.get("diameter"), "diameter", 0)
    return [Card(result, setup or read_setup(), log)]


def _faults(card: Card) -> list[str]:
    result = card.result
    setup = card.setup
    if result.placement is None:
        return check_ideal(setup, result.run.get("diameter", 0), result.boards)
    if card.log is None:
        return layout_faults(result.boards, setup.line)
    return check_result(card.log, setup, result)


def run(arguments: argparse.Namespace) -> int:
    cards = _read_cards(arguments)
    if arguments.diameter:
        sizes = [card.result.run.get("diameter") for card in cards]
        if arguments.diameter not in sizes:
            listed = ", ".join(f"{size:g}" for size in dict.fromkeys(sizes) if size)
            cause = f"has no such pattern for {arguments.diameter:g} mm"
            if listed:
                cause += f"; it has {listed}"
            raise InputError(cause, arguments.file)
        cards = [c for c in cards if c.result.run["diameter"] == arguments.diameter]
    if not cards:
        raise InputError("holds no such pattern", arguments.file)
    for card in cards:
        for fault in _faults(card):
            raise InputError(f"the pattern fails the checker: {fault}", arguments.file)
    write_cards(cards, arguments.output)
    print(f"Wrote {counted(len(cards), 'saw card')} to {arguments.output}")
    return 0

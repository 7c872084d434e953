"""``flo card``: saw cards of a result, a library or a plan."""

import argparse
from dataclasses import replace

from flo_core.cli.console import warn
from flo_core.cli.options.arguments import add_seed, whole_number
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import add_log_choice, log_sources, one_log
from flo_core.cli.options.setup import add_units, parsed_size, with_units
from flo_core.io.contents import stored_kind
from flo_core.io.formats.plan_file import read_plan
from flo_core.io.inputs import load_setup
from flo_core.io.outputs import check_outputs
from flo_core.reports.cards import cards_of_class, check_cards, read_cards, write_cards
from flo_core.support.errors import InputError, located
from flo_core.support.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a saved result, library or plan")
    add(
        "--output", required=True, metavar="FILE", help="a .pdf, or for one card a .svg"
    )
    add("--log", metavar="LOG", help="a result's log, for its size, outline and knots")
    add_log_choice(parser)
    add("--setup", metavar="FILE", help="for a result that does not record its own")
    add(
        "--diameter",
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
    add_units(parser)
    add_seed(parser)
    add_import_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    sources = log_sources(arguments.log or [], arguments)
    read = [arguments.file, arguments.setup, *(source.path for source in sources)]
    check_outputs([arguments.output], read)
    log = one_log(sources, arguments) if sources else None
    setup = load_setup(arguments.setup, warn) if arguments.setup else None
    cards = read_cards(arguments.file, log, setup, arguments.alternative)
    cards = [card._replace(setup=with_units(card.setup, arguments)) for card in cards]
    with located(arguments.file):
        if not cards:
            raise InputError("holds no such pattern")
        if arguments.diameter:
            unit = cards[0].setup.display.size
            diameter = parsed_size(arguments.diameter, "--diameter", unit)
            cards = cards_of_class(cards, diameter)
        check_cards(cards)  # Here, a fault is told with the file that has it.
    if stored_kind(arguments.file) == "plan" and not arguments.diameter:
        plan = read_plan(arguments.file)  # A whole plan gets its summary too.
        write_cards(replace(plan, setup=cards[0].setup), arguments.output)
    else:
        write_cards(cards, arguments.output)
    if log is None and cards[0].result.placement is not None:
        warn("without --log, the card lacks the log's size, outline and recovery")
    print(f"Wrote {counted(len(cards), 'saw card')} to {arguments.output}")
    return 0

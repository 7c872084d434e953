"""``flo optimize``: the best cutting pattern of one log."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from flo_core.cli.console import print_json, progress_bar
from flo_core.cli.options import arguments as shared
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import add_log_choice, log_sources, one_log
from flo_core.cli.options.search import add_search_options, search_options
from flo_core.cli.options.setup import add_units, command_setup
from flo_core.cli.stopping import target
from flo_core.cli.text.result import print_log_result
from flo_core.io.formats.result_file import read_result, result_to_table, write_result
from flo_core.io.importers.logs import LogSource
from flo_core.io.outputs import check_outputs
from flo_core.model.log import Log
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.cards import Card, check_card_name, write_cards
from flo_core.support.errors import InputError
from flo_core.support.wording import counted


def _board_numbers(text: str) -> list[int]:
    return sorted({shared.positive_count(part) for part in text.split(",")})


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("log", metavar="LOG", help="a log file, a CT or laser scan, or a table of logs")
    add_log_choice(parser)
    shared.add_setup(parser)
    add_units(parser)
    shared.add_json(parser)
    add(
        "--verbose",
        action="store_true",
        help="also print sawn sizes, positions, and how the search went",
    )
    add("--output", metavar="FILE", help="save the result as JSON")
    add("--picture", metavar="FILE", help="draw the pattern as .png, .svg or .pdf")
    add("--card", metavar="FILE", help="write the saw card, as .pdf or .svg")
    add("--lock", metavar="RESULT", help="lock its rotation and boards; find the rest")
    add(
        "--boards",
        type=_board_numbers,
        metavar="N,N",
        help="with --lock, lock only these boards (default: all)",
    )
    add_search_options(parser)
    add_import_flags(parser)


def _kept(arguments: argparse.Namespace) -> Result | None:
    """The result of ``--lock``, with the boards of ``--boards``."""
    if not arguments.lock:
        if arguments.boards:
            raise InputError(
                "says which boards of --lock stay, so give that", "--boards"
            )
        return None
    result = read_result(arguments.lock)
    if not arguments.boards:
        return result
    if arguments.boards[-1] > len(result.boards):
        cause = f"has {counted(len(result.boards), 'board')}"
        raise InputError(f"{cause}, so no board {arguments.boards[-1]}", arguments.lock)
    return replace(result, boards=tuple(result.boards[n - 1] for n in arguments.boards))


def _check_outputs(arguments: argparse.Namespace, sources: Sequence[LogSource]) -> None:
    read = [arguments.setup, arguments.library, arguments.weights, arguments.lock]
    read += [source.path for source in sources]
    check_outputs([arguments.output, arguments.picture, arguments.card], read)
    if arguments.card:
        check_card_name(arguments.card)
    if arguments.picture:
        from flo_core.reports.picture import picture_format  # It is slow to import.

        picture_format(arguments.picture)


def _write(
    arguments: argparse.Namespace, log: Log, setup: Setup, result: Result
) -> None:
    if arguments.output:
        write_result(result, target(arguments.output))
    if arguments.picture:
        from flo_core.reports.picture import write_picture

        write_picture(result, setup, target(arguments.picture), log)
    if arguments.card:
        write_cards(Card(result, setup, log), target(arguments.card))


def _best_so_far(best: Result) -> str:
    stage = f" ({best.stage})" if best.stage else ""
    return f"best so far {best.objective:.3f}{stage}"


def run(arguments: argparse.Namespace) -> int:
    setup = command_setup(arguments)
    sources = log_sources(arguments.log, arguments, setup)
    log = one_log(sources, arguments)
    options = {**search_options(arguments), "keep": _kept(arguments)}
    _check_outputs(arguments, sources)
    from flo_core.search.optimizer import optimize  # Bad input need not wait for it.

    write = partial(_write, arguments, log, setup)
    with progress_bar(_best_so_far, write) as monitor:
        result = optimize(log, setup, monitor=monitor, **options)
    if arguments.json:
        print_json(result_to_table(result))
    else:
        print_log_result(log, result, setup, arguments.verbose)
    write(result)
    return 0

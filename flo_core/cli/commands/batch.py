"""``flo batch``: every log of a folder or table, with tables and a report."""

import argparse

from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.options import arguments as shared
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.search import add_search_options, search_options
from flo_core.cli.options.setup import add_units, with_units
from flo_core.cli.options.tables import add_csv_flag
from flo_core.io.inputs import load_setup
from flo_core.io.tables.csv_style import csv_style
from flo_core.reports.summary import leading_figure
from flo_core.studies.batch.folder import check_apart, setup_to_go_on_with
from flo_core.studies.batch.run import BatchOutcome, run_batch
from flo_core.studies.batch.sawing import Answer, FailedLog
from flo_core.support.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "After a stop or a crash, the same command goes on where it was. Without"
        " --setup, it goes on with the setup that it began with."
    )
    parser.add_argument(
        "inputs", nargs="+", metavar="LOGS", help="folders, tables of logs, or files"
    )
    parser.add_argument(
        "--output", required=True, metavar="FOLDER", help="for the tables and report"
    )
    shared.add_setup(parser)
    add_units(parser)
    parser.add_argument(
        "--first", type=shared.positive_count, metavar="N", help="only the first N logs"
    )
    shared.add_json(parser)
    add_csv_flag(parser)
    shared.add_workers(parser)
    add_search_options(parser)
    add_import_flags(parser)


def _announce(answer: Answer) -> str:
    """Warn of a log at once, and give the text beside the progress bar."""
    if isinstance(answer, FailedLog):
        warn(f"{answer.message}; it is left out")
        return ""
    for warning in answer.warnings:
        warn(f"{answer.id}: {warning}")
    return f"{answer.id[:30]}: {leading_figure(answer.result).amount:.2f}"


def _print_json(outcome: BatchOutcome) -> None:
    totals = outcome.totals
    whole = totals.whole
    print_json(
        {
            "logs": whole.logs,
            "log_volume": whole.log_volume,
            "boards": whole.boards,
            "board_volume": whole.board_volume,
            "value": whole.value,
            "recovery": whole.recovery,
            "expected_value": totals.expected_value,
            "net_value": totals.net_value,
            "expected_net_value": totals.expected_net_value,
            "without_boards": totals.without_boards,
            "resumed": outcome.resumed,
            "left": outcome.left,
            "unwritten": list(outcome.unwritten),
            "failures": [failure.message for failure in totals.failures],
        }
    )


def _print_summary(outcome: BatchOutcome) -> None:
    figures = outcome.totals.figures()
    if outcome.resumed:
        figures.insert(1, ("  of them in earlier runs", f"{outcome.resumed:,}"))
    width = 2 + max(len(name) for name, _ in figures)
    for name, figure in figures:
        print(f"{name:<{width}}{figure}")
    print()
    for line in outcome.totals.claim_lines():
        print(line)
    print(f"The report is {outcome.report}, with the tables beside it.")


def run(arguments: argparse.Namespace) -> int:
    named = load_setup(arguments.setup, warn) if arguments.setup else None
    setup = with_units(setup_to_go_on_with(arguments.output, named, warn), arguments)
    read = [*arguments.inputs, arguments.setup, arguments.library]
    check_apart(arguments.output, read)
    sources = log_sources(arguments.inputs, arguments, setup)
    with progress_bar(_announce) as monitor:
        outcome = run_batch(
            sources[: arguments.first],
            setup,
            arguments.output,
            search_options(arguments),
            csv_style=csv_style(arguments.csv),
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            monitor=monitor,
            warn=warn,
        )
    if not outcome.totals.whole.logs and not outcome.left:
        raise InputError(f"no log could be sawn: {outcome.totals.failures[0].message}")
    if arguments.json:
        _print_json(outcome)
    else:
        _print_summary(outcome)
    for sentence in outcome.unwritten:
        warn(f"{sentence}. Then run the same command again; no log is sawn twice.")
    if outcome.left:
        warn(f"{outcome.left:,} still to saw; the same command goes on from here")
        return 130
    return 1 if outcome.totals.failures or outcome.unwritten else 0

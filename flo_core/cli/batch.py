"""``flo batch``: every log of a folder or table, with tables and a report."""

import argparse
from pathlib import Path

from flo_core.cli import arguments as shared
from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.import_flags import add_import_flags, import_options
from flo_core.cli.log_inputs import list_logs
from flo_core.cli.search_options import add_search_options, search_options
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.plausibility import setup_warnings
from flo_core.studies.batch.folder import REPORT
from flo_core.studies.batch.run import BatchOutcome, run_batch
from flo_core.studies.batch.sawing import Answer, FailedLog
from flo_core.support.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "After a stop or a crash, the same command goes on where it was."
    parser.add_argument(
        "inputs", nargs="+", metavar="LOGS", help="folders, tables of logs, or files"
    )
    parser.add_argument(
        "--output", required=True, metavar="FOLDER", help="for the tables and report"
    )
    shared.add_setup(parser)
    parser.add_argument(
        "--first", type=shared.positive_count, metavar="N", help="only the first N logs"
    )
    shared.add_json(parser)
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
    return f"{answer.id[:30]}: {answer.result.value:.2f}"


def _print_json(outcome: BatchOutcome) -> None:
    totals = outcome.totals
    print_json(
        {
            **vars(totals.whole),
            "recovery": totals.whole.recovery,
            "expected_value": totals.expected_value,
            "without_boards": totals.without_boards,
            "resumed": outcome.resumed,
            "left": outcome.left,
            "failures": [failure.message for failure in totals.failures],
        }
    )


def _print_summary(outcome: BatchOutcome, folder: Path) -> None:
    figures = outcome.totals.figures()
    if outcome.resumed:
        figures.insert(1, ("  of them in earlier runs", f"{outcome.resumed:,}"))
    for name, figure in figures:
        print(f"{name:<26}{figure}")
    print(f"\nThe report is {folder / REPORT}, with the tables beside it.")


def run(arguments: argparse.Namespace) -> int:
    folder = Path(arguments.output)
    setup = read_setup(arguments.setup)
    if folder.resolve() in (Path(path).resolve() for path in arguments.inputs):
        raise InputError("the results need a folder apart from the logs", str(folder))
    sources = list_logs(arguments.inputs, import_options(arguments))
    for warning in setup_warnings(setup):
        warn(warning)
    with progress_bar(_announce) as monitor:
        outcome = run_batch(
            sources[: arguments.first],
            setup,
            folder,
            search_options(arguments),
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            monitor=monitor,
        )
    if not outcome.totals.whole.logs and not outcome.left:
        raise InputError(f"no log could be sawn: {outcome.totals.failures[0].message}")
    if arguments.json:
        _print_json(outcome)
    else:
        _print_summary(outcome, folder)
    if outcome.left:
        warn(f"stopped with {outcome.left:,} left; the same command goes on from here")
        return 130
    return 1 if outcome.totals.failures else 0

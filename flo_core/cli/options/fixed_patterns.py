"""Options that the commands for fixed patterns share."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from flo_core.cli.console import warn
from flo_core.cli.options.arguments import positive_number, whole_number
from flo_core.cli.options.setup import command_setup, parsed_size, with_units
from flo_core.cli.options.tables import add_csv_flag
from flo_core.cli.stopping import is_stopped, target
from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.icpp.solve import SOLVERS
from flo_core.io.formats.library_file import write_library
from flo_core.io.formats.plan_file import write_plan
from flo_core.io.outputs import check_outputs, sheet_paths
from flo_core.io.plausibility import setup_warnings
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.spreadsheet import check_spreadsheet_name
from flo_core.model.library import Library
from flo_core.model.pattern import Board
from flo_core.model.plan import Plan
from flo_core.model.setup import Setup
from flo_core.reports.ideal_export import export_tables
from flo_core.support.errors import InputError
from flo_core.support.writing import check_no_input


def add_within_line(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--within-line",
        action="store_true",
        help="keep ideal patterns to what the setup's [line] allows",
    )


def add_solver_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--solver",
        choices=SOLVERS,
        help="exact (default), or the MILP by either solver",
    )
    parser.add_argument(
        "--time-limit",
        type=positive_number,
        metavar="S",
        help="seconds for a diameter (default: none if exact, else 60)",
    )
    parser.add_argument(
        "--grade", help="use this grade's prices (default: each section's best)"
    )
    parser.add_argument(
        "--alternatives",
        type=whole_number,
        metavar="N",
        help="also give the N next best patterns with other main boards",
    )
    add_within_line(parser)


def add_outputs(parser: argparse.ArgumentParser, noun: str) -> None:
    parser.add_argument("--output", metavar="FILE", help=f"save the {noun} as JSON")
    parser.add_argument(
        "--export", metavar="FILE", help="write tables, as .csv or .xlsx"
    )
    add_csv_flag(parser)


def refuse_flags(
    arguments: argparse.Namespace, names: Iterable[str], cause: str
) -> None:
    """Raise `InputError` if any of these options is given."""
    for name in names:
        if getattr(arguments, name):
            raise InputError(f"--{name.replace('_', '-')} {cause}")


def warned_setup(arguments: argparse.Namespace, recorded: Setup | None = None) -> Setup:
    """That of ``--setup``, or else the one that a file records, with its warnings."""
    if recorded is None or arguments.setup:
        return command_setup(arguments)
    for warning in setup_warnings(recorded):
        warn(warning)
    return with_units(recorded, arguments)


def size_of(arguments: argparse.Namespace, name: str, setup: Setup) -> float | None:
    """An option that was typed in the setup's units, in mm."""
    if (text := getattr(arguments, name)) is None:
        return None
    return parsed_size(text, f"--{name.replace('_', '-')}", setup.display.size)


def check_json_name(output: str | None) -> None:
    if output and Path(output).suffix.lower() in (".csv", ".xlsx", ".toml", ".pdf"):
        raise InputError("--output writes JSON, so end the name in .json", output)


def check_targets(
    arguments: argparse.Namespace,
    sheets: Sequence[str],
    inputs: Sequence[str | None],
    may_update: str | None = None,
) -> None:
    """Refuse ``--output`` and ``--export`` before the work rather than after it.

    Only ``--output`` may replace the file `may_update`.
    """
    tables: list[Path] = []
    if arguments.export:
        check_spreadsheet_name(arguments.export)
        tables = sheet_paths(sheets, arguments.export)
    check_outputs([arguments.output, *tables], inputs)
    check_no_input(tables, [may_update])
    check_json_name(arguments.output)


def write_outputs(content: Library | Plan, arguments: argparse.Namespace) -> None:
    is_empty = not (
        content.entries if isinstance(content, Library) else content.sawings
    )
    if is_empty and is_stopped():
        return
    if arguments.output and isinstance(content, Library):
        write_library(content, target(arguments.output))
    if arguments.output and isinstance(content, Plan):
        write_plan(content, target(arguments.output))
    if arguments.export:
        export_tables(content, target(arguments.export), csv_style(arguments.csv))


def warn_of_broken_limits(setup: Setup, patterns: Iterable[Sequence[Board]]) -> None:
    """For ``--json``, whose standard output has no room for it."""
    keys = dict.fromkeys(key for p in patterns for key in broken_limits(setup, p))
    if keys:
        warn(f"The line cannot saw every pattern: some break [line] {', '.join(keys)}.")

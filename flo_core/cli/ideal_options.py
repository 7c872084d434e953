"""Options that the commands for ideal patterns share."""

import argparse
from pathlib import Path

from flo_core.cli.arguments import positive_number, whole_number
from flo_core.icpp.solve import SOLVERS, within_line
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.tables.spreadsheet import check_spreadsheet_name
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.writing import check_writable


def add_within_line(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--within-line",
        action="store_true",
        help="use no more cuts and side boards than the setup's [line] allows",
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


def ideal_setup(arguments: argparse.Namespace, default: Setup | None = None) -> Setup:
    """The setup that ``--setup`` and ``--within-line`` ask for."""
    setup = default if default and not arguments.setup else read_setup(arguments.setup)
    return within_line(setup) if arguments.within_line else setup


def check_targets(output: str | None, export: str | None = None) -> None:
    """Refuse names that cannot be written, before the work rather than after it."""
    if output and Path(output).suffix.lower() in (".csv", ".xlsx", ".toml", ".pdf"):
        raise InputError("--output writes JSON, so end the name in .json", output)
    if export:
        check_spreadsheet_name(export)
    for name in filter(None, (output, export)):
        check_writable(name)

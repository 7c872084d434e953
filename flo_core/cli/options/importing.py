"""The options of the commands that read laser scans and tables of logs."""

import argparse

from flo_core.cli.options.tables import add_table_flags, explain, table_choices
from flo_core.io.importers.options import UNITS, ImportOptions
from flo_core.synthetic import SPECIES


def add_import_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("laser scans and tables of logs")
    group.add_argument(
        "--bark",
        metavar="MM",
        help="take this off each diameter: 10, 4%% or 3%%+4 (default: 0)",
    )
    group.add_argument(
        "--knots", action="store_true", help="generate knots; results say that they are"
    )
    group.add_argument(
        "--species",
        choices=list(SPECIES),
        help="of logs that name none (default for knots: spruce)",
    )
    group.add_argument(
        "--unit",
        choices=list(UNITS),
        help="of a scan's coordinates (default: the one that gives a log's size)",
    )
    add_table_flags(parser)


def import_options(arguments: argparse.Namespace, units: str = "mm") -> ImportOptions:
    """The options that `add_import_flags` and ``--seed`` have set.

    `units` are the setup's, for the columns of a table that state none.
    """
    return ImportOptions(
        bark=arguments.bark.replace(",", ".") if arguments.bark else 0,
        knots=arguments.knots,
        species=arguments.species,
        seed=arguments.seed,
        unit=arguments.unit,
        table=table_choices(arguments, units=units),
        explain=explain,
    )

"""``flo gain``: what better patterns and class limits add to a mill's own."""

import argparse
from dataclasses import replace
from pathlib import Path

from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.options.arguments import (
    add_json,
    add_seed,
    add_setup,
    add_workers,
    positive_count,
    positive_number,
)
from flo_core.cli.options.fixed_patterns import (
    add_outputs,
    check_json_name,
    check_targets,
    refuse_flags,
    warned_setup,
    write_outputs,
)
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.setup import add_units
from flo_core.cli.options.tables import add_table_flags, explain, table_choices
from flo_core.cli.stopping import target
from flo_core.cli.text.gain import print_gains
from flo_core.io.contents import kind_of
from flo_core.io.formats.library_file import (
    library_to_table,
    read_library,
    write_library,
)
from flo_core.io.outputs import check_outputs
from flo_core.model.library import Library
from flo_core.model.setup import Setup
from flo_core.reports.gains.sheets import GAIN_SHEETS
from flo_core.reports.ideal_sheets import LIBRARY_SHEETS
from flo_core.studies.libraries.from_logs import LEAST_LOGS
from flo_core.studies.libraries.own_patterns import library_from_patterns
from flo_core.studies.libraries.today import today_against_best
from flo_core.support.errors import InputError, located

_NEEDING_LOGS = (
    "setup",
    "against",
    "keep_limits",
    "least_logs",
    "scheduler",
    "processes",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "today",
        metavar="TODAY",
        help="the mill's own patterns, as a table or a library; without --logs, the"
        " library that this command has saved",
    )
    add("--logs", nargs="+", metavar="LOGS", help="log files, folders or tables")
    add_setup(parser)
    add_units(parser)
    add(
        "--yearly-volume",
        type=positive_number,
        metavar="V",
        help="of logs, in m³ or with inches ft³ (default: that of the setup's [money])",
    )
    add("--keep-limits", action="store_true", help="do not search for new class limits")
    add(
        "--against", metavar="LIBRARY", help="compare with these patterns, not the best"
    )
    add(
        "--least-logs",
        type=positive_count,
        metavar="N",
        help=f"top a class up to N with generated logs (default: {LEAST_LOGS})",
    )
    add("--page", metavar="FILE", help="write one PDF page for the manager")
    add_outputs(parser, "best patterns in today's classes, with their gains,")
    add("--resorted", metavar="FILE", help="save the best patterns in new classes")
    add_workers(parser)
    add_import_flags(parser)
    add_table_flags(parser, "patterns")
    add_seed(parser)
    add_json(parser)


def _check_flags(arguments: argparse.Namespace) -> None:
    if not arguments.logs:
        refuse_flags(arguments, _NEEDING_LOGS, "needs --logs")
    if arguments.resorted:
        cause = "searches for no new limits, so drop --resorted"
        refuse_flags(arguments, ("against", "keep_limits"), cause)
    if arguments.page and Path(arguments.page).suffix.lower() != ".pdf":
        raise InputError("the page's name must end in .pdf", arguments.page)
    check_json_name(arguments.resorted)


def _with_yearly_volume(setup: Setup, arguments: argparse.Namespace) -> Setup:
    if arguments.yearly_volume is None:
        return setup
    if setup.money is None:
        raise InputError("--yearly-volume needs a setup with [money]")
    volume = setup.display.solid_volume.stored(arguments.yearly_volume)
    return replace(setup, money=replace(setup.money, yearly_volume=volume))


def _today(arguments: argparse.Namespace) -> tuple[Library, Setup]:
    """Today's patterns, and the setup to judge them under."""
    if kind_of(arguments.today) in ("library", "log"):  # Other JSON is refused there.
        today = read_library(arguments.today)
        setup = warned_setup(arguments, today.setup)
    else:
        setup = warned_setup(arguments)
        choices = table_choices(arguments, "patterns", setup.units)
        today = library_from_patterns(
            setup, arguments.today, choices=choices, explain=explain, warn=warn
        )
    return today, _with_yearly_volume(setup, arguments)


def _check_targets(arguments: argparse.Namespace, logs: list[str]) -> None:
    inputs = [arguments.today, arguments.against, arguments.setup, *logs]
    check_targets(arguments, (*GAIN_SHEETS, *LIBRARY_SHEETS), inputs)
    others = [arguments.output, arguments.export, arguments.page, arguments.resorted]
    check_outputs(others, inputs)


def _compared(arguments: argparse.Namespace) -> Library | None:
    today, setup = _today(arguments)
    against = read_library(arguments.against) if arguments.against else None
    logs = log_sources(arguments.logs, arguments, setup)
    _check_targets(arguments, [source.path for source in logs])
    with progress_bar() as monitor:
        return today_against_best(
            today,
            logs,
            setup=setup,
            new_limits=not arguments.keep_limits,
            against=against,
            least_logs=arguments.least_logs or LEAST_LOGS,
            seed=arguments.seed,
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            warn=warn,
            monitor=monitor,
        )


def _saved(arguments: argparse.Namespace) -> Library:
    library, setup = _today(arguments)
    if library.gains is None:
        raise InputError("it holds no gains, so give --logs", arguments.today)
    _check_targets(arguments, [])
    return replace(library, setup=setup)


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    library = _compared(arguments) if arguments.logs else _saved(arguments)
    if library is None:
        return 0
    with located(arguments.today):
        resorted = library.with_new_limits() if arguments.resorted else None
    write_outputs(library, arguments)
    if resorted is not None:
        write_library(resorted, target(arguments.resorted))
    if arguments.page:
        from flo_core.reports.gains.page import write_gain_page  # It is slow.

        write_gain_page(library, target(arguments.page))
    if arguments.json:
        print_json(library_to_table(library))
    else:
        print_gains(library)
    return 0

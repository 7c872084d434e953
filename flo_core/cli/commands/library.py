"""``flo library``: fixed patterns by diameter class: from logs, ideal, or typed."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from flo_core.cli import stopping
from flo_core.cli.console import print_json, progress_bar, warn
from flo_core.cli.options.arguments import (
    add_json,
    add_seed,
    add_setup,
    add_workers,
    positive_count,
)
from flo_core.cli.options.fixed_patterns import (
    add_outputs,
    add_solver_options,
    check_targets,
    refuse_flags,
    size_of,
    warn_of_broken_limits,
    warned_setup,
    write_outputs,
)
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.setup import add_units, parsed_size
from flo_core.cli.options.tables import add_table_flags, explain, table_choices
from flo_core.cli.text.library import print_library
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.icpp.library import diameter_range
from flo_core.io.formats.library_file import library_to_table, read_library
from flo_core.io.importers.logs import LogSource
from flo_core.io.outputs import check_outputs
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.pattern_table import write_patterns
from flo_core.io.tables.spreadsheet import check_spreadsheet_name
from flo_core.model.library import SIDE_BOARDS, Library, LibraryEntry
from flo_core.model.notation import pattern_label
from flo_core.model.setup import Setup
from flo_core.reports.ideal_sheets import LIBRARY_SHEETS
from flo_core.studies.libraries.checkpoint import Checkpoint
from flo_core.studies.libraries.editing import partly_rebuilt, rebuilt
from flo_core.studies.libraries.from_logs import (
    LEAST_LOGS,
    MOST_LOGS,
    library_from_logs,
)
from flo_core.studies.libraries.ideal import ideal_library
from flo_core.studies.libraries.own_patterns import library_from_patterns
from flo_core.studies.libraries.simulation import simulate_library
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.writing import partial_path

_IDEAL_RANGE = {"from": 150, "to": 600, "step": 10}
_FOR_LOGS = ("classes", "limits", "side_boards", "least_logs", "most_logs")
_FOR_CHOOSING = (
    "classes",
    "limits",
    "least_logs",
    "alternatives",
    "within_line",
    "side_boards",
)
_FOR_IDEAL = ("solver", "time_limit", "grade")
_FOR_BOTH = ("alternatives", "within_line", "scheduler", "processes")


def _add_log_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("patterns from logs").add_argument
    add(
        "--logs",
        nargs="+",
        metavar="LOGS",
        help="make each class's pattern from these log files, folders or tables",
    )
    add(
        "--classes",
        type=positive_count,
        metavar="N",
        help="find the limits of N classes that earn most",
    )
    add("--limits", nargs="+", metavar="D", help="the classes' lower limits")
    add(
        "--side-boards",
        choices=SIDE_BOARDS,
        help="fixed (default), or chosen per log around a fixed main block",
    )
    add(
        "--least-logs",
        type=positive_count,
        metavar="N",
        help=f"top a class up to N with generated logs (default: {LEAST_LOGS})",
    )
    add(
        "--most-logs",
        type=positive_count,
        metavar="N",
        help=f"use a sample of at most N logs a class (default: {MOST_LOGS}, or with"
        " --patterns all)",
    )


def _add_pattern_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the mill's own patterns").add_argument
    add(
        "--patterns",
        metavar="TABLE",
        help="read a pattern for each class; with --logs, judge it in all of them",
    )
    add(
        "--export-patterns",
        metavar="FILE",
        help="write any library as such a table, as .csv or .xlsx",
    )
    add_table_flags(parser, "patterns")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "library",
        nargs="?",
        metavar="LIBRARY",
        help="open this; with --logs, build it again and keep its patterns by hand",
    )
    add("--from", metavar="D", help="the first class (default: the logs', or 150 mm)")
    add("--to", metavar="D", help="the last class (default: the logs', or 600 mm)")
    add("--step", metavar="S", help="between classes (default: 10 mm)")
    add_setup(parser)
    add_units(parser)
    _add_log_arguments(parser)
    _add_pattern_arguments(parser)
    add_solver_options(parser)
    add_workers(parser)
    add(
        "--simulate",
        nargs="+",
        metavar="LOGS",
        help="saw these logs with the patterns of their class",
    )
    add_import_flags(parser)
    add_seed(parser)
    add_outputs(parser, "library")
    add_json(parser)


def _check_flags(arguments: argparse.Namespace) -> None:
    if arguments.patterns:
        if arguments.library:
            raise InputError("give a library to open or --patterns, not both")
        cause = "is for building patterns, not for --patterns"
        refuse_flags(arguments, (*_IDEAL_RANGE, *_FOR_IDEAL, *_FOR_CHOOSING), cause)
        refuse_flags(arguments, ("simulate",), "is not needed: --logs saws them all")
    if arguments.logs:
        refuse_flags(arguments, _FOR_IDEAL, "is for ideal patterns, not for --logs")
    else:
        refuse_flags(arguments, _FOR_LOGS, "needs --logs")
    if arguments.library:
        building = () if arguments.logs else (*_IDEAL_RANGE, *_FOR_IDEAL, *_FOR_BOTH)
        cause = "is for building a library, not for opening one"
        refuse_flags(arguments, ("setup", *building), cause)


def _from_logs(
    setup: Setup,
    logs: Sequence[LogSource],
    arguments: argparse.Namespace,
    monitor: Monitor,
    checkpoint: Checkpoint,
) -> Library:
    limits = None
    if arguments.limits:
        limits = [
            parsed_size(d, "--limits", setup.display.size) for d in arguments.limits
        ]
    return library_from_logs(
        setup,
        logs,
        first=size_of(arguments, "from", setup),
        last=size_of(arguments, "to", setup),
        step=size_of(arguments, "step", setup),
        classes=arguments.classes,
        limits=limits,
        alternatives=2 if arguments.alternatives is None else arguments.alternatives,
        side_boards=arguments.side_boards or "fixed",
        least_logs=arguments.least_logs
        or min(LEAST_LOGS, arguments.most_logs or MOST_LOGS),
        most_logs=arguments.most_logs or MOST_LOGS,
        seed=arguments.seed,
        scheduler=arguments.scheduler,
        processes=arguments.processes,
        warn=warn,
        monitor=monitor,
        checkpoint=checkpoint,
    )


def _from_patterns(
    setup: Setup,
    logs: Sequence[LogSource],
    arguments: argparse.Namespace,
    monitor: Monitor,
    checkpoint: Checkpoint,
) -> Library:
    return library_from_patterns(
        setup,
        arguments.patterns,
        logs if arguments.logs else None,
        most_logs=arguments.most_logs,
        seed=arguments.seed,
        choices=table_choices(arguments, "patterns", setup.units),
        explain=explain,
        scheduler=arguments.scheduler,
        processes=arguments.processes,
        warn=warn,
        monitor=monitor,
        checkpoint=checkpoint,
    )


def _ideal(
    setup: Setup,
    arguments: argparse.Namespace,
    monitor: Monitor,
    checkpoint: Checkpoint,
) -> Library:
    sizes = (size_of(arguments, name, setup) or mm for name, mm in _IDEAL_RANGE.items())
    return ideal_library(
        setup,
        diameter_range(*sizes),
        within_line=arguments.within_line,
        solver=arguments.solver or "exact",
        alternatives=arguments.alternatives or 0,
        grade=arguments.grade,
        time_limit=arguments.time_limit,
        scheduler=arguments.scheduler,
        processes=arguments.processes,
        monitor=monitor,
        checkpoint=checkpoint,
    )


def _run(arguments: argparse.Namespace, checkpoint: Checkpoint) -> int:
    _check_flags(arguments)
    opened = read_library(arguments.library) if arguments.library else None
    if opened is not None:
        with located(arguments.library):
            check_library(opened)
    setup = warned_setup(arguments, opened.setup if opened else None)
    choosing = log_sources(arguments.logs, arguments, setup) if arguments.logs else []
    sawn = (
        log_sources(arguments.simulate, arguments, setup) if arguments.simulate else []
    )
    inputs = [arguments.setup, *(source.path for source in (*choosing, *sawn))]
    inputs.append(arguments.patterns)
    check_targets(arguments, LIBRARY_SHEETS, inputs, may_update=arguments.library)
    if arguments.export_patterns:
        check_spreadsheet_name(arguments.export_patterns)
        outputs = [arguments.output, arguments.export, arguments.export_patterns]
        check_outputs(outputs[2:], [*inputs, arguments.library])
        check_outputs(outputs, inputs)

    def latest(arrived: object) -> str:
        if not isinstance(arrived, LibraryEntry):
            return ""
        boards = pattern_label(arrived.pattern.boards, setup)
        return f"{setup.display.size.text(arrived.diameter)}: {boards}"

    with progress_bar(latest) as monitor:
        if arguments.patterns:
            library = _from_patterns(setup, choosing, arguments, monitor, checkpoint)
        elif arguments.logs:
            library = _from_logs(setup, choosing, arguments, monitor, checkpoint)
            if opened is not None:
                merge = partly_rebuilt if monitor.is_cancelled else rebuilt
                library = merge(library, opened)
        elif opened is not None:
            library = replace(opened, setup=setup)
        else:
            library = _ideal(setup, arguments, monitor, checkpoint)
        if sawn and not monitor.is_cancelled:
            library, notes = simulate_library(
                library, sawn, seed=arguments.seed, warn=warn, monitor=monitor
            )
            for note in notes:
                warn(note)
    if monitor.is_cancelled and checkpoint.file:
        arguments.output = None  # The checkpoint is the partial library.
    write_outputs(library, arguments)
    if arguments.export_patterns and library.entries:
        table = stopping.target(arguments.export_patterns)
        write_patterns(library, table, style=csv_style(arguments.csv))
    if not monitor.is_cancelled:
        checkpoint.discard()
    if arguments.json:
        warn_of_broken_limits(setup, [e.pattern.boards for e in library.entries])
        print_json(library_to_table(library))
        return 0
    print_library(library)
    if not (arguments.output or checkpoint.file) and (
        sawn or choosing or opened is None
    ):
        print("The library is not saved; --output FILE saves it.")
    return 0


def run(arguments: argparse.Namespace) -> int:
    unfinished = partial_path(arguments.output) if arguments.output else None
    checkpoint = Checkpoint(unfinished, warn)
    try:
        return _run(arguments, checkpoint)
    finally:
        if checkpoint.file:
            stopping.mention(checkpoint.file, can_go_on=True)

"""``flo library``: ideal patterns over a range of diameters, and their real output."""

import argparse
from collections.abc import Iterator, Sequence
from functools import partial

from flo_core.cli.arguments import (
    add_json,
    add_seed,
    add_setup,
    add_workers,
    positive_number,
)
from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.ideal_options import add_solver_options, check_targets, ideal_setup
from flo_core.cli.log_inputs import list_logs, load_or_pass_over
from flo_core.icpp.library import build_library, check_library, diameter_range
from flo_core.io.formats.library_file import (
    library_to_table,
    read_library,
    write_library,
)
from flo_core.io.importers.logs import LogSource
from flo_core.io.tables.spreadsheet import write_sheets
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.log import Log
from flo_core.reports.ideal_sheets import library_sheets, main_boards_text
from flo_core.studies.libraries.simulation import simulate_library
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import map_tasks

_RANGE = {"from": 150, "to": 600, "step": 10}
_BUILD_OPTIONS = (
    *(*_RANGE, "setup", "solver", "time_limit"),
    *("grade", "alternatives", "within_line", "scheduler", "processes"),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "library",
        nargs="?",
        metavar="LIBRARY",
        help="open this instead of building one",
    )
    meanings = ("the first diameter", "the last diameter", "between diameters")
    for (name, default), meaning in zip(_RANGE.items(), meanings, strict=True):
        parser.add_argument(
            f"--{name}",
            type=positive_number,
            metavar="MM",
            help=f"{meaning} (default: {default})",
        )
    add_setup(parser)
    add_solver_options(parser)
    add_workers(parser)
    parser.add_argument(
        "--simulate",
        nargs="+",
        metavar="LOGS",
        help="saw these log files or folders with the patterns of their class",
    )
    add_seed(parser)
    parser.add_argument("--output", metavar="FILE", help="save the library as JSON")
    parser.add_argument(
        "--export", metavar="FILE", help="write tables, as .csv or .xlsx"
    )
    add_json(parser)


def _readable_logs(sources: Sequence[LogSource]) -> Iterator[Log]:
    for source in sources:
        if log := load_or_pass_over(source, is_alone=len(sources) == 1):
            yield log


def _open_or_build(arguments: argparse.Namespace, monitor: Monitor) -> Library:
    if arguments.library:
        for option in _BUILD_OPTIONS:
            if getattr(arguments, option):
                flag = f"--{option.replace('_', '-')}"
                raise InputError(
                    f"{flag} is for building a library, not for opening one"
                )
        library = read_library(arguments.library)
        with located(arguments.library):
            check_library(library)
        return library
    sizes = (getattr(arguments, name) or default for name, default in _RANGE.items())
    return build_library(
        ideal_setup(arguments),
        diameter_range(*sizes),
        solver=arguments.solver or "exact",
        alternatives=arguments.alternatives or 0,
        grade=arguments.grade,
        time_limit=arguments.time_limit,
        mapper=partial(
            map_tasks,
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            monitor=monitor,
        ),
        monitor=monitor,
    )


def _row(entry: LibraryEntry) -> list[str]:
    pattern = entry.pattern
    row = [
        f"{entry.diameter:g}",
        f"{pattern.smallest_diameter:.1f}" if pattern.boards else "",
        main_boards_text(pattern.boards),
        str(len(pattern.boards)),
        f"{pattern.value:.3f}",
        f"{entry.recovery:.1%}",
        "yes" if entry.proven else "no",
    ]
    if real := pattern.simulated:
        row += [str(real.logs), f"{real.value:.3f}", f"{real.recovery:.1%}"]
    return row


def _print_library(library: Library) -> None:
    headings = [">Diameter", ">Fits from", "Main boards", ">Boards"]
    headings += [">Value per m", ">Recovery", "Proven"]
    if any(entry.pattern.simulated for entry in library.entries):
        headings += [">Logs", ">Real value", ">Real recovery"]
    print_table(headings, map(_row, library.entries))
    diameters: dict[str, list[str]] = {}
    for entry in library.entries:
        for note in entry.notes:
            diameters.setdefault(note, []).append(f"{entry.diameter:g}")
    for note, own in diameters.items():
        print(f"{', '.join(own)} mm: {note}")


def run(arguments: argparse.Namespace) -> int:
    check_targets(arguments.output, arguments.export)
    sources = list_logs(arguments.simulate or [])
    notes: Sequence[str] = ()
    with progress_bar() as monitor:
        library = _open_or_build(arguments, monitor)
        if monitor.is_cancelled:
            notes = ["Cancelled; the library holds the diameters done so far."]
        elif sources:
            library, notes = simulate_library(
                library,
                _readable_logs(sources),
                count=len(sources),
                seed=arguments.seed,
                monitor=monitor,
            )
    for note in notes:
        warn(note)
    if arguments.output:
        write_library(library, arguments.output)
    if arguments.export:
        write_sheets(library_sheets(library), arguments.export)
    if arguments.json:
        print_json(library_to_table(library))
        return 0
    _print_library(library)
    if not arguments.output and (sources or not arguments.library):
        print("The library is not saved; --output FILE saves it.")
    return 0

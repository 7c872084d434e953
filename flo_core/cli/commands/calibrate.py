"""``flo calibrate``: our figures beside a test sawing's tally, and a fitted setup."""

import argparse
from pathlib import Path

from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.options.arguments import add_json, add_seed, add_setup, add_workers
from flo_core.cli.options.fixed_patterns import warned_setup
from flo_core.cli.options.importing import add_import_flags, import_options
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.setup import add_units
from flo_core.cli.options.tables import (
    add_csv_flag,
    add_table_flags,
    explain,
    table_choices,
)
from flo_core.cli.stopping import target
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.setup_file import write_setup
from flo_core.io.outputs import check_outputs, sheet_paths
from flo_core.io.tables.csv_style import csv_style
from flo_core.io.tables.spreadsheet import check_spreadsheet_name, write_sheets
from flo_core.io.tables.tally import read_tally
from flo_core.studies.calibration import report
from flo_core.studies.calibration.data import UNTRIED, Calibration, Simulated, TallyLine
from flo_core.studies.calibration.run import calibrate
from flo_core.studies.libraries.own_patterns import library_from_patterns
from flo_core.support.errors import InputError
from flo_core.support.notes import at_level
from flo_core.support.units import Units
from flo_core.support.wording import counted, one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = UNTRIED
    add = parser.add_argument
    add(
        "--logs",
        nargs="+",
        required=True,
        metavar="LOGS",
        help="all logs of the test sawing: files, folders or tables",
    )
    add(
        "--library",
        required=True,
        metavar="FILE",
        help="the patterns that sawed them: a library, which also gives the setup, or a"
        " table of patterns",
    )
    add(
        "--tally",
        required=True,
        metavar="TABLE",
        help="thickness, width, grade, and a volume or pieces with their length",
    )
    add_setup(parser)
    add_units(parser)
    add("--output", metavar="SETUP", help="save the fitted setup, as .toml")
    add("--picture", metavar="FILE", help="draw the comparison, as .png, .svg or .pdf")
    add("--export", metavar="FILE", help="write its tables, as .csv or .xlsx")
    add_csv_flag(parser)
    add_import_flags(parser)
    add_table_flags(parser, "tally")
    add_workers(parser)
    add_seed(parser)
    add_json(parser)


def _check_targets(arguments: argparse.Namespace, logs: list[str]) -> None:
    if arguments.output and Path(arguments.output).suffix.lower() != ".toml":
        raise InputError("a setup's name must end in .toml", arguments.output)
    tables = []
    if arguments.export:
        check_spreadsheet_name(arguments.export)
        tables = sheet_paths(report.CALIBRATION_SHEETS, arguments.export)
    if arguments.picture:
        from flo_core.reports.picture import picture_format

        picture_format(arguments.picture)
    inputs = [arguments.library, arguments.tally, arguments.setup, *logs]
    check_outputs([arguments.output, arguments.picture, *tables], inputs)


def _write(calibration: Calibration, arguments: argparse.Namespace) -> None:
    if arguments.output:
        write_setup(calibration.fitted, target(arguments.output))
    if arguments.export:
        sheets = report.calibration_sheets(calibration)
        write_sheets(sheets, target(arguments.export), csv_style(arguments.csv))
    if arguments.picture:
        from flo_core.studies.calibration.picture import write_calibration_picture

        write_calibration_picture(calibration, target(arguments.picture))


def _row(line: TallyLine, units: Units) -> list[str]:
    spec = ",.0f" if line.kind == "value" or units.is_inches else ",.2f"

    def text(figure: float) -> str:
        return format(report.line_number(line, figure, units), spec)

    def cell(ours: Simulated) -> str:
        mark = "*" if ours.is_beyond_chance else " "
        return f"{text(ours.figure)} ± {text(ours.chance)} {mark}"

    names = (report.line_name(line, units), report.line_unit(line, units))
    return [*names, text(line.tally), cell(line.before), cell(line.after)]


def _print(calibration: Calibration) -> None:
    units = calibration.setup.display
    wood = units.solid_volume.text(calibration.log_volume, 1)
    print(f"Test sawing of {counted(calibration.logs, 'log')}, {wood}.")
    print(*report.headline(calibration), sep="\n")
    for note in at_level(calibration.notes, "warning"):
        print(f"Warning: {note}")
    print()
    headings = ["Boards", "", ">Tally", ">The setup", ">Fitted"]
    print_table(headings, (_row(line, units) for line in calibration.lines))
    print("± is the scatter of one such sawing, and * marks what is beyond chance.\n")
    print_table(
        ["Setting", ">Was", ">Fitted", "Suits the tally"],
        (report.setting_cells(own, units) for own in calibration.settings),
    )
    print("", *map(one_line, report.findings(calibration)), sep="\n")
    for note in at_level(calibration.notes, "info"):
        print(f"Note: {note}")


def run(arguments: argparse.Namespace) -> int:
    is_saved = arguments.library.lower().endswith(".json")
    library = read_library(arguments.library) if is_saved else None
    setup = warned_setup(arguments, library.setup if library else None)
    choices = table_choices(arguments, "tally", setup.units, setup.products)
    tally, warnings = read_tally(arguments.tally, choices, explain)
    for warning in warnings:
        warn(f"{arguments.tally}: {warning}")
    logs = log_sources(arguments.logs, arguments, setup)
    _check_targets(arguments, [source.path for source in logs])
    if library is None:
        table = arguments.library
        library = library_from_patterns(setup, table, explain=explain, warn=warn)
    with progress_bar() as monitor:
        calibration = calibrate(
            setup,
            logs,
            library,
            tally,
            tally_name=arguments.tally,
            seed=arguments.seed,
            options=import_options(arguments, setup.units),
            scheduler=arguments.scheduler,
            processes=arguments.processes,
            warn=warn,
            monitor=monitor,
        )
    if calibration is None:
        return 0
    _write(calibration, arguments)
    if arguments.json:
        warn(UNTRIED)
        print_json(report.calibration_to_table(calibration))
    else:
        _print(calibration)
    return 0

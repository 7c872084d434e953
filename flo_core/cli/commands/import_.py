"""``flo import``: scanner files and tables of logs, as log files."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flo_core.cli.console import print_json, print_table, progress_bar, warn
from flo_core.cli.options.arguments import add_json, add_seed
from flo_core.cli.options.importing import add_import_flags
from flo_core.cli.options.log_inputs import log_sources
from flo_core.cli.options.setup import add_units
from flo_core.io.formats.log_file import is_log_name, write_log
from flo_core.io.importers.logs import LogSource
from flo_core.io.inputs import each_log
from flo_core.io.outputs import check_outputs, log_paths
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.writing import check_no_input, make_folder

_ROWS_SHOWN = 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="FILE",
        help="InfoLog TIFF; STL, PLY, OBJ or x,y,z points; a table of logs; a folder",
    )
    parser.add_argument(
        "--output",
        metavar="PATH",
        help="a folder for the log files, or a .json or .json.gz file for a single log",
    )
    add_json(parser)
    add_seed(parser)
    add_units(parser)
    add_import_flags(parser)


def _targets(sources: Sequence[LogSource], output: str) -> list[Path]:
    """A file for each log, none of which is an input or cannot be written."""
    if not is_log_name(output):
        targets = log_paths((source.name for source in sources), output)
    elif len(sources) > 1:
        raise InputError(f"{len(sources):,} logs need a folder, not a file", output)
    else:
        targets = [Path(output)]
    check_no_input(targets, (source.path for source in sources))
    make_folder(targets[0].parent)
    check_outputs(targets[:1])
    return targets


def _figures(log: Log) -> dict[str, Any]:
    shape = log.shape
    return {
        "id": log.id,
        "species": log.species,
        "small_end_diameter": round(shape.small_end_diameter, 1),
        "large_end_diameter": round(shape.large_end_diameter, 1),
        "length": round(log.length, 1),
        "sweep": round(shape.sweep, 1),
        "volume": round(shape.volume, 5),
        "knots": None if log.knots is None else len(log.knots),
        "notes": list(log.notes),
    }


def _row(log: dict[str, Any], units: Units) -> list[str]:
    return [
        log["id"],
        units.diameter.figure(log["small_end_diameter"]),
        units.diameter.figure(log["large_end_diameter"]),
        units.length.figure(log["length"]),
        units.sweep.figure(log["sweep"], units.sweep.decimals),
        units.solid_volume.figure(log["volume"], 3),
        str(log["knots"] or ""),
    ]


def _print_logs(
    logs: Sequence[dict[str, Any]], output: str | None, units: Units
) -> None:
    headings = ["Log", ">Small end", ">Large end", ">Length"]
    headings += [f">Sweep, {units.sweep.name}", f">{units.solid_volume.name}", ">Knots"]
    print_table(headings, (_row(log, units) for log in logs[:_ROWS_SHOWN]))
    if len(logs) > _ROWS_SHOWN:
        print(f"and {len(logs) - _ROWS_SHOWN:,} more")
    print()
    for note in dict.fromkeys(note for log in logs for note in log["notes"]):
        print(f"Note: {note}")
    saved = (
        f"Saved in {output}." if output else "Not saved; --output FOLDER saves them."
    )
    if units.is_inches:
        measures = "Diameters are in inches, and lengths in feet."
    else:
        measures = "Lengths are in mm."
    print(f"Logs: {len(logs):,}. {measures} {saved}")


def run(arguments: argparse.Namespace) -> int:
    sources = log_sources(arguments.inputs, arguments)
    targets = _targets(sources, arguments.output) if arguments.output else []
    logs = []
    with progress_bar() as monitor:
        for index, log in each_log(sources, warn, monitor, "Importing"):
            logs.append(_figures(log))
            if targets:
                write_log(log, targets[index])
                logs[-1]["file"] = str(targets[index])
        if monitor.is_cancelled:
            raise KeyboardInterrupt
    if not logs:
        raise InputError("no log could be read")
    if arguments.json:
        print_json(logs)
    else:
        _print_logs(logs, arguments.output, Units(arguments.units or "mm"))
    return 0 if len(logs) == len(sources) else 1

"""``flo import``: scanner files and tables of logs, as log files."""

import argparse
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flo_core.cli.arguments import add_json, add_seed
from flo_core.cli.console import print_json, print_table, progress_bar
from flo_core.cli.import_flags import add_import_flags, import_options
from flo_core.cli.log_inputs import list_logs, load_or_pass_over
from flo_core.io.formats.log_file import is_log_name, write_log
from flo_core.io.importers.logs import LogSource
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.support.writing import check_no_input, make_folder

_ROWS_SHOWN = 30
_COLUMNS = {
    "Log": "{id}",
    ">Small end": "{small_end_diameter:.0f}",
    ">Large end": "{large_end_diameter:.0f}",
    ">Length": "{length:.0f}",
    ">Sweep, mm/m": "{sweep:.1f}",
    ">m³": "{volume:.3f}",
}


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
    add_import_flags(parser)


def _targets(sources: Sequence[LogSource], output: str) -> list[Path]:
    """A file for each log, under a name that is safe and its own on every system."""
    if is_log_name(output):
        if len(sources) > 1:
            raise InputError(f"{len(sources):,} logs need a folder, not a file", output)
        return [Path(output)]
    taken: Counter[str] = Counter()
    paths = []
    for source in sources:
        stem = re.sub(r"[^\w-]+", "_", source.name)[:50].strip("_-") or "log"
        if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem):  # Windows' devices
            stem += "_"
        taken[stem.casefold()] += 1
        if (count := taken[stem.casefold()]) > 1:
            stem += f".{count}"
        paths.append(Path(output, f"{stem}.json.gz"))
    return paths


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


def _print_logs(logs: Sequence[dict[str, Any]], output: str | None) -> None:
    rows = (
        [*(form.format(**log) for form in _COLUMNS.values()), str(log["knots"] or "")]
        for log in logs[:_ROWS_SHOWN]
    )
    print_table([*_COLUMNS, ">Knots"], rows)
    if len(logs) > _ROWS_SHOWN:
        print(f"and {len(logs) - _ROWS_SHOWN:,} more")
    print()
    for note in dict.fromkeys(note for log in logs for note in log["notes"]):
        print(f"Note: {note}")
    saved = (
        f"Saved in {output}." if output else "Not saved; --output FOLDER saves them."
    )
    print(f"Logs: {len(logs):,}. Lengths are in mm. {saved}")


def run(arguments: argparse.Namespace) -> int:
    sources = list_logs(arguments.inputs, import_options(arguments))
    targets = _targets(sources, arguments.output) if arguments.output else []
    check_no_input(targets, (source.path for source in sources))
    logs = []
    with progress_bar() as monitor:
        for index, source in enumerate(sources):
            if monitor.is_cancelled:
                raise KeyboardInterrupt
            monitor.progress("Importing", index / len(sources))
            log = load_or_pass_over(source, is_alone=len(sources) == 1)
            if log is None:
                continue
            logs.append(_figures(log))
            if targets:
                make_folder(targets[index].parent)
                write_log(log, targets[index])
                logs[-1]["file"] = str(targets[index])
    if not logs:
        raise InputError("no log could be read")
    if arguments.json:
        print_json(logs)
    else:
        _print_logs(logs, arguments.output)
    return 0 if len(logs) == len(sources) else 1

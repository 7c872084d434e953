"""``flo generate``: synthetic logs."""

import argparse
from pathlib import Path

from flo_core.cli.options import arguments as shared
from flo_core.cli.options.setup import add_units, parsed_size
from flo_core.io.formats.log_file import is_log_name, write_log
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.writing import make_folder
from flo_core.synthetic import SPECIES, generate_log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "output", metavar="PATH", help="a .json or .json.gz file, or a folder to fill"
    )
    parser.add_argument(
        "--count",
        type=shared.positive_count,
        default=1,
        metavar="N",
        help="how many logs, with seeds counting up (default: 1)",
    )
    parser.add_argument(
        "--diameter",
        metavar="SIZE",
        help="at the small end (default: drawn from 160 to 500 mm)",
    )
    parser.add_argument(
        "--length", default="4000 mm", metavar="SIZE", help="(default: 4000 mm)"
    )
    parser.add_argument(
        "--sweep",
        type=float,
        metavar="X",
        help="the bow, in mm per m, or inches per foot (default: drawn)",
    )
    parser.add_argument("--species", choices=list(SPECIES), help="(default: drawn)")
    add_units(parser)
    shared.add_seed(parser)


def run(arguments: argparse.Namespace) -> int:
    output = Path(arguments.output)
    is_file = is_log_name(output)
    if is_file and arguments.count > 1:
        raise InputError("several logs need a folder, not a file", str(output))
    units = Units(arguments.units or "mm")
    length = parsed_size(arguments.length, "--length", units.length)
    diameter = None
    if arguments.diameter:
        diameter = parsed_size(arguments.diameter, "--diameter", units.size)
    sweep = None if arguments.sweep is None else units.sweep.stored(arguments.sweep)
    make_folder(output.parent if is_file else output)
    for seed in range(arguments.seed, arguments.seed + arguments.count):
        log = generate_log(seed, diameter, length, arguments.species, sweep=sweep)
        path = output if is_file else output / f"{log.id}.json.gz"
        write_log(log, path)
        print(path)
    return 0

"""The entry point of ``flo``: finds the command, and turns errors into exit codes."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from flo_core.support.errors import InputError

# Each module has `add_arguments(parser)` and `run(arguments) -> int`. Only the one
# that is asked for is imported, which keeps `flo --help` quick.
_COMMANDS = {
    "optimize": "find the best cutting pattern of a log",
    "batch": "optimise a folder or table of logs, and report on it",
    "compare": "saw the same logs with several setups or methods",
    "products": "read a product table, and show or convert it",
    "import": "turn scanner files and tables of logs into log files",
    "generate": "make synthetic logs",
    "train": "train the network that estimates V-Maps",
    "icpp": "find the best ideal pattern for a diameter",
    "library": "make ideal patterns over a range of diameters",
    "plan": "plan the sawing of a log yard to meet orders",
    "card": "draw saw cards of a result, a library or a plan",
}


def _parser(command: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flo",
        description="Find the best way to saw a log.",
        epilog="Run `flo COMMAND --help` for a command's options.",
    )
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        subparser = commands.add_parser(name, help=summary, description=description)
        if name == command:
            module_name = f"{name}_" if iskeyword(name) else name
            module = import_module(f"flo_core.cli.{module_name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, or 2 for bad input, or 130 if interrupted."""
    words = list(sys.argv[1:] if argv is None else argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Legacy consoles lack × and °.
    arguments = _parser(words[0] if words else None).parse_args(words or ["--help"])
    try:
        return int(arguments.run(arguments))
    except InputError as error:
        print(f"flo: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("flo: interrupted", file=sys.stderr)
        return 130

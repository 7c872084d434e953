"""The entry point of ``flo``: finds the command, and turns errors into exit codes."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword

from flo_core import __version__
from flo_core.cli.encodings import spell_out_missing_signs
from flo_core.support.errors import InputError
from flo_core.support.wildcards import command_words
from flo_core.support.writing import plain_cause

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
    "library": "make fixed patterns and sorting classes, from logs or ideal",
    "plan": "plan the sawing of a log yard to meet orders",
    "card": "draw saw cards of a result, a library or a plan",
}


def _parser(command: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flo",
        description="Find the best way to saw a log.",
        epilog="Run `flo COMMAND --help` for a command's options.",
    )
    parser.add_argument(
        "--version", action="version", version=f"FLO Workbench {__version__}"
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


def _drop_unwritten_output() -> None:
    """Python would otherwise try to write it again as it exits, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Returns 0, or 2 for bad input, or 130 if interrupted."""
    words = command_words() if argv is None else list(argv)
    spell_out_missing_signs(sys.stdout)
    spell_out_missing_signs(sys.stderr)
    arguments = _parser(words[0] if words else None).parse_args(words or ["--help"])
    try:
        code = int(arguments.run(arguments))
        print(end="", flush=True)  # Output to a full disk fails only now.
        return code
    except InputError as error:
        print(f"flo: error: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader has seen enough, as `head` does.
        _drop_unwritten_output()
        return 1
    except OSError as error:
        _drop_unwritten_output()
        place = f"{error.filename}: " if error.filename else ""
        print(f"flo: error: {place}{plain_cause(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("flo: interrupted", file=sys.stderr)
        return 130

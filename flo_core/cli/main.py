"""The entry point of ``flo``: finds the command, and turns errors into exit codes."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword
from typing import TYPE_CHECKING

from flo_core import __version__

# All else is imported once `main` is ready for Ctrl+C.
if TYPE_CHECKING:
    import argparse

# Each module has `add_arguments(parser)` and `run(arguments) -> int`. Only the one
# that is asked for is imported, which keeps `flo --help` quick.
_COMMANDS = {
    "optimize": "find the best cutting pattern of a log",
    "batch": "optimise a folder or table of logs, and report on it",
    "compare": "saw the same logs with several setups or methods",
    "products": "read a product table, and show or convert it",
    "prices": "show a setup's prices, change many at once, or switch products off",
    "import": "turn scanner files and tables of logs into log files",
    "generate": "make synthetic logs",
    "example": "write the setup, patterns and logs of a made-up sorted line",
    "train": "train the network that estimates V-Maps",
    "icpp": "find the best ideal pattern for a diameter",
    "library": "make fixed patterns and sorting classes, from logs or ideal",
    "gain": "say what better patterns add to a mill's own, per m³ and per year",
    "plan": "plan the sawing of a log yard to meet orders",
    "calibrate": "compare with a test sawing's tally, and fit the setup to it",
    "card": "draw saw cards of a result, a library or a plan",
}


def _parser(command: str | None) -> "argparse.ArgumentParser":
    import argparse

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
            module = import_module(f"flo_core.cli.commands.{module_name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _drop_unwritten_output() -> None:
    """Python would otherwise try to write it again as it exits, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _failure(error: Exception) -> tuple[str, int]:
    """What to say of an error, and the exit code. A fault of ours is raised again."""
    from flo_core.support.errors import InputError, is_out_of_memory
    from flo_core.support.writing import mishap, plain_cause

    if isinstance(error, InputError):
        return f"error: {error}", 2
    if isinstance(error, OSError) and not is_out_of_memory(error):
        _drop_unwritten_output()
        if isinstance(error, BrokenPipeError):
            return "", 1  # The reader has seen enough, as `head` does.
        place = f"{error.filename}: " if error.filename else ""
        return f"error: {place}{plain_cause(error)}", 2
    if cause := mishap(error):
        return f"error: {cause}", 1
    raise error


def _run(argv: Sequence[str] | None) -> int:
    from flo_core.cli import encodings, stopping
    from flo_core.support.wildcards import command_words
    from flo_core.support.wording import printable

    words = command_words() if argv is None else list(argv)
    encodings.spell_out_missing_signs(sys.stdout)
    encodings.spell_out_missing_signs(sys.stderr)
    said, code = "", stopping.EXIT_CODE
    try:
        with stopping.noting_interrupts():
            parser = _parser(words[0] if words else None)
            arguments = parser.parse_args(words or ["--help"])
            if stopping.is_stopped():
                raise KeyboardInterrupt
            with encodings.guarding_the_terminal():
                code = int(arguments.run(arguments))
            print(end="", flush=True)  # Output to a full disk fails only now.
    except KeyboardInterrupt:
        said, code = "stopped", stopping.EXIT_CODE
    except Exception as error:
        # Ctrl+C inside an import can come out as any error.
        if not stopping.was_interrupted():
            said, code = _failure(error)
    if stopping.is_stopped():
        said, code = said or "stopped", stopping.EXIT_CODE
    if said:
        print(printable(f"flo: {said}"), file=sys.stderr)
    if kept := stopping.last_words():
        print(printable(f"flo: {kept}"), file=sys.stderr)
    return code


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Gives 0, 1 for a failure, 2 for bad input or 130 if stopped."""
    if argv is None:  # Imports make many objects, and hardly any garbage.
        gc.set_threshold(20_000)
    try:
        return _run(argv)
    except KeyboardInterrupt:
        print("flo: stopped", file=sys.stderr)
        return 130
    finally:
        if argv is None:  # Only Python's own exit is left.
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            gc.freeze()  # Or that looks for garbage among all of numba first.

"""The logs that a command is given, with their warnings on standard error."""

import argparse
from collections.abc import Sequence

from flo_core.cli.console import warn
from flo_core.cli.options.importing import import_options
from flo_core.io import inputs
from flo_core.io.importers.logs import LogSource
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

_NAMES_SHOWN = 5


def add_log_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--id", metavar="NAME", help="which log, where a table or folder holds several"
    )


def log_sources(
    paths: str | Sequence[str],
    arguments: argparse.Namespace,
    setup: Setup | None = None,
) -> list[LogSource]:
    """The logs of files and folders under the import options, not built yet."""
    units = setup.units if setup else "mm"
    return inputs.list_logs(paths, import_options(arguments, units), warn)


def one_log(sources: Sequence[LogSource], arguments: argparse.Namespace) -> Log:
    """The only log of ``log``, or the one that ``--id`` names."""
    chosen = [source for source in sources if arguments.id in (None, source.name)]
    if len(chosen) == 1:
        return inputs.load_log(chosen[0], warn)
    if arguments.id is None:
        cause = f"holds {counted(len(sources), 'log')}, which is work for flo batch"
    else:
        cause = f"holds {counted(len(chosen), 'log')} named '{arguments.id}'"
    names = ", ".join(source.name for source in sources[:_NAMES_SHOWN])
    if len(sources) > _NAMES_SHOWN:
        names += " and so on"
    raise InputError(f"{cause}; choose one with --id: {names}", arguments.log)

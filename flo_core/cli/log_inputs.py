"""The logs that a command is given, with their warnings on standard error."""

from collections.abc import Sequence

from flo_core.cli.console import warn
from flo_core.io.importers.logs import LogSource, gather_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.model.log import Log
from flo_core.support.errors import InputError


def list_logs(
    paths: Sequence[str], options: ImportOptions | None = None
) -> list[LogSource]:
    """The logs of files and folders, not built yet."""
    sources, warnings = gather_sources(paths, options)
    for warning in warnings:
        warn(warning)
    return sources


def load_log(source: LogSource) -> Log:
    """Raises `InputError` if the log cannot be read."""
    log, warnings = source.load()
    for warning in warnings:
        warn(source.placed(warning))
    return log


def load_or_pass_over(source: LogSource, is_alone: bool) -> Log | None:
    """A bad log among several is reported, and gives None. One alone is an error."""
    try:
        return load_log(source)
    except InputError as error:
        if is_alone:
            raise
        warn(f"{error}; it is left out")
        return None

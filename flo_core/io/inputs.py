"""The one way in for logs and setups, with their warnings.

The commands, the window and Python all read through here. They differ only in `warn`,
which is given each sentence about input that is usable but doubtful.
"""

import hashlib
import json
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from flo_core.io.files import content_digest
from flo_core.io.formats.log_file import log_from_bytes, log_to_table
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.logs import LogSource, gather_sources
from flo_core.io.importers.options import ImportOptions, finished_shape
from flo_core.io.plausibility import log_warnings, setup_warnings
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.checks import check_text, shown
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.writing import PathLike

Warn = Callable[[str], object]
GivenLog = PathLike | Log | LogSource
GivenLogs = GivenLog | Iterable[GivenLog]


class InputWarning(UserWarning):
    """Input that can be used, but is probably not what was meant."""


def warn_in_python(message: str) -> None:
    """The default `warn`: Python's own warnings."""
    warnings.warn(message, InputWarning, stacklevel=2)


@dataclass(frozen=True)
class NamedSource(LogSource):
    """A log whose file's name means nothing: one in a project, or in memory.

    It goes by `label`, and a batch knows it again by its content alone.
    """

    label: str = ""

    @classmethod
    def of_file(cls, path: PathLike, label: str, count: int = 1) -> "NamedSource":
        return cls(os.fspath(path), ImportOptions(), count=count, label=label)

    @classmethod
    def of_log(cls, log: Log) -> "NamedSource":
        content = json.dumps(log_to_table(log)).encode()
        return cls("", ImportOptions(), content=content, label=log.id)

    @property
    def name(self) -> str:
        return self.label

    @property
    def place(self) -> tuple[str, ...]:
        return (self.label,)

    def fingerprint(self) -> str:
        if self.path:
            return content_digest(self.path)[:24]
        return hashlib.sha256(self.content or b"").hexdigest()[:24]

    def load(self) -> tuple[Log, list[str]]:
        packed = self.packed()
        if packed.fault:
            raise packed.fault
        with located(self.label):
            log = log_from_bytes(packed.content or b"", self.label)
        return log, log_warnings(log)


def _is_path(item: object) -> bool:
    return isinstance(item, str | os.PathLike)


def _as_source(item: object) -> LogSource:
    if isinstance(item, LogSource):
        return item
    if isinstance(item, Log):
        return NamedSource.of_log(item)
    raise InputError(f"must be logs, files or folders, not {shown(item)}", "logs")


def as_list(logs: GivenLogs) -> list[Any]:
    """One log, file or folder, or several, as a list."""
    return list(logs) if isinstance(logs, Iterable) and not _is_path(logs) else [logs]


def paths_among(logs: Iterable[Any]) -> list[PathLike]:
    return [item for item in logs if _is_path(item)]


def list_logs(
    logs: GivenLogs, options: ImportOptions | None = None, warn: Warn = warn_in_python
) -> list[LogSource]:
    """The logs of files and folders of any kind, and any given whole. None is built."""
    sources: list[LogSource] = []
    for are_paths, group in groupby(as_list(logs), key=_is_path):
        if are_paths:
            found, remarks = gather_sources(list(group), options)
            sources += found
            for remark in remarks:
                warn(remark)
        else:
            sources += map(_as_source, group)
    return sources


def load_log(source: LogSource, warn: Warn = warn_in_python) -> Log:
    """Build one log. Raises `InputError` if it cannot be read."""
    log, remarks = source.load()
    for remark in remarks:
        warn(source.placed(remark))
    return log


def each_log(
    sources: Sequence[LogSource],
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
    stage: str = "Reading logs",
) -> Iterator[tuple[int, Log]]:
    """Build logs one at a time, each with its index, until `monitor` is cancelled.

    A bad log among several is warned of and left out. One alone is an error.
    """
    monitor = monitor or Monitor()
    for index, source in enumerate(sources):
        if monitor.is_cancelled:
            return
        monitor.progress(stage, index / len(sources))
        try:
            log = load_log(source, warn)
        except InputError as error:
            if len(sources) == 1:
                raise
            warn(f"{error}; it is left out")
        else:
            yield index, log


def import_logs(
    paths: PathLike | Iterable[PathLike],
    options: ImportOptions | None = None,
    *,
    warn: Warn = warn_in_python,
) -> list[Log]:
    """Every log in files and folders: log files, CT and laser scans, and tables.

    A bad log among several is left out, with an `InputWarning`.
    """
    sources = list_logs(paths, options, warn)
    return [log for _, log in each_log(sources, warn)]


def log_from_points(
    points: ArrayLike,
    name: str = "log",
    options: ImportOptions | None = None,
    *,
    warn: Warn = warn_in_python,
) -> Log:
    """The log whose surface some points lie on: rows of x, y and z, in any position."""
    from flo_core.io.importers.scan_surface import scan_to_log  # It imports SciPy.

    options = options or ImportOptions()
    check_text(name, "name")
    try:
        rows = np.array(points, dtype=float)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or rows.shape[1] != 3 or not np.isfinite(rows).all():
        raise InputError("must be rows of three finite numbers", "points")
    shape, remarks = scan_to_log(rows, name, options.unit)
    log = finished_shape(shape, options)
    for remark in (*remarks, *log_warnings(log)):
        warn(f"{name}: {remark}")
    return log


def load_setup(path: PathLike | None = None, warn: Warn = warn_in_python) -> Setup:
    """Read a setup file or a bundled setup, and warn of what is implausible in it."""
    setup = read_setup(path)
    for remark in setup_warnings(setup):
        warn(remark)
    return setup

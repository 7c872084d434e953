"""Reading, importing and generating logs."""

import os
import time
from collections import OrderedDict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.document.project import LogEntry, new_key
from flo_core.grading.explaining.knot_parts import KnotPart, knot_parts
from flo_core.io.formats.log_file import write_log
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import NamedSource, each_log, list_logs
from flo_core.io.outputs import log_paths
from flo_core.io.plausibility import log_warnings
from flo_core.model.geometry import knot_segments
from flo_core.model.log import Log
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log
from flo_core.synthetic.scanner import sawn_log

_BATCH_SECONDS = 0.5
_prepared: OrderedDict[str, Log] = OrderedDict()


@dataclass(frozen=True, eq=False)
class LoadedLog:
    """A log as it travels between processes. `stamp` tells its content apart."""

    entry: LogEntry
    stamp: str
    log: Log
    warnings: tuple[str, ...]

    def prepared(self) -> Log:
        """For a worker: its own copy of the log, whose geometry is built only once."""
        log = _prepared.setdefault(self.stamp, self.log)
        _prepared.move_to_end(self.stamp)
        if len(_prepared) > 2:
            _prepared.popitem(last=False)
        return log


@dataclass(frozen=True, eq=False)
class OpenedLog:
    """A loaded log with its knots' outlines, seen from the end.

    Each outline is (knot, is dead, corners), the corners as (x, y, z) in the file.
    """

    loaded: LoadedLog
    knot_outlines: tuple[tuple[int, bool, np.ndarray], ...]


def sources_of(entries: Iterable[LogEntry]) -> list[NamedSource]:
    """A project's logs as the core takes them. Their files' names mean nothing."""
    return [
        NamedSource.of_file(entry.file(), entry.name, entry.count) for entry in entries
    ]


def read_entry(entry: LogEntry) -> Log:
    try:
        log, _ = NamedSource.of_file(entry.file(), entry.name).load()
    except InputError:
        entry.forget_copy()
        raise
    return log


def log_knot_parts(log: Log) -> list[KnotPart]:
    return knot_parts(knot_segments([(k.path, k.dead_from) for k in log.knots or ()]))


def _end_outline(part: KnotPart) -> np.ndarray:
    """Out along one side of the spheres, round the tip, and back along the other."""
    spheres = part.spheres[:: max(1, len(part.spheres) // 6)]
    spheres = np.vstack([spheres, part.spheres[-1:]])
    run = spheres[-1] - spheres[0]
    heading = np.arctan2(run[2], run[0])
    half_turn = np.linspace(-np.pi / 2, np.pi / 2, 7)
    side = np.full(len(spheres), np.pi / 2)
    angles = heading + np.concatenate([-side, half_turn, side, half_turn + np.pi])
    tip = np.repeat(spheres[-1:], len(half_turn), axis=0)
    root = np.repeat(spheres[:1], len(half_turn), axis=0)
    x, y, z, radius = np.vstack([spheres, tip, spheres[::-1], root]).T
    return np.column_stack(
        [x + radius * np.cos(angles), y, z + radius * np.sin(angles)]
    )


def open_log(entry: LogEntry, _monitor: Monitor) -> OpenedLog:
    log = read_entry(entry)
    stamp = f"{entry.path} {os.stat(entry.file()).st_mtime_ns}"
    entry = entry.measured(log)
    warnings = tuple(log_warnings(log))
    return _with_outlines(LoadedLog(entry, stamp, log, warnings))


def _with_outlines(loaded: LoadedLog) -> OpenedLog:
    outlines = ((p.knot, p.dead, _end_outline(p)) for p in log_knot_parts(loaded.log))
    return OpenedLog(loaded, tuple(outlines))


def as_sawn(opened: OpenedLog, setup: Setup) -> OpenedLog:
    """With any generated knots at the size that the setup gives them."""
    loaded = opened.loaded
    if (log := sawn_log(loaded.log, setup)) is loaded.log:
        return opened
    stamp = f"{loaded.stamp} {setup.knots.size}"
    return _with_outlines(replace(loaded, stamp=stamp, log=log))


def _report_in_batches(
    entries: Iterable[LogEntry], count: int, monitor: Monitor
) -> None:
    batch = []
    sent = 0.0
    for done, entry in enumerate(entries, 1):
        batch.append(entry)
        monitor.progress(f"{done:,} of {count:,}", done / count)
        if monitor.is_cancelled:
            break
        if time.monotonic() - sent > _BATCH_SECONDS:
            monitor.report(batch)
            batch = []
            sent = time.monotonic()
    if batch:
        monitor.report(batch)


def measure_logs(entries: Sequence[LogEntry], monitor: Monitor) -> None:
    """Report lists of entries, each with its figures or its fault."""

    def measured(entry: LogEntry) -> LogEntry:
        try:
            return entry.measured(read_entry(entry))
        except InputError as error:
            return replace(entry, fault=str(error))

    _report_in_batches(map(measured, entries), len(entries), monitor)


def _stored(log: Log, folder: Path, count: int = 1) -> LogEntry:
    path = folder / f"{new_key()}.json.gz"
    write_log(log, path)
    return replace(LogEntry.of(path).measured(log), count=count)


def import_files(
    paths: Sequence[Path], options: ImportOptions, folder: Path, monitor: Monitor
) -> list[str]:
    """Write scans and tables as logs in `folder`. Reports entries; gives warnings."""
    warnings: list[str] = []
    sources = list_logs(paths, options, warnings.append)
    entries = (
        _stored(log, folder, sources[index].count)
        for index, log in each_log(sources, warnings.append)
    )
    _report_in_batches(entries, len(sources), monitor)
    return warnings


def generate_logs(
    seeds: range,
    diameter: float | None,
    length: float,
    species: str | None,
    sweep: float | None,
    folder: Path,
    monitor: Monitor,
) -> None:
    """Write synthetic logs to `folder`, and report their entries."""

    logs = (
        generate_log(seed, diameter, length, species, sweep=sweep) for seed in seeds
    )
    _report_in_batches((_stored(log, folder) for log in logs), len(seeds), monitor)


def export_logs(entries: Sequence[LogEntry], folder: Path, monitor: Monitor) -> int:
    """Write logs as files named after them, replacing none. Gives how many."""
    paths = log_paths([entry.name for entry in entries], folder, keep_existing=True)
    for done, (entry, path) in enumerate(zip(entries, paths, strict=True)):
        if monitor.is_cancelled:
            return done
        monitor.progress(entry.name, done / len(entries))
        write_log(read_entry(entry), path)
    return len(entries)

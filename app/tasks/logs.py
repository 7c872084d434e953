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
from flo_core.io.formats.log_file import read_log, write_log
from flo_core.io.importers.logs import gather_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.io.plausibility import log_warnings
from flo_core.model.geometry import knot_segments
from flo_core.model.log import Log
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log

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
    log = read_log(entry.path)
    stamp = f"{entry.path} {os.stat(entry.path).st_mtime_ns}"
    entry = entry.measured(log)
    warnings = tuple(log_warnings(log))
    outlines = ((p.knot, p.dead, _end_outline(p)) for p in log_knot_parts(log))
    return OpenedLog(LoadedLog(entry, stamp, log, warnings), tuple(outlines))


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
            return entry.measured(read_log(entry.path))
        except InputError as error:
            return replace(entry, fault=str(error))

    _report_in_batches(map(measured, entries), len(entries), monitor)


def _stored(log: Log, folder: Path) -> LogEntry:
    path = folder / f"{new_key()}.json.gz"
    write_log(log, path)
    return LogEntry.of(path).measured(log)


def import_files(
    paths: Sequence[Path], options: ImportOptions, folder: Path, monitor: Monitor
) -> list[str]:
    """Write scans and tables as logs in `folder`. Reports entries; gives warnings."""

    sources, warnings = gather_sources(paths, options)

    def entries() -> Iterable[LogEntry]:
        for source in sources:
            try:
                log, log_notes = source.load()
            except InputError as error:
                warnings.append(f"{error}. It is left out.")
                continue
            warnings.extend(f"{source.name}: {warning}" for warning in log_notes)
            yield _stored(log, folder)

    _report_in_batches(entries(), len(sources), monitor)
    return warnings


def generate_logs(
    seeds: range,
    diameter: float | None,
    length: float,
    species: str | None,
    folder: Path,
    monitor: Monitor,
) -> None:
    """Write synthetic logs to `folder`, and report their entries."""

    logs = (generate_log(seed, diameter, length, species) for seed in seeds)
    _report_in_batches((_stored(log, folder) for log in logs), len(seeds), monitor)


def export_logs(entries: Sequence[LogEntry], folder: Path, monitor: Monitor) -> int:
    """Write logs as files named after them, replacing none. Gives how many."""
    for done, entry in enumerate(entries):
        if monitor.is_cancelled:
            return done
        monitor.progress(entry.name, done / len(entries))
        stem = "".join(c if c.isalnum() or c in "-_" else "-" for c in entry.name)[:100]
        path = folder / f"{stem}.json.gz"
        if path.exists():
            path = folder / f"{stem}-{new_key()}.json.gz"
        write_log(read_log(entry.path), path)
    return len(entries)

"""What ideal patterns really give, from virtual boards in logs (thesis 7.3)."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from flo_core.grading.virtual_board import VirtualBoard
from flo_core.model.library import (
    IdealPattern,
    Library,
    LibraryEntry,
    SimulatedOutput,
    output_of,
)
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

_LAST_CLASS_WIDTH = 10  # mm, where a single entry gives no step to go by


class Simulation(NamedTuple):
    """A library with its simulated output, and what the user should be told."""

    library: Library
    notes: tuple[str, ...]


@dataclass
class _Tally:
    """A pattern's boards, and the length in m, volume and value of each log."""

    boards: list[Board] = field(default_factory=list)
    logs: list[tuple[float, float, float]] = field(default_factory=list)

    def add(self, log: Log, boards: Sequence[Board]) -> None:
        self.boards += boards
        self.logs.append(
            (log.length / 1000, log.shape.volume, sum(b.value for b in boards))
        )

    def output(self) -> SimulatedOutput:
        count = len(self.logs)
        metres, volume, value = np.sum(self.logs, axis=0).tolist()
        stderr = None
        if count > 1:  # Of a ratio of sums, as the logs differ in length.
            residuals = [own - value / metres * length for length, _, own in self.logs]
            stderr = statistics.stdev(residuals) * math.sqrt(count) / metres
        products = tuple(output_of(self.boards, metres))
        return SimulatedOutput(count, volume / metres, products, stderr)


def fixed_placement(log: Log, setup: Setup, rng: np.random.Generator) -> Placement:
    """Centred and horns down, with one draw of the setup's handling errors, if any."""
    turn = dx = dz = 0.0
    if setup.errors is not None:
        turn = rng.normal(0, setup.errors.rotation)
        dx, dz = rng.normal(0, setup.errors.alignment, 2)
    placement = log.shape.placement(View(log.shape.horns_down + turn))
    return replace(
        placement, origin=(placement.origin[0] + dx, placement.origin[1] + dz)
    )


def _class_of(library: Library, log: Log) -> LibraryEntry | None:
    """A log's entry. The last class is as wide as the one before it."""
    diameter = round(log.shape.small_end_diameter, 1)
    sizes = [entry.diameter for entry in library.entries[-2:]]
    width = sizes[1] - sizes[0] if len(sizes) == 2 else _LAST_CLASS_WIDTH
    if not sizes or diameter >= sizes[-1] + width:
        return None
    return library.entry_for(diameter)


def _with_output(entry: LibraryEntry, tallies: dict[int, _Tally]) -> LibraryEntry:
    best, *others = (
        IdealPattern(pattern.boards, tallies[rank].output())
        if rank in tallies
        else pattern
        for rank, pattern in enumerate(entry.patterns)
    )
    return replace(entry, pattern=best, alternatives=tuple(others))


def simulate_library(
    library: Library,
    logs: Iterable[Log],
    *,
    count: int | None = None,
    seed: int = 0,
    monitor: Monitor | None = None,
) -> Simulation:
    """Saw each log with every pattern of its diameter class, and keep the mean output.

    Classes that get no log keep what they had. If cancelled, the logs so far count.

    Parameters
    ----------
    logs
        Read one at a time, so a generator keeps memory flat.
    count
        How many there are, for progress.
    seed
        Of the handling errors. All patterns meet the same draw in a log.
    """
    monitor = monitor or Monitor()
    rng = np.random.default_rng(seed)
    setup = library.setup
    tallies: dict[float, dict[int, _Tally]] = defaultdict(lambda: defaultdict(_Tally))
    log_notes: dict[str, None] = {}
    seen = unclassed = 0
    for log in logs:
        monitor.progress("Sawing logs", seen / count if count else None)
        seen += 1
        if (entry := _class_of(library, log)) is None:
            unclassed += 1
            continue
        placement = fixed_placement(log, setup, rng)
        sawn = [
            [
                VirtualBoard(log, setup, placement, board).graded()
                for board in pattern.boards
                if not monitor.is_cancelled
            ]
            for pattern in entry.patterns
        ]
        if monitor.is_cancelled:
            break
        log_notes |= dict.fromkeys(log.notes)
        for rank, boards in enumerate(sawn):
            tallies[entry.diameter][rank].add(log, boards)
    entries = tuple(
        _with_output(e, tallies.get(e.diameter, {})) for e in library.entries
    )
    notes = [*log_notes]
    if unclassed:
        notes.append(
            f"{unclassed} of {seen} logs lie in no diameter class of the library."
        )
    if bare := sum(entry.pattern.simulated is None for entry in entries):
        notes.append(f"{bare} of {len(entries)} diameter classes have had no log.")
    if monitor.is_cancelled:
        notes.append(
            "The simulation was cancelled; it covers the logs sawn until then."
        )
    return Simulation(replace(library, entries=entries), tuple(notes))

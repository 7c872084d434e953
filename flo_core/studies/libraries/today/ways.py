"""Ways to saw a yard's steps: with a library's patterns, or with the best."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby, pairwise

import numpy as np

from flo_core.maps.class_maps import MapSum
from flo_core.model.library import FROM_LOGS, FixedPattern, Library, LibraryEntry
from flo_core.studies.libraries.sorting import Run, best_on, best_sortings, every_class
from flo_core.studies.libraries.steps import Step, list_steps, step_edges, step_maps
from flo_core.studies.libraries.survey import Survey, Workers

# Logs for the whole yard, shared out by volume; then the least and most for a class.
_CHOOSING, _JUDGING = (600, 16, 48), (1200, 24, 240)

Way = list[FixedPattern]  # a way to saw the yard: the pattern of each step


def _end_of(library: Library) -> float:
    """The last of a mill's own patterns saws all thicker logs."""
    last = library.entries[-1]
    is_open = library.is_typed or (last.logs is None and last.pattern.for_logs)
    return math.inf if is_open else library.upper_limit(last)


def entry_at(library: Library, diameter: float) -> LibraryEntry | None:
    if library.entries[-1].diameter <= diameter < _end_of(library):
        return library.entries[-1]
    return library.class_of(diameter)


def pattern_limits(library: Library) -> set[float]:
    """Every diameter at which the library changes its pattern."""
    ends = {library.upper_limit(entry) for entry in library.entries[:-1]}
    return ends | {entry.diameter for entry in library.entries} | {_end_of(library)}


def yard_steps(
    survey: Survey, libraries: Sequence[Library], least_logs: int, seed: int
) -> list[Step]:
    """Steps that no limit of a library cuts. With two libraries, no log chooses."""
    today = libraries[0]
    limits = sorted(set().union(*map(pattern_limits, libraries)) - {math.inf})
    edges = step_edges([log.diameter for log in survey.figures], 1, None, limits)
    edges[-1] = min(edges[-1], _end_of(today))
    own = [survey.within(*two) for two in pairwise(edges)]
    volumes = np.array([sum(log.weight * log.volume for log in logs) for logs in own])
    lowers = [today.entry_for(lower).diameter for lower in edges[:-1]]  # type: ignore[union-attr]
    class_volumes = np.array([volumes[np.equal(lowers, d)].sum() for d in lowers])

    def logs_each(yard: int, least: int, most: int) -> np.ndarray:
        in_class = np.clip(yard * class_volumes / volumes.sum(), least, most)
        return np.asarray(in_class * volumes / class_volumes)

    choosing = logs_each(*_CHOOSING) * (len(libraries) == 1)
    most = list(zip(choosing, logs_each(*_JUDGING), strict=True))
    marks = {
        mark
        for library in libraries
        for entry in library.entries
        for mark in (entry.logs.marks if entry.logs else ())
    }
    have_chosen = {id(log.source) for log in survey.logs if log.mark in marks}
    least = list(least_logs * volumes / class_volumes)
    return list_steps(survey, edges, least, most, seed, have_chosen)


def class_runs(library: Library, steps: Sequence[Step]) -> Iterator[Run]:
    """The steps of each class of a library."""
    for _, own in groupby(steps, lambda step: id(entry_at(library, step.lower))):
        numbers = [step.number for step in own]
        yield numbers[0], numbers[-1] + 1


def way_of(library: Library, steps: Sequence[Step]) -> Way:
    """A log that lies in no class is chipped."""
    entries = (entry_at(library, step.lower) for step in steps)
    return [entry.pattern if entry else FixedPattern() for entry in entries]


def best_ways(
    today: Library, steps: Sequence[Step], new_limits: bool, seed: int, workers: Workers
) -> list[tuple[list[Run], Way]] | None:
    """The best patterns in today's classes and, if asked, in the best classes."""
    setup, monitor = today.setup, workers.monitor
    if (means := step_maps(setup, steps, seed, workers)) is None:
        return None
    sortings = [list(class_runs(today, steps))]
    if new_limits:
        if (chosen := every_class(setup, steps, means, workers)) is None:
            return None
        sortings.append(best_sortings(chosen, len(steps), len(sortings[0]))[-1])
    # A line that chooses side boards for each log can do so around any main block.
    is_per_log = all(entry.pattern.side_boards == "per-log" for entry in today.entries)

    def best_for(run: Run) -> FixedPattern:
        if monitor.is_cancelled:
            return FixedPattern()
        maps = MapSum()
        for number in range(*run):
            maps.add(means[number], steps[number].in_yard)
        return FixedPattern(
            best_on(setup, maps.mean(), refine=True).boards,
            made_by=FROM_LOGS,
            for_logs=True,
            side_boards="per-log" if is_per_log else "fixed",
        )

    distinct = list(dict.fromkeys(run for runs in sortings for run in runs))
    best = {}
    with ThreadPoolExecutor(workers.cores, "flo-today") as pool:
        for run, pattern in zip(distinct, pool.map(best_for, distinct), strict=True):
            best[run] = pattern
            monitor.progress("Choosing each class's pattern", len(best) / len(distinct))
    return [
        (runs, [best[run] for run in runs for _ in range(*run)]) for runs in sortings
    ]

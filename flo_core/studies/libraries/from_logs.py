"""A library of the best fixed patterns for a mill's own logs."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.icpp.library import diameter_range
from flo_core.icpp.solve import MAX_PATTERNS
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.model.library import SIDE_BOARDS, Library
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.checkpoint import (
    PARTIAL,
    Checkpoint,
    as_checkpoint,
    yard_marks,
)
from flo_core.studies.libraries.look_alikes import kept_figures, look_alikes
from flo_core.studies.libraries.one_class import ClassTask, class_entry
from flo_core.studies.libraries.sorting import MOST_CLASSES, find_sorting, sorting_steps
from flo_core.studies.libraries.steps import step_edges
from flo_core.studies.libraries.survey import Survey, Workers, share_out, survey_logs
from flo_core.support.checks import check_choice, check_count, check_size, tenths
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.wording import counted
from flo_core.support.writing import PathLike

LEAST_LOGS = 24
MOST_LOGS = 160
_CHOOSING_SHARE = 0.25  # of the most logs: more choosing logs gain next to nothing
_USUAL_STEP = 10  # mm
_STAGE = "Choosing and judging each class's patterns"


def _even_edges(
    survey: Survey, first: float | None, last: float | None, step: float | None
) -> list[float]:
    """Classes of one width. Unless told, they cover the logs."""
    step = step or _USUAL_STEP
    thinnest, thickest = survey.logs[0].figures, survey.logs[-1].figures
    if first is None:
        lowest = min(thinnest.diameter, last or math.inf)
        first = max(1, tenths(lowest) // tenths(step) * tenths(step)) / 10
    if last is None:
        last = max(first, thickest.diameter)
    limits = diameter_range(first, last, step)
    return [*limits, round(limits[-1] + step, 1)]


def _closed_edges(survey: Survey, limits: Sequence[float]) -> list[float]:
    """Lower limits, and an end for the last class just beyond the thickest log."""
    thickest = survey.logs[-1].figures.diameter
    if thickest < limits[-1]:
        return [*limits, limits[-1] + _USUAL_STEP]
    return [*limits, math.floor(thickest) + 1]


def _checked_limits(limits: Iterable[float]) -> list[float]:
    sizes = list(limits)
    for size in sizes:
        check_size(size, "limits", 0.1, MAX_LOG_DIAMETER)
    if not sizes or any(a >= b for a, b in pairwise(sizes)):
        raise InputError("must be one or more diameters, increasing", "limits")
    return [float(size) for size in sizes]


def survey_notes(setup: Setup, survey: Survey, in_classes: int) -> list[str]:
    """What figures rest on that are from `in_classes` of a survey's logs."""
    notes = list(survey.notes)
    if outside := survey.in_yard() - in_classes:
        logs = counted(survey.in_yard(), "log")
        text = f"Outside every class, and left out: {outside:,} of {logs}."
        notes.append(Note(text, "logs-left-out", "warning"))
    if setup.errors is None:
        text = "The setup states no errors, so every log lies exactly as planned."
        notes.append(Note(text, "no-errors"))
    return notes


def library_from_logs(
    setup: Setup,
    logs: GivenLogs,
    *,
    first: float | None = None,
    last: float | None = None,
    step: float | None = None,
    classes: int | None = None,
    limits: Iterable[float] | None = None,
    alternatives: int = 2,
    side_boards: str = "fixed",
    least_logs: int = LEAST_LOGS,
    most_logs: int = MOST_LOGS,
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
) -> Library:
    """For each class of diameter, the best fixed pattern for its logs.

    Some of a class's logs choose its patterns, and the others judge them. If cancelled,
    the library holds the classes that were finished.

    Parameters
    ----------
    logs
        Logs, or files and folders of any kind. They are read a few at a time.
    first, last, step
        The lower limits of the first and the last class, and the classes' width, in mm.
        By default they cover the logs in steps of 10.
    classes
        Instead, find the limits of this many classes that earn most. They lie on
        multiples of `step`, by default 5.
    limits
        Instead, these lower limits.
    alternatives
        How many next-best patterns to keep. They differ in their main cuts' widths.
    side_boards
        ``fixed``, or ``per-log`` to choose them for each log around a fixed main block.
    least_logs, most_logs
        A class of fewer logs is topped up with generated ones like them. Of a class of
        more, a sample is used.
    options
        How laser scans and tables of diameters become logs.
    scheduler, processes
        A Dask scheduler's address, or how many processes to use on this computer.
    monitor
        Is given the `Sorting`, if one is searched for, and each `LibraryEntry`.
    checkpoint
        A file that keeps the finished classes. After a stop or a failure, the same call
        goes on from them. It is removed once the library is whole.
    """
    check_count(alternatives, "alternatives", 0, MAX_PATTERNS - 1)
    check_choice(side_boards, "side_boards", SIDE_BOARDS)
    check_count(least_logs, "least_logs", 2, 10**4)
    check_count(most_logs, "most_logs", 4, 10**9)
    check_count(seed, "seed", 0, 2**63)
    for name, size in (
        ("first diameter", first),
        ("last diameter", last),
        ("step", step),
    ):
        if size is not None:
            check_size(size, name, 0.1, MAX_LOG_DIAMETER)
    if first is not None and last is not None:
        diameter_range(first, last, step or _USUAL_STEP)
    if classes is not None:
        check_count(classes, "classes", 1, MOST_CLASSES)
        if first or last or limits is not None:
            raise InputError("finds the limits itself, so give no others", "classes")
    if limits is not None:
        if first or last or step:
            raise InputError("give these, or a range of diameters, not both", "limits")
        limits = _checked_limits(limits)

    workers = Workers(scheduler, processes, monitor or Monitor())
    monitor = workers.monitor
    survey = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    library = Library(setup, name=setup.name, log_figures=kept_figures(survey.figures))
    prepare_kernels(monitor)
    if monitor.is_cancelled:
        return replace(library, notes=(PARTIAL,))
    prepare_solver(monitor)

    if kept := as_checkpoint(checkpoint):
        bounds = [first, last, step, classes, limits]
        effort = [alternatives, side_boards, least_logs, most_logs, seed]
        library = kept.resumed(library, [yard_marks(survey), str(bounds), str(effort)])

    have_chosen: set[int] = set()
    if classes is not None:
        diameters = [figures.diameter for figures in survey.figures]
        edges = step_edges(diameters, classes, step)
        steps = sorting_steps(survey, edges, classes * least_logs, seed)
        sorting = library.sorting or find_sorting(setup, steps, seed, workers)
        if sorting is None:
            return replace(library, notes=(PARTIAL,))
        have_chosen = {id(log.source) for step in steps for log in step.choosing}
        counts: Counter[int] = Counter()
        for log in survey.logs:
            counts[math.floor(log.figures.diameter)] += log.weight
        sorting = replace(sorting, diameters=tuple(counts.items()))
        monitor.report(sorting)
        library = replace(library, sorting=sorting)
        if kept:
            kept.keep(library)
        edges = [*sorting.by_classes[classes - 1].limits, sorting.edges[-1]]
    elif limits is not None:
        edges = _closed_edges(survey, limits)
    else:
        edges = _even_edges(survey, first, last, step)

    count = len(edges) - 1
    finished = {entry.diameter for entry in library.entries}
    waiting = [ends for ends in pairwise(edges) if ends[0] not in finished]
    models = survey.figures
    # Classes that were cut to suit the yard are topped up at the yard's own diameters.
    least_own = 5 if classes is None and limits is None else 1
    most_logs = max(most_logs, least_logs)
    most_choosing = max(round(_CHOOSING_SHARE * most_logs), least_logs // 2)

    def tasks() -> Iterator[ClassTask]:
        for lower, upper in waiting:
            rng = np.random.default_rng([seed, tenths(lower)])
            own = survey.between(lower, upper)
            has_judge = any(id(log) not in have_chosen for log in own)
            missing = max(least_logs - len(own), not has_judge)
            more = look_alikes(models, (lower, upper), missing, rng, least_own)
            most = (most_choosing, most_logs - most_choosing)
            shared = share_out([*own, *more], *most, rng, have_chosen)
            choosing, judging = map(workers.sent, survey.sampled(*shared))
            yield ClassTask(
                setup,
                lower,
                upper,
                survey.in_yard(lower, upper),
                choosing,
                judging,
                alternatives,
                side_boards,
                seed,
                threads=1 if scheduler else max(1, workers.cores // len(waiting)),
            )

    for entry in library.entries:
        monitor.report(entry)
    notes = survey_notes(setup, survey, survey.in_yard(edges[0], edges[-1]))
    library = replace(library, notes=tuple(notes))
    watcher = monitor.silent() if workers.run_here(len(waiting)) else None
    monitor.progress(_STAGE, len(finished) / count)
    build = partial(class_entry, monitor=watcher)
    for entry in workers.map(build, tasks(), len(waiting)):
        library = library.with_entry(entry)
        if kept:
            kept.keep(library)
        monitor.report(entry)
        monitor.progress(_STAGE, len(library.entries) / count)
    if len(library.entries) < count:
        return replace(library, notes=(PARTIAL, *library.notes))
    if kept and kept is not checkpoint:
        kept.discard()
    return library

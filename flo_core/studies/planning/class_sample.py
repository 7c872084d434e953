"""The logs that stand for a class of the yard: some choose, and others judge."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.model.library import Library
from flo_core.model.library.sorting import LogFigures
from flo_core.model.log import Log
from flo_core.model.plan.yard import Pile
from flo_core.studies.libraries.judging import Standing
from flo_core.studies.libraries.look_alikes import LookAlike, look_alikes
from flo_core.studies.libraries.survey import ClassLog, Survey, build_log, share_out
from flo_core.support.checks import tenths

# How many logs choose, and as many judge: in the whole yard, and in one class.
_YARD_LOGS, _LEAST_LOGS, _MOST_LOGS = 400, 16, 64
_MOST_WITH_GENERATED = 48  # More logs like the same few models tell little more.
_ENOUGH_GIVEN = 24  # logs, for a class to need no generated ones
# How far a given log may be from the yard's own diameters and lengths, in mm.
_DIAMETER_MARGIN, _LENGTH_MARGIN = 5, 300


class SampleLog(NamedTuple):
    """A log that has not been built yet. It is cut to `length`, if it is longer."""

    source: ClassLog
    length: float
    standing: Standing

    def build(self) -> Log:
        return _shortened(build_log(self.source), self.length)


class ClassSample(NamedTuple):
    """Any first few of `choosing` are spread over the class as all of them are."""

    pile: Pile
    choosing: list[SampleLog]
    judging: list[SampleLog]


def _shortened(log: Log, length: float) -> Log:
    """The log's `length` from its small end, to the next slice."""
    small_end = log.y[log.end_slices[1]]
    distances = np.abs(log.y - small_end)
    kept = distances <= distances[distances >= min(length, log.length) - 1e-6].min()
    if kept.all():
        return log
    first, last = log.y[kept][[0, -1]]
    knots, splits = log.knots, log.splits
    if knots is not None:
        spans = ((knot, knot.path[:, 1]) for knot in knots)
        knots = tuple(k for k, y in spans if y.max() >= first and y.min() <= last)
    if splits is not None:
        splits = splits[(splits[:, 0] >= first) & (splits[:, 0] <= last)]
    return replace(
        log,
        y=log.y[kept],
        pith=log.pith[kept],
        outline=log.outline[kept],
        heartwood=None if log.heartwood is None else log.heartwood[kept],
        knots=knots,
        splits=splits,
    )


class _Size(NamedTuple):
    diameter: float
    length: float
    taper: float | None  # in mm per m, where the yard gives it


def _drawn_sizes(pile: Pile, count: int, rng: np.random.Generator) -> list[_Size]:
    """Logs of the pile under bark, evenly from the thinnest to the thickest."""
    log_class, (lower, upper) = pile.log_class, pile.log_class.limits
    places = (np.arange(count) + rng.uniform(size=count)) / count
    if pile.is_known_by_limits:
        lengths, logs = np.array(log_class.lengths).T
        drawn = lengths[np.searchsorted(logs.cumsum(), places * logs.sum())]
        diameters = np.floor(10 * (lower + (upper - lower) * places)) / 10
        pairs = zip(diameters.tolist(), rng.permutation(drawn).tolist(), strict=True)
        return [_Size(diameter, length, None) for diameter, length in pairs]
    rows = sorted(pile.rows, key=lambda row: (row.diameter, row.length))
    totals = np.cumsum([row.logs for row in rows])
    sizes = []
    for number in np.searchsorted(totals, places * totals[-1]):
        row, taper = rows[number], None
        if row.large_end_diameter is not None:
            taper = max(0, row.large_end_diameter - row.diameter) * 1000 / row.length
        sizes.append(_Size(row.diameter - pile.bark, row.length, taper))
    return sizes


def _like_the_yard(pile: Pile, figures: LogFigures) -> bool:
    lower, upper = pile.log_class.limits
    if not pile.is_known_by_limits:
        diameters = [row.diameter - pile.bark for row in pile.rows]
        lower = max(lower, min(diameters) - _DIAMETER_MARGIN)
        upper = min(upper, max(diameters) + _DIAMETER_MARGIN)
    shortest = min(length for length, _ in pile.log_class.lengths)
    is_long_enough = figures.length >= shortest - _LENGTH_MARGIN
    return is_long_enough and lower <= figures.diameter < upper


def _generated(
    pile: Pile, models: Sequence[LogFigures], count: int, rng: np.random.Generator
) -> list[LookAlike]:
    """Logs of the yard's sizes, and otherwise like the models."""
    logs = []
    alikes = look_alikes(models, pile.log_class.limits, count, rng)
    for alike, size in zip(alikes, _drawn_sizes(pile, len(alikes), rng), strict=True):
        taper = alike.figures.taper if size.taper is None else size.taper
        figures = replace(
            alike.figures, diameter=size.diameter, length=size.length, taper=taper
        )
        logs.append(replace(alike, figures=figures))
    return logs


def _evenly_ordered(logs: list[SampleLog]) -> list[SampleLog]:
    """So that the first few of a sorted list already cover it."""
    golden = (np.arange(len(logs)) * 0.618034 + 0.5) % 1
    return [logs[rank] for rank in golden.argsort().argsort()]


def sample_class(
    pile: Pile,
    classes: int,
    survey: Survey,
    library: Library | None,
    seed: int,
) -> ClassSample:
    """The logs of `survey` that are like a pile's, topped up with generated ones.

    A yard of more `classes` has fewer logs in each. A log that chose a pattern of the
    `library` never judges.
    """
    log_class = pile.log_class
    rng = np.random.default_rng([seed, tenths(log_class.diameter)])
    each = min(_MOST_LOGS, max(_LEAST_LOGS, _YARD_LOGS // classes))
    near = survey.within(*log_class.limits)
    given = [log for log in near if _like_the_yard(pile, log.figures)]
    entries = library.entries if library else ()
    marks = {mark for entry in entries if entry.logs for mark in entry.logs.marks}
    have_chosen = {id(log.source) for log in given if log.mark in marks}
    logs: list[tuple[ClassLog, LogFigures]] = [(g.source, g.figures) for g in given]
    if (
        len(given) < _ENOUGH_GIVEN
        or 2 * (len(given) - len(have_chosen)) < _ENOUGH_GIVEN
    ):
        each = min(each, _MOST_WITH_GENERATED)
        models = survey.figures or (library.log_figures if library else ())
        more = _generated(pile, models, max(each, 2 * each - len(given)), rng)
        logs += ((log, log.figures) for log in more)
    logs.sort(key=lambda pair: pair[1].diameter)
    own_lengths = {id(source): figures.length for source, figures in logs}
    lengths, counts = np.array(log_class.lengths).T

    def cut_to_length(source: ClassLog, standing: Standing) -> SampleLog:
        length = own_lengths[id(source)]
        if length > log_class.longest:
            length = float(rng.choice(lengths, p=counts / counts.sum()))
        return SampleLog(source, length, standing)

    roles = share_out([source for source, _ in logs], each, each, rng, have_chosen)
    choosing, judging = (
        [cut_to_length(*log) for log in own] for own in survey.sampled(*roles)
    )
    return ClassSample(pile, _evenly_ordered(choosing), judging)

"""Searching a log, and judging a pattern that was changed by hand."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from app.document.project import LogEntry
from app.document.sawn import Judged, Sawn
from app.tasks.common import load_kernels
from app.tasks.logs import LoadedLog
from flo_core.grading.explaining.board_surface import KnotSize, UnrolledSurface
from flo_core.grading.explaining.reasons import Failure
from flo_core.io.formats.log_file import read_log
from flo_core.maps.store import MapStore
from flo_core.model.geometry import TOLERANCE
from flo_core.model.log import Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result, without_setup
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor, relayed

_MOST_REJECTIONS = 40

# A worker keeps its latest log's maps, so a run after an edit can skip the sweeps.
_store = MapStore()


@dataclass(frozen=True)
class Reason:
    """A rule that a board breaks, with its knots as the rule's grade measures them."""

    text: str
    surface: str | None
    stretch: tuple[float, float]
    knots: tuple[int, ...]
    knot_sizes: tuple[KnotSize, ...]

    @property
    def y(self) -> float:
        """Where along the log its largest knot lies, or the middle of its defect."""
        if self.knot_sizes:
            return max(self.knot_sizes, key=lambda own: own.size).y
        return sum(self.stretch) / 2


class Rejection(NamedTuple):
    """A dearer product, in the trim from `start` that breaks the fewest rules.

    `gains_more` is whether it would also earn more, once the wood that it takes from
    the chips is counted.
    """

    grade: str
    length: float
    value: float
    gains_more: bool
    start: float | None
    reasons: tuple[Reason, ...]


class Sale(NamedTuple):
    """A product of a board's size that the log is long enough for."""

    grade: str
    length: float
    value: float
    is_made: bool


class BoardSheet(NamedTuple):
    """What a board shows, and the products that it misses, the least valuable first."""

    board: Board
    surfaces: tuple[UnrolledSurface, ...]
    rejections: tuple[Rejection, ...]
    sales: tuple[Sale, ...]


def search(
    loaded: LoadedLog, setup: Setup, options: Mapping[str, Any], monitor: Monitor
) -> Result:
    from flo_core.search.optimizer import optimize

    watcher = relayed(monitor, without_setup)
    result = optimize(
        loaded.prepared(), setup, store=_store, monitor=watcher, **options
    )
    return without_setup(result)


@lru_cache(maxsize=2)
def _read_log(path: str, _modified: int) -> Log:
    return read_log(path)


def _log_of(entry: LogEntry) -> Log:
    """A drag grades one log many times, so its file is read only once."""
    file = entry.file()
    return _read_log(file, os.stat(file).st_mtime_ns)


def check(
    entry: LogEntry, sawn: Sawn, units: str, _monitor: Monitor
) -> tuple[str, ...]:
    """The checker's faults with a result that came from a file, worded in `units`."""
    from flo_core.grading.checkers.checker import check_result

    load_kernels(Monitor())
    setup = replace(sawn.setup, units=units)
    return tuple(check_result(_log_of(entry), setup, sawn.result))


def search_entry(
    entry: LogEntry, setup: Setup, options: Mapping[str, Any], monitor: Monitor
) -> Result:
    """Search a log that nobody is watching, so its early patterns are not sent."""
    from flo_core.search.optimizer import optimize

    watcher = relayed(monitor, lambda _: None)
    return without_setup(optimize(_log_of(entry), setup, monitor=watcher, **options))


def grade_by_hand(entry: LogEntry, sawn: Sawn, units: str, _monitor: Monitor) -> Judged:
    """Any faults are worded in `units`."""
    from flo_core.grading.by_hand.regrading import regraded

    load_kernels(Monitor())
    seed = sawn.result.run.get("seed", 0)
    setup = replace(sawn.setup, units=units)
    result, faults = regraded(_log_of(entry), setup, sawn.pattern, seed)
    return Judged(result, tuple(faults))


def draw_by_hand(entry: LogEntry, sawn: Sawn, monitor: Monitor) -> Judged:
    """A graded pattern's values under the same draws that its search was given."""
    from flo_core.grading.by_hand.regrading import with_draws
    from flo_core.grading.draws import DRAWS

    assert sawn.judged is not None
    graded, faults = sawn.judged
    count = len(sawn.result.draws) or sawn.asked_draws or DRAWS
    drawn = with_draws(_log_of(entry), sawn.setup, sawn.pattern, graded, monitor, count)
    return Judged(drawn, faults)


def _reason(failure: Failure, surfaces: Sequence[UnrolledSurface]) -> Reason:
    sizes = tuple(
        size
        for surface in surfaces
        if surface.name == failure.surface
        for size in surface.knot_sizes
        if size.knot in failure.knots and size.dead == failure.is_of_dead_parts
    )
    return Reason(failure.text, failure.surface, failure.stretch, failure.knots, sizes)


def describe_board(
    loaded: LoadedLog,
    setup: Setup,
    placement: Placement,
    board: Board,
    monitor: Monitor,
) -> BoardSheet:
    from flo_core.grading.explaining.unrolled import unroll
    from flo_core.grading.virtual_board import VirtualBoard

    load_kernels(Monitor())
    virtual = VirtualBoard(loaded.prepared(), setup, placement, board)
    sold = (board.grade, board.length)
    own = [o.gain for o in virtual.offers if (o.product.grade, o.length) == sold]
    gain = max(own, default=0.0)
    better = [offer for offer in virtual.offers if offer.value > board.value + 1e-9]
    better.sort(key=lambda offer: offer.value)
    unrolled_by = cache(partial(unroll, virtual.defects))
    own_measure = setup.grades[board.grade].knot_measure if board.grade else None
    surfaces = unrolled_by(own_measure)
    rejections = []
    for offer in better[:_MOST_REJECTIONS]:
        if monitor.is_cancelled:
            break
        verdict = virtual.verdict(offer)
        measure = setup.grades[offer.product.grade].knot_measure
        reasons = (_reason(each, unrolled_by(measure)) for each in verdict.failures)
        product = (offer.product.grade, offer.length, offer.value, offer.gain > gain)
        rejections.append(Rejection(*product, verdict.start, tuple(reasons)))
    sales = tuple(
        Sale(o.product.grade, o.length, o.value, len(virtual.passing_starts(o)) > 0)
        for o in virtual.offers
        if o.length <= loaded.log.length + TOLERANCE
    )
    return BoardSheet(board, surfaces, tuple(rejections), sales)

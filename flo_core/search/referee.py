"""The referee of a search: it keeps the best checked pattern, and its history."""

import heapq
import math
import time
from dataclasses import replace

from flo_core.grading.as_made import boards_as_made
from flo_core.grading.checkers.checker import check_result
from flo_core.model.log import Log
from flo_core.model.result import Result, with_money
from flo_core.search.settle import Settled, Settlement
from flo_core.search.stop import Stop
from flo_core.search.task import Candidate, Task
from flo_core.support.errors import PatternError
from flo_core.support.monitor import Monitor

# Maps are single precision, so sums that differ by less than this share are equal.
RELATIVE_SLACK = 2e-6
# Checking a pattern holds up the search's threads, and most are soon beaten.
_SECONDS_BETWEEN_REPORTS = 0.5


class Referee:
    """Takes a search's candidates, on one thread, and reports the better ones.

    Its scores are sums of `Offer.gain`. Only its results state them as net values.

    Parameters
    ----------
    blank
        A result without boards, with the notes and the record of this run.
    stop
        Says when the search must end. By default, only once `monitor` is cancelled.
    log
        The one that is sawn, where the task's is a stand-in for it.
    """

    def __init__(
        self,
        task: Task,
        blank: Result,
        monitor: Monitor,
        stop: Stop | None = None,
        log: Log | None = None,
    ) -> None:
        self.log = log or task.log
        self._task, self.monitor, self._best = task, monitor, blank
        self._started = time.perf_counter()
        self.stop = stop or Stop(monitor)
        self.objective = 0.0  # of the best pattern so far
        self._history: list[tuple[float, float]] = []
        self._stages: list[str] = []
        self._by_rotation: dict[float, float] = {}
        self._rough_scores: dict[float, float] = {}
        self._top_scores = [0.0] * 4  # a heap
        self._unreported: Settled | None = None
        self._checked: Settled | None = None
        self._reported_at = -math.inf

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def has_pattern(self) -> bool:
        return bool(self._history)

    @property
    def best(self) -> Result:
        """The best pattern so far, with the times and the scores up to now."""
        self._report()
        task, seconds = self._task, self.seconds
        maps, base = min(task.map_seconds, seconds), task.chipped_value
        scores = self._rough_scores | self._by_rotation
        result = replace(
            self._best,
            objective=base + self.objective,
            seconds={"maps": round(maps, 4), "search": round(seconds - maps, 4)},
            history=tuple((at, base + score) for at, score in self._history),
            stages=tuple(self._stages),
            by_rotation=tuple(
                (rotation, base + score) for rotation, score in sorted(scores.items())
            ),
            rough_rotations=tuple(sorted(scores.keys() - self._by_rotation.keys())),
        )
        return with_money(result, task.setup, task.log.shape.volume)

    def would_improve(self, score: float) -> bool:
        """Whether a pattern of this score on the maps is worth offering."""
        return score > self.objective * (1 + RELATIVE_SLACK)

    def is_worth_settling(self, score: float) -> bool:
        """Like `would_improve`, but only for the few best scores ever offered.

        Where maps promise too much, countless patterns would seem to improve.
        """
        return self.would_improve(score) and score > self._top_scores[0]

    def note_score(self, rotation: float, score: float, is_rough: bool = False) -> None:
        """Record what some pattern at a rotation scores on the maps."""
        scores = self._rough_scores if is_rough else self._by_rotation
        scores[rotation] = max(score, scores.get(rotation, 0.0))
        self._report_if_due()

    def offer(self, candidate: Candidate) -> None:
        """Settle a candidate with virtual boards, and keep it if it is the best."""
        heapq.heappushpop(self._top_scores, candidate.score)
        settled = Settlement(self._task, candidate).settled()
        if settled is not None and self.would_improve(settled.objective):
            self.accept(settled)

    def accept(self, settled: Settled, stage: str = "") -> None:
        """Make a pattern the best so far. It is checked before anyone sees it.

        The staged search names the `stage` that scored it. It accepts few patterns, so
        each is shown at once.
        """
        self._unreported, self.objective = settled, settled.objective
        self._history.append((round(self.seconds, 4), settled.objective))
        self.stop.arm()
        if stage:
            self._stages.append(stage)
            self._report()
        self._report_if_due()

    def _report_if_due(self) -> None:
        """Under a time limit it is always due, so that no check is left for the end."""
        waited = self.seconds - self._reported_at
        if waited > _SECONDS_BETWEEN_REPORTS or self.stop.limit < math.inf:
            self._report()

    def _report(self) -> None:
        """Grade and check the best pattern, and show it, unless that has been done."""
        settled, self._unreported = self._unreported, None
        if settled is None:
            return
        if self._checked is None or settled[:2] != self._checked[:2]:
            self._best, self._checked = self._as_result(settled), settled
        self._reported_at = self.seconds
        self.monitor.report(self.best)

    def _as_result(self, settled: Settled) -> Result:
        log, setup, placement = self.log, self._task.setup, settled.placement
        grader = self._task.grader if log is self._task.log else None
        boards = boards_as_made(log, setup, placement, settled.boards, grader=grader)
        result = replace(self._best, boards=boards, placement=placement)
        if faults := check_result(log, setup, result):
            raise PatternError(
                "The search built a faulty pattern: " + "; ".join(faults)
            )
        return result

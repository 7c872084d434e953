"""Common draws decide between patterns: which is on show, and which is returned.

Scores from different maps cannot be compared, and each favours the patterns that were
lucky in its samples. These draws only choose. Those that a result reports are fresh.
"""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from flo_core.grading.draws import Batch, ErrorDraws
from flo_core.search.referee import Referee
from flo_core.search.settle import Settled
from flo_core.search.staged.tuning import StageTuning
from flo_core.search.task import Task

_BATCH, _FIRST_TIMED_BATCH = 64, 4  # draws


class Race:
    """Holds the pattern on show, and hands the referee each one that beats it."""

    def __init__(
        self, task: Task, referee: Referee, pool: Executor, tuning: StageTuning
    ) -> None:
        self._referee, self._pool, self._tuning = referee, pool, tuning
        self._source = ErrorDraws(task.log, task.setup, task.seed, is_choosing=True)
        self._batches: list[Batch] = []
        # What each pattern has gained in each draw, batch by batch.
        self._gains: dict[Settled, list[np.ndarray]] = {}
        self._seconds_per_draw = math.inf
        self._shown_draws = 0
        self.leader: Settled | None = None

    def challenge(self, pattern: Settled, stage: str) -> None:
        """Show a pattern if it beats the one on show in a few draws."""
        self._round(self._with_leader([pattern]), self._tuning.showing_draws, stage)

    def decide(self, entrants: Sequence[Settled], stage: str) -> bool:
        """Race some patterns and the one on show. Returns whether it had the time."""
        racing, rounds = self._with_leader(entrants), self._tuning.rounds
        for done, (patterns, draws) in enumerate(rounds):
            if racing in ([], [self.leader]):
                break
            self._referee.monitor.progress(
                "Comparing the best patterns on common draws", done / len(rounds)
            )
            racing = self._round(racing[:patterns], draws, stage)
            if self._shown_draws < draws:
                return False
        return True

    def _with_leader(self, patterns: Sequence[Settled]) -> list[Settled]:
        """The leader comes first, and so keeps its place in a tie."""
        leader = [] if self.leader is None else [self.leader]
        return list(dict.fromkeys([*leader, *patterns]))

    def _round(self, racing: list[Settled], draws: int, stage: str) -> list[Settled]:
        """Show the best in so many draws. Returns those that may win, best first."""
        gains = self._common_gains(racing, draws)
        if gains.shape[1] < max(self._shown_draws, 1):
            return racing  # Time ran out before the others had met the leader's draws.
        means = gains.mean(axis=1)
        order = np.argsort(-means, kind="stable")
        winner = racing[order[0]]
        if (winner, gains.shape[1]) != (self.leader, self._shown_draws):
            self.leader, self._shown_draws = winner, gains.shape[1]
            scored = winner._replace(objective=float(means[order[0]]))
            self._referee.accept(scored, stage)
        behind = gains[order[0]] - gains
        errors = behind.std(axis=1) / math.sqrt(gains.shape[1])
        may_win = behind.mean(axis=1) < self._tuning.sure_margin * errors
        return [winner, *(racing[n] for n in order[1:] if may_win[n])]

    def _common_gains(self, racing: list[Settled], draws: int) -> np.ndarray:
        """Shape (patterns, draws), with fewer draws if the search is stopped."""
        number = done = 0
        for pattern in racing:
            self._gains.setdefault(pattern, [])
        while done < draws:
            behind = [own for own in racing if len(self._gains[own]) == number]
            is_first = self.leader is None and not done
            if behind and self._referee.stop.is_due() and not is_first:
                break
            if number == len(self._batches):
                size = min(self._affordable(len(behind)), draws - done)
                self._batches.append(self._source.next_batch(size))
            batch, started = self._batches[number], time.perf_counter()
            sold = self._pool.map(partial(self._sell, batch), behind)
            for pattern, gains in zip(behind, sold, strict=True):
                self._gains[pattern].append(gains)
            if behind:
                seconds = time.perf_counter() - started
                self._seconds_per_draw = seconds / len(behind) / len(batch.mishaps)
            number, done = number + 1, done + len(batch.mishaps)
        return np.array(
            [np.concatenate([[], *self._gains[own][:number]]) for own in racing]
        )

    def _affordable(self, patterns: int) -> int:
        """The size of a batch that takes at most half of the time that is left."""
        seconds = self._referee.stop.seconds_left
        if seconds == math.inf:
            return _BATCH
        fitting = int(seconds / 2 / patterns / self._seconds_per_draw)
        return min(max(fitting, _FIRST_TIMED_BATCH), _BATCH)

    def _sell(self, batch: Batch, pattern: Settled) -> np.ndarray:
        sales = self._source.sell(pattern.placement, pattern.boards, batch)
        return np.asarray(sales.gains.sum(axis=1))

"""The choice among a few patterns of like score, by what they earn on common draws."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from flo_core.grading.draws import Batch, ErrorDraws
from flo_core.search.referee import Referee
from flo_core.search.settle import Settled, Settlement
from flo_core.search.staged.tuning import effort_for
from flo_core.search.task import Candidate, Task

# A pattern's score on the maps counts as this many draws.
_DRAWS_IN_A_SCORE = 200
_LEAST_SHARE = 0.96  # of the best score, to enter
_BATCH = 50


def _entrants(
    task: Task, referee: Referee, by_view: Sequence[Sequence[Candidate]], most: int
) -> list[Settled]:
    """Each view's best goes first: its next best mostly differs by a millimetre."""
    ranked = [(rank, c) for own in by_view for rank, c in enumerate(own)]
    entrants: list[Settled] = []
    for _, candidate in sorted(ranked, key=lambda own: (own[0], -own[1].score)):
        if entrants and (
            len(entrants) == most
            or referee.should_stop()
            or candidate.score < _LEAST_SHARE * max(own.objective for own in entrants)
        ):
            continue
        settled = Settlement(task, candidate).settled()
        if settled is not None:
            entrants.append(settled)
    return entrants


def best_by_draws(
    task: Task, referee: Referee, by_view: Sequence[Sequence[Candidate]]
) -> Settled | None:
    """The best of some views' candidates; None if none can be sawn.

    These draws only choose. Those that a result reports are fresh.
    """
    rounds = effort_for(task.setup).rounds
    entrants = _entrants(task, referee, by_view, rounds[0][0])
    totals = {own: _DRAWS_IN_A_SCORE * own.objective for own in entrants}
    if len(totals) < 2 or referee.should_stop():
        return max(totals, key=totals.__getitem__, default=None)

    referee.monitor.progress("Comparing the best patterns on common draws")
    source = ErrorDraws(task.log, task.setup, task.seed, is_choosing=True)

    def earned(own: Settled, batch: Batch) -> float:
        return float(np.sum(source.sell(own.placement, own.boards, batch).gains))

    with ThreadPoolExecutor(task.threads, "flo-draws") as pool:
        for patterns, draws in rounds:
            racing = sorted(totals, key=totals.__getitem__, reverse=True)[:patterns]
            totals = {own: totals[own] for own in racing}
            for done in range(0, draws, _BATCH):
                if referee.should_stop():
                    break
                batch = source.next_batch(min(_BATCH, draws - done))
                for own, gain in zip(
                    racing, pool.map(earned, racing, [batch] * len(racing)), strict=True
                ):
                    totals[own] += gain
    return max(totals, key=totals.__getitem__)

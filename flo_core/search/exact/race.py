"""The choice among a few patterns of like score, by what they earn on common draws."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from flo_core.grading.draws import Batch, ErrorDraws
from flo_core.search.referee import Referee
from flo_core.search.settle import Settled, Settlement
from flo_core.search.task import Candidate, Task

# In each round, so many patterns meet so many more draws.
_ROUNDS = ((8, 100), (3, 300))
# A draw costs several times as much with an edger, which also evens the draws out.
_EDGED_ROUNDS = ((4, 30), (2, 60))
# A pattern's score on the maps counts as this many draws.
_DRAWS_IN_A_SCORE = 200
_LEAST_SHARE = 0.96  # of the best score, to enter
_BATCH = 50


def _entrants(
    task: Task, referee: Referee, candidates: Sequence[Candidate], most: int
) -> list[Settled]:
    entrants: list[Settled] = []
    for candidate in sorted(candidates, key=lambda candidate: -candidate.score):
        if entrants and (
            len(entrants) == most
            or referee.should_stop()
            or candidate.score < _LEAST_SHARE * max(own.objective for own in entrants)
        ):
            break
        settled = Settlement(task, candidate).settled()
        if settled is not None:
            entrants.append(settled)
    return entrants


def best_by_draws(
    task: Task, referee: Referee, candidates: Sequence[Candidate]
) -> Settled | None:
    """The best of some candidates; None if none can be sawn.

    These draws only choose. Those that a result reports are fresh.
    """
    line = task.setup.line
    rounds = _EDGED_ROUNDS if line.edger or line.re_edging else _ROUNDS
    entrants = _entrants(task, referee, candidates, rounds[0][0])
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

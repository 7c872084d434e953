"""Whole numbers of logs near a plan's optimum, in runs that are long enough."""

import math
from collections.abc import Sequence

from flo_core.icpp.milp.backends import Watch, solve_highs
from flo_core.model.plan import LogClass
from flo_core.studies.planning.linear_program import PlanModel, best_shares
from flo_core.studies.planning.market import DELIVERY_BONUS, Candidates, Market
from flo_core.support.monitor import Monitor

_GAP = 5e-4
_SECONDS = 3.0
_MOST_GIVEN_UP = 3  # logs of a run, where runs may have any length


def _long_runs(counts: list[int], least_run: int) -> list[int]:
    """A class's logs, with those of short runs handed to its longest."""
    kept = [count if count >= least_run else 0 for count in counts]
    if sum(counts) >= least_run:
        kept[counts.index(max(counts))] += sum(counts) - sum(kept)
    return kept


def whole_logs(
    market: Market,
    classes: Sequence[LogClass],
    candidates: Candidates,
    least_run: int,
    monitor: Monitor,
    reserves: Sequence[float] = (),
) -> list[list[int]]:
    """By class and candidate: the optimum rounded down, then improved by a MILP."""
    monitor.progress("Rounding to whole logs")
    optimum = best_shares(market, classes, candidates, reserves).solution
    bonus = DELIVERY_BONUS * market.top_price(classes)
    plan = PlanModel(market, classes, candidates, reserves).maximise_profit(bonus=bonus)
    runs = [
        _long_runs([math.floor(optimum.values[v.index] + 1e-6) for v in own], least_run)
        for own in plan.logs
    ]
    best = {
        variable.index: count
        for own, counts in zip(plan.logs, runs, strict=True)
        for variable, count in zip(own, counts, strict=True)
    }
    if not best:
        return runs
    start = dict(best)
    if least_run > 1:
        switches = plan.require_runs(least_run, classes)
        for own_switches, counts in zip(switches, runs, strict=True):
            start |= {s: int(n > 0) for s, n in zip(own_switches, counts, strict=True)}
    else:
        # Holding most of each run makes the search small, and keeps the runs long.
        variables = plan.model.variables
        for index, count in best.items():
            least = max(0, count - _MOST_GIVEN_UP)
            variables[index] = variables[index]._replace(least=least)

    def on_solution(found: Sequence[float]) -> None:
        best.update({index: round(found[index]) for index in best})

    profit = abs(optimum.objective) + 1
    delivered = sum(
        optimum.values[v.index] for own in plan.deliveries for v in own.values()
    )
    gap = _GAP * profit / (profit + bonus * delivered)
    watch = Watch(_SECONDS, on_solution, lambda _: monitor.is_cancelled, start, gap)
    solve_highs(plan.model, watch)
    return [[best[variable.index] for variable in own] for own in plan.logs]

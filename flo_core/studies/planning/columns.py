"""Production planning by column generation (thesis 7.3).

A linear program shares the yard among the known patterns. Its dual prices say what
each good is worth to the plan, and the exact solver finds the patterns that earn most
at those prices. This runs twice: to deliver as much as can be, and then to make the
most profit while delivering that much. Last, the numbers of logs are made whole.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.icpp.layout import Layout
from flo_core.icpp.library import check_library
from flo_core.icpp.milp.backends import Relaxation, Watch, relax, solve_highs
from flo_core.icpp.solve import checked_boards
from flo_core.model.library import IdealPattern, Library
from flo_core.model.plan import (
    ClassUse,
    Delivery,
    LogClass,
    Order,
    Plan,
    Sawing,
    Surplus,
)
from flo_core.model.setup import Setup
from flo_core.studies.planning.linear_program import Market, PlanModel
from flo_core.studies.planning.reasons import plan_notes, shortfall_reason
from flo_core.studies.planning.yields import (
    Candidate,
    ClassYields,
    Good,
    good_of,
    list_goods,
)
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor

PLAN_SECONDS = 45.0
_PROFIT_GAP = 5e-4  # New patterns are sought until they could add less than this.
_ROUNDING_SECONDS = 3.0
_NOISE = 1e-7


class _Optimum(NamedTuple):
    """The linear program's optimum, and a bound on it over all possible patterns."""

    model: PlanModel
    solution: Relaxation
    bound: float


class _Planner:
    def __init__(
        self,
        setup: Setup,
        classes: Sequence[LogClass],
        market: Market,
        library: Library | None,
        new_patterns: bool,
        monitor: Monitor,
    ) -> None:
        self._setup = setup
        self._classes = classes
        self._market = market
        self._new_patterns = new_patterns
        self._monitor = monitor
        self._yields = [ClassYields(setup, c, library) for c in classes]
        self._candidates: list[list[Candidate]] = [[] for _ in classes]
        self.was_cut_short = False

    def _model(self) -> PlanModel:
        return PlanModel(self._market, self._classes, self._candidates)

    def _price_class(
        self, c: int, prices: dict[Good, float], floor: float, stop: Callable[[], bool]
    ) -> float:
        """Add patterns that earn over `floor` a log. Returns the most that any can."""

        def earnings(candidate: Candidate) -> float:
            return sum(o.volume * prices[good_of(o)] for o in candidate.output)

        offered = sorted(self._yields[c].from_library(prices), key=earnings)[-3:]
        most = max([floor, *map(earnings, offered)])
        if self._new_patterns:
            generated, bound = self._yields[c].generate(prices, floor, stop)
            offered += generated
            most = max(most, bound)
        for candidate in offered:
            known = (other.output for other in self._candidates[c])
            if earnings(candidate) > floor and candidate.output not in known:
                self._candidates[c].append(candidate)
        return most

    def _optimise(self, delivered: float | None, deadline: float) -> _Optimum:
        """Add patterns until none helps: for delivery, or given that, for profit."""
        is_delivery = delivered is None
        stage = "Meeting the orders" if is_delivery else "Raising the profit"
        ordered = sum(order.volume for order in self._market.orders)
        bound, gap = (ordered, _NOISE) if is_delivery else (math.inf, _PROFIT_GAP)

        def should_stop() -> bool:
            return self._monitor.is_cancelled or time.monotonic() >= deadline

        known = -1
        while True:
            model = self._model()
            if delivered is None:
                model.maximise_delivery()
            else:
                model.maximise_profit(delivered)
            solution = relax(model.model)
            was_known, known = known, sum(map(len, self._candidates))
            slack = gap * abs(solution.objective) + _NOISE
            is_close = bound - solution.objective <= slack
            if is_close or should_stop() or known == was_known:
                self.was_cut_short |= not is_close and should_stop()
                return _Optimum(model, solution, bound)
            prices = {
                g: max(0, solution.duals[row]) for g, row in model.good_rows.items()
            }
            # Lagrange: no plan gains more than each log's best excess over its dual.
            gain = 0.0
            for c, log_class in enumerate(self._classes):
                self._monitor.progress(stage, c / len(self._classes))
                floor = solution.duals[model.class_rows[c]]
                if not is_delivery:
                    floor += log_class.cost
                if should_stop():
                    gain = math.inf
                    break
                most = self._price_class(
                    c, prices, floor * (1 + _NOISE) + 1e-9, should_stop
                )
                gain += log_class.logs * (most - floor)
            bound = min(bound, solution.objective + gain)

    def _whole_logs(self, optimum: _Optimum, bonus: float) -> list[list[int]]:
        """Whole numbers of logs near the optimum: rounded down, then improved."""
        model = self._model().maximise_profit(bonus=bonus)
        values = optimum.solution.values
        start = {
            v.index: math.floor(values[v.index] + 1e-6)
            for own in model.logs
            for v in own
        }
        best = dict(start)

        def on_solution(found: Sequence[float]) -> None:
            best.update({index: round(found[index]) for index in start})

        # Holding most of each run makes the search small, and keeps the runs long.
        for index, logs in start.items():
            variable = model.model.variables[index]
            model.model.variables[index] = variable._replace(least=max(0, logs - 3))
        objective = abs(optimum.solution.objective) + 1
        delivered = sum(
            values[v.index] for own in model.deliveries for v in own.values()
        )
        gap = _PROFIT_GAP * objective / (objective + bonus * delivered)
        self._monitor.progress("Rounding to whole logs")
        watch = Watch(
            _ROUNDING_SECONDS,
            on_solution,
            lambda _: self._monitor.is_cancelled,
            start,
            gap,
        )
        if start:
            solve_highs(model.model, watch)
        return [[best[variable.index] for variable in own] for own in model.logs]

    def _sawing(self, c: int, candidate: Candidate, logs: int) -> Sawing:
        pattern = candidate.pattern
        if isinstance(pattern, Layout):
            problem = self._yields[c].problem([])
            pattern = IdealPattern(checked_boards(self._setup, problem, pattern))
        return Sawing(
            self._classes[c].diameter, logs, pattern, candidate.output, candidate.basis
        )

    def _sales(
        self, logs: list[list[int]], bonus: float
    ) -> tuple[tuple[Delivery, ...], tuple[Surplus, ...]]:
        """Share out the boards of whole logs among the orders and the surplus."""
        market = self._market
        model = self._model().maximise_profit(bonus=bonus).fix_logs(logs)
        values = relax(model.model).values.clip(min=0).tolist()
        deliveries = []
        for order, own in zip(market.orders, model.deliveries, strict=True):
            volumes = {good: values[variable.index] for good, variable in own.items()}
            revenue = sum(market.price(order, good) * v for good, v in volumes.items())
            delivery = Delivery(order, sum(volumes.values()), revenue)
            if delivery.shortfall:
                able = (y.can_give([*own], self._new_patterns) for y in self._yields)
                piles = zip(self._classes, able, map(sum, logs), strict=True)
                is_ideal = self._yields[0].basis == "ideal"
                reason = shortfall_reason(
                    self._setup, order, [*own], [*piles], is_ideal, self.was_cut_short
                )
                delivery = replace(delivery, reason=reason)
            deliveries.append(delivery)
        surplus = []
        for (thickness, width, grade), goods in groupby(market.goods, lambda g: g[:3]):
            volumes = {good: values[model.surplus[good].index] for good in goods}
            worth = sum(good.price * volume for good, volume in volumes.items())
            if (volume := sum(volumes.values())) > 1e-6:
                revenue = worth * market.surplus_share
                surplus.append(Surplus(thickness, width, grade, volume, revenue))
        return tuple(deliveries), tuple(surplus)

    def _class_uses(
        self, optimum: _Optimum, logs: list[list[int]]
    ) -> Iterator[ClassUse]:
        """Each class's use, and what one more log would add to delivery and profit."""
        model = optimum.model
        duals = optimum.solution.duals
        delivery = relax(self._model().maximise_delivery().model).duals
        # The profit's duals hold delivery fixed, but a plan delivers all it can.
        per_delivery = 0 if model.delivery_row is None else duals[model.delivery_row]
        for log_class, row, own in zip(
            self._classes, model.class_rows, logs, strict=True
        ):
            worth = duals[row] + per_delivery * delivery[row]
            # Adding 0.0 turns -0.0 into 0.0.
            margins = (round(float(m), 9) + 0.0 for m in (worth, delivery[row]))
            yield ClassUse(log_class, sum(own), *margins)

    def plan(self, seconds: float) -> Plan:
        started = time.monotonic()
        market = self._market
        most = self._optimise(None, started + seconds / 2).solution.objective
        optimum = self._optimise(most * (1 - _NOISE), started + seconds)
        # Delivering comes first, so a m³ delivered must outweigh any price or cost.
        costs = (c.cost / c.volume for c in self._classes)
        prices = [g.price for g in market.goods] + [o.price or 0 for o in market.orders]
        bonus = 100 * max(*prices, *costs)
        logs = self._whole_logs(optimum, bonus)
        sawings = [
            self._sawing(c, candidate, count)
            for c, counts in enumerate(logs)
            for candidate, count in zip(self._candidates[c], counts, strict=True)
            if count
        ]
        sawings.sort(key=lambda sawing: (sawing.diameter, -sawing.logs))
        deliveries, surplus = self._sales(logs, bonus)
        # The bound is for plans that deliver as much as fractions of logs can.
        is_bounded = sum(d.volume for d in deliveries) >= most * (1 - 2 * _NOISE)
        return Plan(
            self._setup,
            tuple(sawings),
            tuple(self._class_uses(optimum, logs)),
            deliveries,
            surplus,
            float(optimum.bound) if is_bounded and optimum.bound < math.inf else None,
            time.monotonic() - started,
            plan_notes(self._setup, self._classes, sawings, self.was_cut_short),
        )


def make_plan(
    setup: Setup,
    classes: Sequence[LogClass],
    orders: Sequence[Order] = (),
    *,
    library: Library | None = None,
    new_patterns: bool = True,
    surplus_share: float = 1,
    time_limit: float = PLAN_SECONDS,
    monitor: Monitor | None = None,
) -> Plan:
    """Choose how many logs of each class to saw with which pattern.

    The plan delivers as much of the orders as the yard allows, and then makes the most
    profit. If cancelled or out of time, it is the best with the patterns found so far.

    Parameters
    ----------
    library
        Patterns to start from, which must suit `setup`. Where it has been simulated,
        the plan counts on real output instead of ideal.
    new_patterns
        Whether to generate patterns beyond the library's.
    surplus_share
        The share of the setup's price that boards beyond the orders earn.
    time_limit
        In seconds, for finding patterns. Rounding to whole logs may take 3 more.
    """
    check_number(surplus_share, "surplus share", 0, 1)
    check_number(time_limit, "time limit", 0)
    if not classes:
        raise InputError("the yard holds no logs")
    if library is None and not new_patterns:
        raise InputError("without new patterns, a plan needs a library")
    if not any(product.price for product in setup.products):
        raise InputError("no product of the setup has a price")
    if library is not None:
        with located("the library does not suit this setup"):
            check_library(Library(setup, library.entries))
    if new_patterns:
        prepare_solver(monitor)
    market = Market(orders, list_goods(setup, library), surplus_share)
    planner = _Planner(
        setup, classes, market, library, new_patterns, monitor or Monitor()
    )
    return planner.plan(time_limit)

"""Production planning by column generation (thesis 7.3).

A linear program shares the yard among the known patterns. Its dual prices say what
each good is worth to the plan, and an exact search finds the patterns that earn most
at those prices. This runs twice: to deliver as much as can be, and then to make the
most profit while delivering that much. Last, the numbers of logs are made whole.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from flo_core.icpp.milp.backends import Relaxation, relax
from flo_core.model.plan import (
    ClassUse,
    Delivery,
    LogClass,
    Order,
    Plan,
    Sawing,
    Surplus,
)
from flo_core.studies.planning.linear_program import PlanModel
from flo_core.studies.planning.market import Candidate, Market, Prices, Yields
from flo_core.studies.planning.reasons import Pile, plan_notes, shortfall_reason
from flo_core.studies.planning.whole_logs import whole_logs
from flo_core.support.monitor import Monitor

_PROFIT_GAP = 5e-4  # New patterns are sought until they could add less than this.
_NOISE = 1e-7


class _Optimum(NamedTuple):
    """The linear program's optimum, and a bound on it over all possible patterns."""

    model: PlanModel
    solution: Relaxation
    bound: float


class Planner:
    """Plans `classes`, each with its own of `yields`.

    `basis` is that of new patterns: ``ideal``, ``corrected`` or ``logs``.
    """

    def __init__(
        self,
        market: Market,
        classes: Sequence[LogClass],
        yields: Sequence[Yields],
        basis: str,
        new_patterns: bool,
        least_run: int,
        monitor: Monitor,
    ) -> None:
        self._market = market
        self._classes = classes
        self._yields = yields
        self._basis = basis
        self._new_patterns = new_patterns
        self._least_run = least_run
        self._monitor = monitor
        self._candidates: list[list[Candidate]] = [[] for _ in classes]
        self._was_cut_short = False

    def _model(self) -> PlanModel:
        return PlanModel(self._market, self._classes, self._candidates)

    def _price_class(
        self, c: int, prices: Prices, floor: float, stop: Callable[[], bool]
    ) -> float:
        """Add patterns that earn over `floor` a log. Returns the most that any can."""

        def earnings(candidate: Candidate) -> float:
            return prices.of_log(self._classes[c], candidate.output)

        if self._classes[c].logs < self._least_run:
            return floor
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
                self._was_cut_short |= not is_close and should_stop()
                return _Optimum(model, solution, bound)
            duals = {
                g: max(0, solution.duals[row]) for g, row in model.good_rows.items()
            }
            prices = Prices(self._market, duals, counts_money=not is_delivery)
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

    def _sawing(self, c: int, candidate: Candidate, logs: int) -> Sawing:
        return Sawing(self._classes[c].diameter, logs, *candidate)

    def _reason(self, order: Order, logs: list[list[int]]) -> str:
        """Why an order falls short."""
        market = self._market
        wanted = market.goods_for(order)
        by_good = {good: float(good in wanted) for good in market.goods}
        prices = Prices(market, by_good, counts_money=False)
        piles = [
            Pile(log_class, yields.can_give(prices, self._new_patterns), sum(own))
            for log_class, yields, own in zip(
                self._classes, self._yields, logs, strict=True
            )
        ]
        return shortfall_reason(
            market.setup,
            order,
            piles,
            self._basis,
            self._was_cut_short,
            self._least_run,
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
                delivery = replace(delivery, reason=self._reason(order, logs))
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
        """Look for patterns for at most `seconds`, and make the plan of those found."""
        started = time.monotonic()
        market = self._market
        most = self._optimise(None, started + seconds / 2).solution.objective
        optimum = self._optimise(most * (1 - _NOISE), started + seconds)
        # Delivering comes first, so a m³ delivered must outweigh any price or cost.
        costs = (c.cost / c.volume for c in self._classes)
        prices = [g.price for g in market.goods] + [o.price or 0 for o in market.orders]
        bonus = 100 * max(*prices, *costs)
        self._monitor.progress("Rounding to whole logs")
        logs = whole_logs(
            self._model().maximise_profit(bonus=bonus),
            self._classes,
            optimum.solution,
            bonus,
            self._least_run,
            self._monitor,
        )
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
        # Patterns from logs are judged on others, which bounds nothing.
        is_bounded &= optimum.bound < math.inf and self._basis != "logs"
        setup, least_run = market.setup, self._least_run
        return Plan(
            setup,
            tuple(sawings),
            tuple(self._class_uses(optimum, logs)),
            deliveries,
            surplus,
            bound=float(optimum.bound) if is_bounded else None,
            seconds=time.monotonic() - started,
            notes=plan_notes(
                setup, self._classes, sawings, self._was_cut_short, least_run
            ),
            least_run=least_run,
        )

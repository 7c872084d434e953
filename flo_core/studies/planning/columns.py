"""Planning without logs, by column generation (thesis 7.3).

A linear program shares the yard among the known patterns. Its dual prices say what
each good is worth to the plan, and an exact search finds the patterns that earn most
at those prices. This runs twice: to deliver as much as can be, and then to make the
most profit while delivering that much. Last, the numbers of logs are made whole.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from flo_core.icpp.milp.backends import relax
from flo_core.model.plan import LogClass, Order, Plan
from flo_core.model.product import Product
from flo_core.studies.planning.ideal_patterns import IdealPatterns
from flo_core.studies.planning.linear_program import SLACK, PlanModel
from flo_core.studies.planning.market import (
    MOST_PREMIUM,
    Market,
    Prices,
    WayToSaw,
    line_prices,
    order_prices,
)
from flo_core.studies.planning.outcome import plan_of
from flo_core.studies.planning.reasons import Supply, plan_notes, shortfall_reason
from flo_core.studies.planning.whole_logs import whole_logs
from flo_core.support.monitor import Monitor

_PROFIT_GAP = 5e-4  # New patterns are sought until they could add less than this.


class _Bounded(NamedTuple):
    """The linear program's optimum, and a bound on it over all possible patterns."""

    objective: float
    bound: float


class IdealPlanner:
    """Plans `classes`, each with its own of `patterns`."""

    def __init__(
        self,
        market: Market,
        classes: Sequence[LogClass],
        patterns: Sequence[IdealPatterns],
        new_patterns: bool,
        least_run: int,
        monitor: Monitor,
    ) -> None:
        self._market = market
        self._classes = classes
        self._patterns = patterns
        self._is_measured = any(own.measured for own in patterns)
        self._new_patterns = new_patterns
        self._least_run = least_run
        self._monitor = monitor
        self._candidates: list[list[WayToSaw]] = [[] for _ in classes]
        self._was_cut_short = False

    def _model(self) -> PlanModel:
        return PlanModel(self._market, self._classes, self._candidates)

    def _price_class(
        self, c: int, prices: Prices, floor: float, stop: Callable[[], bool]
    ) -> float:
        """Add patterns that earn over `floor` a log. Returns the most that any can."""

        def earnings(candidate: WayToSaw) -> float:
            return prices.of_log(self._classes[c], candidate.output)

        if self._classes[c].logs < self._least_run:
            return floor
        offered = sorted(self._patterns[c].from_library(prices), key=earnings)[-3:]
        most = max([floor, *map(earnings, offered)])
        if self._new_patterns:
            generated, bound = self._patterns[c].generate(prices, floor, stop)
            offered += generated
            most = max(most, bound)
        for candidate in offered:
            known = (other.output for other in self._candidates[c])
            if earnings(candidate) > floor and candidate.output not in known:
                self._candidates[c].append(candidate)
        return most

    def _optimise(self, delivered: float | None, deadline: float) -> _Bounded:
        """Add patterns until none helps: for delivery, or given that, for profit."""
        is_delivery = delivered is None
        stage = "Meeting the orders" if is_delivery else "Raising the profit"
        ordered = sum(order.volume for order in self._market.orders)
        bound, gap = (ordered, SLACK) if is_delivery else (math.inf, _PROFIT_GAP)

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
            slack = gap * abs(solution.objective) + SLACK
            is_close = bound - solution.objective <= slack
            if is_close or should_stop() or known == was_known:
                self._was_cut_short |= not is_close and should_stop()
                return _Bounded(solution.objective, bound)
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
                    c, prices, floor * (1 + SLACK) + 1e-9, should_stop
                )
                gain += log_class.logs * (most - floor)
            bound = min(bound, solution.objective + gain)

    def _reason(self, order: Order, logs: Sequence[Sequence[int]]) -> str:
        """Why an order falls short."""
        prices = order_prices(self._market, order)
        supplies = [
            Supply(log_class, patterns.can_give(prices, self._new_patterns), sum(own))
            for log_class, patterns, own in zip(
                self._classes, self._patterns, logs, strict=True
            )
        ]
        return shortfall_reason(
            self._market.setup,
            order,
            supplies,
            "simulated" if self._is_measured else "ideal",
            self._was_cut_short,
            self._least_run,
        )

    def _prices(self) -> tuple[Product, ...]:
        """What each product is worth to the plan. A library's output is at its own."""
        market = self._market
        if self._is_measured:
            return market.setup.products
        bonus = MOST_PREMIUM * market.top_price(self._classes)
        model = self._model().maximise_profit(bonus=bonus)
        worths = model.order_worths(relax(model.model), bonus)
        return line_prices(market, worths).products()

    def plan(self, seconds: float) -> Plan:
        """Look for patterns for at most `seconds`, and make the plan of those found."""
        started = time.monotonic()
        most = self._optimise(None, started + seconds / 2).objective
        bound = self._optimise(most * (1 - SLACK), started + seconds).bound
        choice = (self._market, self._classes, self._candidates)
        logs = whole_logs(*choice, self._least_run, self._monitor)
        plan = plan_of(*choice, logs, self._least_run)
        deliveries = tuple(
            replace(d, reason=self._reason(d.order, logs)) if d.shortfall else d
            for d in plan.deliveries
        )
        # The bound is for plans that deliver as much as fractions of logs can.
        is_bounded = sum(d.volume for d in deliveries) >= most * (1 - 2 * SLACK)
        is_bounded &= bound < math.inf and not self._is_measured
        plan = replace(
            plan,
            deliveries=deliveries,
            bound=float(bound) if is_bounded else None,
            prices=self._prices(),
        )
        return replace(plan, notes=plan_notes(plan, self._was_cut_short))

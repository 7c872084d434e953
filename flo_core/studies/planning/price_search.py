"""Finding the one list of prices that the line works to, and the patterns for it.

What a pattern gives depends on the prices at the edger and trimmer. So each round
fixes a list, takes new patterns from the maps at it, and has the judge saw them. A
linear program over the patterns of all rounds then says what each ordered good is
worth, and the next list moves towards that. No line could work to several lists at
once, so the best single round wins.
"""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

from flo_core.icpp.milp.backends import Relaxation, relax
from flo_core.model.library import FixedPattern
from flo_core.model.plan import LogClass
from flo_core.model.product import Section
from flo_core.studies.libraries.judging import WorkingPrices
from flo_core.studies.libraries.survey import Workers
from flo_core.studies.planning.linear_program import PlanModel
from flo_core.studies.planning.market import (
    MOST_PREMIUM,
    Candidates,
    Good,
    Market,
    Prices,
    WayToSaw,
    line_prices,
)
from flo_core.studies.planning.risks import reserves_for
from flo_core.studies.planning.trials import ClassTrial

_MOST_ROUNDS = 7
_STEP = 0.6  # of the way to the goods' worths, in logarithms: a whole step overshoots
_SETTLED = 0.03  # Prices that would move by less than this share are left.
_KEPT_PATTERNS = 3  # of a class, from one round to the next
_STAGE = "Trying patterns and prices"


class Round(NamedTuple):
    """A list of prices, and by class the patterns that were sawn at it."""

    prices: Prices
    candidates: list[list[WayToSaw]]


def _towards(price: float, asked: float) -> float:
    """A last small step is taken whole, so that a needless premium goes altogether."""
    ratio = asked / price
    return asked if abs(ratio - 1) < _SETTLED / _STEP else float(price * ratio**_STEP)


def _sizes(pattern: FixedPattern) -> tuple[Section, ...]:
    """The same for patterns that are only shifted or mirrored."""
    return tuple(sorted(board.section for board in pattern.boards))


class PriceSearch:
    """Each class has its own of `trials`."""

    def __init__(
        self,
        market: Market,
        trials: Sequence[ClassTrial],
        workers: Workers,
        new_patterns: bool,
    ) -> None:
        self._new_patterns = new_patterns
        self._market, self._trials, self._workers = market, trials, workers
        self._rounds: list[Round] = []
        self._reserves: Sequence[float] = ()
        # By class: the patterns that are in use, the most used first.
        self._in_use: list[list[FixedPattern]] = [[] for _ in trials]
        self.was_cut_short = False

    @property
    def classes(self) -> list[LogClass]:
        return [trial.log_class for trial in self._trials]

    @property
    def _bonus(self) -> float:
        return MOST_PREMIUM * self._market.top_price(self.classes)

    def goods_of(self, c: int) -> set[Good]:
        """Those that a class may give at all."""
        tried = (one for own in self._rounds for one in own.candidates[c])
        return self._trials[c].mapped_goods.union(*(one.by_good for one in tried))

    def _solve(self, candidates: Candidates) -> tuple[PlanModel, Relaxation]:
        model = PlanModel(self._market, self.classes, candidates, self._reserves)
        return model, relax(model.maximise_profit(bonus=self._bonus).model)

    def _used(self, candidates: Candidates) -> list[list[FixedPattern]]:
        """By class, the patterns of the best plan of some, the most used first."""
        model, solution = self._solve(candidates)
        used = []
        for own, counts in zip(candidates, model.counts(solution), strict=True):
            runs = sorted(zip(own, counts, strict=True), key=lambda run: -run[1])
            used.append([candidate.pattern for candidate, n in runs if n > 1e-6])
        return used

    def _try_class(
        self, prices: Prices, working: WorkingPrices, deadline: float, c: int
    ) -> list[WayToSaw] | None:
        trial, monitor = self._trials[c], self._workers.monitor
        if monitor.is_cancelled or (self._rounds and time.monotonic() >= deadline):
            return None
        patterns = self._in_use[c][:_KEPT_PATTERNS]
        if not self._rounds or not self._new_patterns:
            patterns += trial.given
        patterns += trial.new_patterns(prices, 1 if self._rounds else 2)
        candidates = trial.tried(patterns, working, monitor)
        return None if monitor.is_cancelled else candidates

    def _play(self, prices: Prices, deadline: float) -> bool:
        """Add a round, unless time runs out. The first one may take what it needs."""
        working = WorkingPrices(self._market.setup, prices.products())
        try_class = partial(self._try_class, prices, working, deadline)
        count, by_class = len(self._trials), []
        with ThreadPoolExecutor(self._workers.cores, "flo-plan") as pool:
            for candidates in pool.map(try_class, range(count)):
                if candidates is None:
                    return False
                by_class.append(candidates)
                done = len(self._rounds) + len(by_class) / count
                self._workers.monitor.progress(_STAGE, done / _MOST_ROUNDS)
        self._rounds.append(Round(prices, by_class))
        return True

    def _next_prices(self) -> Prices:
        """Also settles the reserves, and which patterns are in use."""
        market, last = self._market, self._rounds[-1]
        classes = range(len(self._trials))
        every = [
            [one for r in self._rounds for one in r.candidates[c]] for c in classes
        ]
        model, solution = self._solve(every)
        counts = model.counts(solution)
        self._reserves = reserves_for(market, self.classes, every, counts)
        self._in_use = [
            list(dict.fromkeys([*now, *ever]))
            for now, ever in zip(
                self._used(last.candidates), self._used(every), strict=True
            )
        ]
        model, solution = self._solve(every)
        asked = line_prices(market, model.order_worths(solution, self._bonus)).by_good
        possible = set().union(*map(self.goods_of, classes))
        moved = {
            good: _towards(price, asked[good])
            for good, price in last.prices.by_good.items()
            if price and (good in possible or not self._new_patterns)
        }
        return line_prices(market, moved)

    def best(self, seconds: float) -> Round | None:
        """The round whose plan is best. None if cancelled before there was one."""
        market, deadline = self._market, time.monotonic() + seconds
        ordered = (good for order in market.orders for good in market.goods_for(order))
        prices = line_prices(market, {good: good.price for good in ordered})
        while len(self._rounds) < _MOST_ROUNDS:
            if not self._play(prices, deadline):
                self.was_cut_short = True
                break
            before, prices = prices.by_good, self._next_prices()
            moves = (abs(prices.by_good[g] / p - 1) for g, p in before.items() if p)
            if max(moves, default=0) < _SETTLED:
                break
        # Of rounds that are as good, the first needs the least change of prices.
        return max(
            self._rounds,
            key=lambda own: float(f"{self._solve(own.candidates)[1].objective:.7g}"),
            default=None,
        )

    def patterns_for(self, best: Round) -> list[list[FixedPattern]]:
        """By class: those that a round's plan uses, and others that may serve it."""
        patterns = []
        for c, used in enumerate(self._used(best.candidates)):
            worth = partial(best.prices.of_log, self._trials[c].log_class)
            others = sorted(best.candidates[c], key=lambda one: -worth(one.output))
            sizes = set(map(_sizes, used))
            for pattern in (*self._in_use[c], *(one.pattern for one in others)):
                if len(used) < _KEPT_PATTERNS and _sizes(pattern) not in sizes:
                    used.append(pattern)
                    sizes.add(_sizes(pattern))
            patterns.append(used)
        return patterns

"""The linear program of a production plan, over the patterns known so far."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from flo_core.icpp.milp.backends import Relaxation, relax
from flo_core.icpp.milp.linear_model import Expression, LinearModel, total
from flo_core.model.plan import LogClass
from flo_core.studies.planning.market import Candidates, Counts, Good, Market

# A m³ of reserve is worth this many times the market's top price: much, but far less
# than a m³ that is delivered.
_RESERVE_BONUS = 2
SLACK = 1e-7  # the solver's noise, as a share


class PlanModel:
    """Logs per pattern, deliveries and surplus, within the yard and the orders.

    It has no objective until `maximise_delivery` or `maximise_profit` is called.
    `reserves` has the m³ to make beyond each order, lest it fall short by chance.

    Attributes
    ----------
    logs
        By class and candidate.
    deliveries
        By order and good, in m³.
    class_rows, good_rows, delivery_row
        The constraints whose duals are the worth of a log, of a m³ of a good, and of
        being let off a m³ of delivery.
    """

    def __init__(
        self,
        market: Market,
        classes: Sequence[LogClass],
        candidates: Candidates,
        reserves: Sequence[float] = (),
    ) -> None:
        self.model = model = LinearModel()
        self.logs = []
        self.class_rows = []
        self.delivery_row: int | None = None
        made: dict[Good, list[Expression]] = defaultdict(list)
        costs = []
        for c, (log_class, own) in enumerate(zip(classes, candidates, strict=True)):
            logs = [
                model.variable(f"saw_{c}_{p}", integer=True) for p in range(len(own))
            ]
            self.logs.append(logs)
            self.class_rows.append(
                model.at_most(f"yard_{c}", total(logs), log_class.logs)
            )
            costs.append(log_class.cost * total(logs))
            for count, candidate in zip(logs, own, strict=True):
                residue = market.residue(log_class, candidate.output, candidate.rips)
                costs.append(-residue * count)
                for good, per_log in market.volumes(candidate.output).items():
                    made[good].append(per_log * count)

        self.deliveries = [
            {
                good: model.variable(f"deliver_{o}_{g}")
                for g, good in enumerate(market.goods_for(order))
            }
            for o, order in enumerate(market.orders)
        ]
        self.surplus = {
            good: model.variable(f"surplus_{g}") for g, good in enumerate(market.goods)
        }
        sold = {good: [surplus] for good, surplus in self.surplus.items()}
        revenues = [market.surplus_share * g.price * s for g, s in self.surplus.items()]
        # (row, good, worth per m³, whether it is a delivery) of each way to sell.
        self._outlets: list[tuple[int, Good, float, bool]] = []
        for o, (order, own_goods) in enumerate(
            zip(market.orders, self.deliveries, strict=True)
        ):
            row = model.at_most(f"order_{o}", total(own_goods.values()), order.volume)
            for good, volume in own_goods.items():
                sold[good].append(volume)
                revenues.append(market.price(order, good) * volume)
                if order.volume:
                    self._outlets.append((row, good, market.price(order, good), True))
        bonus = _RESERVE_BONUS * market.top_price(classes)
        for o, reserve in enumerate(reserves):
            goods = self.deliveries[o] if reserve else ()
            held = [model.variable(f"reserve_{o}_{g}") for g in range(len(goods))]
            row = model.at_most(f"reserve_{o}", total(held), reserve)
            for good, volume in zip(goods, held, strict=True):
                worth = market.surplus_share * good.price + bonus
                sold[good].append(volume)
                revenues.append(worth * volume)
                self._outlets.append((row, good, worth, False))
        self.good_rows = {
            good: model.equal(f"good_{g}", total(sold[good]) - total(made[good]))
            for g, good in enumerate(sold)
        }
        self._delivered = total(v for own in self.deliveries for v in own.values())
        self._profit = total(revenues) - total(costs)

    def maximise_delivery(self) -> "PlanModel":
        """Aim at the most m³ delivered, whatever it costs."""
        self.model.objective = self._delivered
        return self

    def maximise_profit(self, delivered: float = 0, bonus: float = 0) -> "PlanModel":
        """Aim at profit plus `bonus` per m³ delivered, with at least `delivered` m³."""
        if delivered > 0:
            self.delivery_row = self.model.at_least(
                "delivered", self._delivered, delivered
            )
        self.model.objective = self._profit + bonus * self._delivered
        return self

    def counts(self, solution: Relaxation) -> list[list[float]]:
        """The logs of each class and candidate."""
        return [[float(solution.values[v.index]) for v in own] for own in self.logs]

    def order_worths(self, solution: Relaxation, bonus: float) -> dict[Good, float]:
        """What one more m³ of each ordered good would add to profit plus `bonus`.

        Unlike the goods' own duals, this is settled also for those that none makes.
        """
        worths: dict[Good, float] = defaultdict(float)
        for row, good, worth, is_delivery in self._outlets:
            added = worth + bonus * is_delivery - float(solution.duals[row])
            worths[good] = max(worths[good], added)
        return dict(worths)

    def require_runs(self, least: int, classes: Sequence[LogClass]) -> list[list[int]]:
        """Let a pattern saw no logs, or at least `least`. Gives each one's switch."""
        switches = []
        for log_class, own in zip(classes, self.logs, strict=True):
            indices = []
            for logs in own:
                name = f"runs_{logs.index}"
                is_used = self.model.variable(name, 0, 1, integer=True)
                self.model.at_least(f"{name}_least", logs - least * is_used)
                self.model.at_most(f"{name}_most", logs - log_class.logs * is_used)
                indices.append(is_used.index)
            switches.append(indices)
        return switches

    def fix_logs(self, logs: Counts) -> "PlanModel":
        """Leave only the sharing out of the boards to be decided."""
        for variables, counts in zip(self.logs, logs, strict=True):
            for variable, count in zip(variables, counts, strict=True):
                self.model.equal(f"fixed_{variable.index}", variable, count)
        return self


class Optimum(NamedTuple):
    """The most profit in fractions of logs, of plans that deliver the most m³."""

    model: PlanModel
    solution: Relaxation
    delivery: Relaxation


def best_shares(
    market: Market,
    classes: Sequence[LogClass],
    candidates: Candidates,
    reserves: Sequence[float] = (),
) -> Optimum:
    delivery = relax(PlanModel(market, classes, candidates).maximise_delivery().model)
    model = PlanModel(market, classes, candidates, reserves)
    model.maximise_profit(delivery.objective * (1 - SLACK))
    return Optimum(model, relax(model.model), delivery)

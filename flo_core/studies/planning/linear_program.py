"""The linear program of a production plan, over the patterns known so far."""

from collections import defaultdict
from collections.abc import Sequence

from flo_core.icpp.milp.linear_model import Expression, LinearModel, total
from flo_core.model.plan import LogClass
from flo_core.studies.planning.market import Candidate, Good, Market


class PlanModel:
    """Logs per pattern, deliveries and surplus, within the yard and the orders.

    It has no objective until `maximise_delivery` or `maximise_profit` is called.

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
        candidates: Sequence[Sequence[Candidate]],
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
                costs.append(-market.residue(log_class, candidate.output) * count)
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
        for o, (order, own_goods) in enumerate(
            zip(market.orders, self.deliveries, strict=True)
        ):
            model.at_most(f"order_{o}", total(own_goods.values()), order.volume)
            for good, volume in own_goods.items():
                sold[good].append(volume)
                revenues.append(market.price(order, good) * volume)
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

    def fix_logs(self, logs: Sequence[Sequence[int]]) -> "PlanModel":
        """Leave only the sharing out of the boards to be decided."""
        for variables, counts in zip(self.logs, logs, strict=True):
            for variable, count in zip(variables, counts, strict=True):
                self.model.equal(f"fixed_{variable.index}", variable, count)
        return self

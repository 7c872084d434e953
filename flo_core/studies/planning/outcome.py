"""What comes of sawing so many logs with each pattern: deliveries, surplus, margins."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from flo_core.icpp.milp.backends import relax
from flo_core.model.plan import ClassUse, Delivery, LogClass, Plan, Sawing, Surplus
from flo_core.studies.planning.linear_program import PlanModel, best_shares
from flo_core.studies.planning.market import DELIVERY_BONUS, Candidates, Market

_LEAST_VOLUME = 1e-6  # m³


def _sales(
    market: Market,
    classes: Sequence[LogClass],
    candidates: Candidates,
    logs: Sequence[Sequence[int]],
) -> tuple[tuple[Delivery, ...], tuple[Surplus, ...]]:
    """Share out the boards of whole logs among the orders and the surplus."""
    bonus = DELIVERY_BONUS * market.top_price(classes)
    model = PlanModel(market, classes, candidates).maximise_profit(bonus=bonus)
    values = relax(model.fix_logs(logs).model).values.clip(min=0).tolist()
    left = {good: values[variable.index] for good, variable in model.surplus.items()}
    deliveries = []
    for order, own in zip(market.orders, model.deliveries, strict=True):
        volumes = {good: values[variable.index] for good, variable in own.items()}
        revenue = sum(market.price(order, good) * v for good, v in volumes.items())
        spare = sum(left[good] for good in own)
        deliveries.append(Delivery(order, sum(volumes.values()), revenue, spare=spare))
    surplus = []
    for (thickness, width, grade), group in groupby(market.goods, lambda g: g[:3]):
        goods = list(group)
        revenue = market.surplus_share * sum(good.price * left[good] for good in goods)
        if (volume := sum(left[good] for good in goods)) > _LEAST_VOLUME:
            surplus.append(Surplus(thickness, width, grade, volume, revenue))
    return tuple(deliveries), tuple(surplus)


def _class_uses(
    market: Market,
    classes: Sequence[LogClass],
    candidates: Candidates,
    logs: Sequence[Sequence[int]],
) -> Iterator[ClassUse]:
    """Each class's use, and what one more log would add to delivery and profit."""
    model, profit, delivery = best_shares(market, classes, candidates)
    # The profit's duals hold delivery fixed, but a plan delivers all it can.
    row = model.delivery_row
    per_delivery = 0 if row is None else profit.duals[row]
    for log_class, row, own in zip(classes, model.class_rows, logs, strict=True):
        worth = profit.duals[row] + per_delivery * delivery.duals[row]
        # Adding 0.0 turns -0.0 into 0.0.
        margins = (round(float(m), 9) + 0.0 for m in (worth, delivery.duals[row]))
        yield ClassUse(log_class, sum(own), *margins)


def plan_of(
    market: Market,
    classes: Sequence[LogClass],
    candidates: Candidates,
    logs: Sequence[Sequence[int]],
    least_run: int,
) -> Plan:
    """The plan that saws `logs`, by class and candidate. It gives no reasons yet."""
    sawings = [
        Sawing(
            log_class.diameter,
            count,
            candidate.pattern,
            candidate.output,
            candidate.basis,
            candidate.judged,
            candidate.relative_error,
            candidate.rips,
        )
        for log_class, own, counts in zip(classes, candidates, logs, strict=True)
        for candidate, count in zip(own, counts, strict=True)
        if count
    ]
    sawings.sort(key=lambda sawing: (sawing.diameter, -sawing.logs))
    return Plan(
        market.setup,
        tuple(sawings),
        tuple(_class_uses(market, classes, candidates, logs)),
        *_sales(market, classes, candidates, logs),
        least_run=least_run,
        surplus_share=market.surplus_share,
    )

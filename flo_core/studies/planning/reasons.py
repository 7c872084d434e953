"""What a plan tells its reader: why an order falls short, and what to bear in mind."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.model.line import limit_name
from flo_core.model.plan import Delivery, LogClass, Order, Plan, Sawing
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.notes import Note
from flo_core.support.wording import counted


class Supply(NamedTuple):
    """A class, whether it can give what an order wants, and how many logs are sawn."""

    log_class: LogClass
    can_give: bool
    sawn: int


def _products_for(setup: Setup, order: Order) -> list[Product]:
    return [
        product
        for product in setup.products
        if product.price
        and (product.thickness, product.width) == (order.thickness, order.width)
        and order.grade.casefold() in ("", product.grade.casefold())
    ]


def _impossible_reason(setup: Setup, order: Order, classes: Sequence[LogClass]) -> str:
    """Why no plan could deliver any of an order. Empty if one might."""
    units = setup.display
    products = _products_for(setup, order)
    if not products:
        near = min(
            (product for product in setup.products if product.price),
            key=lambda p: (
                abs(p.thickness - order.thickness) + abs(p.width - order.width)
            ),
        )
        size = f"{units.section(near.thickness, near.width)} {near.grade}"
        return f"The setup has no such product; the nearest is {size}."
    lengths = {length for product in products for length in product.lengths}
    if (wanted := order.length) is not None and wanted not in lengths:
        nearest = units.length.text(min(lengths, key=lambda n: abs(n - wanted)))
        return f"The product is not sold at this length; the nearest is {nearest}."
    needed = min(math.hypot(p.section.thickness, p.section.width) for p in products)
    thick = [log_class for log_class in classes if log_class.diameter >= needed]
    if not thick:
        size = units.diameter.text(math.ceil(needed))
        return f"No class is thick enough: one board needs {size}."
    shortest = wanted or min(lengths)
    if all(log_class.longest < shortest for log_class in thick):
        which = "this length" if wanted else "the shortest length"
        return (
            f"No log that is thick enough has {which}, {units.length.text(shortest)}."
        )
    return ""


def shortfall_reason(
    setup: Setup,
    order: Order,
    piles: Sequence[Supply],
    basis: str,
    was_cut_short: bool,
    least_run: int,
) -> str:
    """Why an order is not met. `basis` is ``logs``, ``simulated`` or ``ideal``."""
    able = [pile for pile in piles if pile.can_give]
    classes = [pile.log_class for pile in piles]
    if not able and (reason := _impossible_reason(setup, order, classes)):
        return reason
    if was_cut_short:
        return "The search stopped early; more time may deliver more."
    if not able and basis == "logs":
        return "No allowed pattern gives this size and grade in these logs."
    if not able and basis == "simulated":
        return (
            "No allowed pattern gives this size and grade, by the library's simulation."
            " Given logs, a plan can make patterns for it."
        )
    held = sum(pile.log_class.logs for pile in able)
    sawn = sum(pile.sawn for pile in able)
    if able and sawn == held:
        thinnest = setup.display.size.text(able[0].log_class.diameter)
        return f"The yard runs out: all {held:,} logs of {thinnest} and more are sawn."
    if able and least_run > 1:
        left = counted(held - sawn, "suitable log")
        return f"No run of at least {least_run:,} gets more of it from the {left} left."
    if sawn:
        left = f"the {held - sawn:,} logs left that are thick enough"
        return f"The yard runs out: no allowed pattern gets it from {left}."
    return "No allowed pattern holds this size in any class of the yard."


def doubt_reason(delivery: Delivery) -> str:
    """Why an order that was planned in full is short, or may be. Empty if neither."""
    if delivery.shortfall:
        return (
            "It was planned in full, but other logs than those that chose the plan gave"
            " less. More logs make a plan surer."
        )
    if delivery.is_doubtful:
        tenths = max(2, round(10 * (delivery.risk or 0)))
        return f"It may fall short, about {tenths} times in 10: too little is spare."
    return ""


def _limit_notes(setup: Setup, sawings: Sequence[Sawing]) -> list[Note]:
    numbers: dict[str, list[str]] = {}
    for number, sawing in enumerate(sawings, 1):
        for key in broken_limits(setup, sawing.pattern.boards):
            numbers.setdefault(key, []).append(str(number))
    return [
        Note(
            f"The line cannot saw {'pattern' if len(own) == 1 else 'patterns'}"
            f" {', '.join(own)}: beyond {limit_name(key)}.",
            "broken-limit",
            "warning",
        )
        for key, own in numbers.items()
    ]


_BASIS_NOTES = {
    "ideal": Note(
        "Output is ideal: straight logs in which every board makes its grade. Real logs"
        " give less. Plan with logs, or with a library from logs.",
        "ideal-output",
        "warning",
    ),
    "simulated": Note(
        "Output is as the library's simulation gave it, and its errors by order are not"
        " known. Give logs to have the plan itself judged.",
        "library-output",
        "warning",
    ),
    "trial": Note(
        "The plan was cancelled before it was judged. Its figures are from the logs"
        " that chose it, and promise too much.",
        "unjudged",
        "warning",
    ),
    "generated": Note(
        "Some output is from generated logs like the mill's own. They are smooth cones,"
        " and the errors do not cover how unlike real logs they may be.",
        "generated-logs",
    ),
}


def plan_notes(plan: Plan, was_cut_short: bool) -> tuple[Note, ...]:
    """What the plan's figures rest on."""
    classes = [use.log_class for use in plan.classes]
    bases = {sawing.basis for sawing in plan.sawings}
    notes = []
    if was_cut_short:
        text = "The search for patterns stopped early, with the best plan so far."
        notes.append(Note(text, "time-limit", "warning"))
    notes += _limit_notes(plan.setup, plan.sawings)
    if not plan.sawings and not was_cut_short:
        text = "Nothing is sawn: no pattern meets an order or pays for its log."
        notes.append(Note(text, "nothing-sawn", "warning"))
    notes += (note for basis, note in _BASIS_NOTES.items() if basis in bases)
    if plan.sawings and plan.has_own_prices:
        text = "The figures hold if the edger and trimmer work to the plan's prices."
        notes.append(Note(text, "plan-prices", "warning"))
    if small := sum(log_class.logs < plan.least_run for log_class in classes):
        text = f"Classes with too few logs for one run are not sawn: {small}."
        notes.append(Note(text, "small-classes"))
    if not any(log_class.cost for log_class in classes):
        notes.append(Note("No log has a cost, so the plan counts none.", "no-log-cost"))
    return tuple(notes)

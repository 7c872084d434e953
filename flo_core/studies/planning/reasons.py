"""What a plan tells its reader: why an order falls short, and what to bear in mind."""

import math
from collections.abc import Sequence

from flo_core.grading.ideal_checker import unapplied_rule_notes
from flo_core.model.plan import LogClass, Order, Sawing
from flo_core.model.setup import Setup
from flo_core.studies.planning.yields import Good, good_of


def shortfall_reason(
    setup: Setup,
    order: Order,
    goods: Sequence[Good],
    piles: Sequence[tuple[LogClass, bool, int]],
    is_ideal: bool,
    was_cut_short: bool,
) -> str:
    """Why an order for any of `goods` is not met.

    `piles` holds each class, whether it can give such a board, and its logs sawn.
    """
    wanted = {good[:3] for good in goods}
    products = [p for p in setup.products if p.price and good_of(p)[:3] in wanted]
    if not products:
        near = min(
            (product for product in setup.products if product.price),
            key=lambda p: (
                abs(p.thickness - order.thickness) + abs(p.width - order.width)
            ),
        )
        size = f"{near.thickness:g} × {near.width:g} {near.grade}"
        return f"The setup has no such product; the nearest is {size}."
    needed = min(math.hypot(*product.section[1:]) for product in products)
    thick = [log_class for log_class, _, _ in piles if log_class.diameter >= needed]
    if not thick:
        return f"No class is thick enough: one board needs {math.ceil(needed)} mm."
    shortest = min(min(product.lengths) for product in products)
    if not any(log_class.mean_trimmed([shortest]) for log_class in thick):
        return f"No log that is thick enough has the shortest length, {shortest:g} mm."
    if was_cut_short:
        return "The search stopped early; more time may deliver more."
    able = [(c, sawn) for c, can_give, sawn in piles if can_give]
    if not able and not is_ideal:
        return (
            "No allowed pattern gives this size and grade, by the library's simulation."
        )
    held = sum(c.logs for c, _ in able)
    sawn = sum(sawn for _, sawn in able)
    if able and sawn == held:
        logs = f"all {held:,} logs of {able[0][0].diameter:g} mm and more"
        return f"The yard runs out: {logs} are sawn."
    if sawn:
        left = f"the {held - sawn:,} logs left that are thick enough"
        return f"The yard runs out: no allowed pattern gets it from {left}."
    return "No allowed pattern holds this size in any class of the yard."


def plan_notes(
    setup: Setup,
    classes: Sequence[LogClass],
    sawings: Sequence[Sawing],
    was_cut_short: bool,
) -> tuple[str, ...]:
    """What the plan's figures rest on."""
    notes = []
    if was_cut_short:
        notes.append(
            "The search for patterns stopped early, with the best plan so far."
        )
    if not sawings:
        notes.append("Nothing is sawn: no pattern meets an order or pays for its log.")
    if any(sawing.basis == "ideal" for sawing in sawings):
        notes.append(
            "Output is ideal: straight logs in which every board makes its grade. "
            "Plan with a simulated library to count on real output."
        )
    if not any(log_class.cost for log_class in classes):
        notes.append("No log has a cost, so the profit is the revenue.")
    rules = (n for s in sawings for n in unapplied_rule_notes(setup, s.pattern.boards))
    return (*notes, *dict.fromkeys(f"{note.partition(';')[0]}." for note in rules))

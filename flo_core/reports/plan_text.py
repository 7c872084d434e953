"""A plan for people to read, the same in the terminal, the window and the PDF."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Literal, NamedTuple

from flo_core.io.tables.product_export import lengths_text
from flo_core.model.library.output import with_error
from flo_core.model.notation import pattern_label
from flo_core.model.plan import Delivery, Plan, Sawing
from flo_core.model.product import Product
from flo_core.reports.ideal_sheets import main_boards_text
from flo_core.reports.plan_sheets import money_rows
from flo_core.support.units import Units
from flo_core.support.wording import counted

Tone = Literal["", "good", "warning", "bad"]

_LEAST_RAISE = 1.005


class PlanHeadline(NamedTuple):
    caption: str
    figure: str
    detail: str
    tone: Tone = ""


class PlanTable(NamedTuple):
    """The heading of a column of numbers starts with ``>``. `tones` are by row."""

    name: str
    headings: list[str]
    rows: list[list[str]]
    remarks: Sequence[str] = ()
    tones: Sequence[Tone] = ()
    ends_in_sum: bool = False


class PriceChange(NamedTuple):
    """A product that a plan prices above its worth as surplus, and its list price."""

    product: Product
    listed: float
    has_every_length: bool

    def lengths_text(self, units: Units) -> str:
        if self.has_every_length:
            return "all"
        lengths = [round(units.length.number(n), 2) for n in self.product.lengths]
        return f"{lengths_text(lengths)} {units.length.name}"


def _decimals(units: Units) -> int:
    """Of a volume of boards."""
    return 0 if units.is_inches else 1


def basis_text(sawing: Sawing) -> str:
    """What a sawing's output rests on, in a few words."""
    if sawing.basis == "trial":
        return "not judged"
    if not sawing.judged:
        return f"{sawing.basis} output"
    logs = counted(sawing.judged, "log")
    if sawing.basis == "generated":
        logs = f"{sawing.judged} logs, some or all generated"
    if sawing.relative_error is None:
        return logs
    return f"{logs}; value ± {sawing.relative_error:.0%}"


def sawing_label(plan: Plan, sawing: Sawing) -> str:
    """The pattern in the mill's notation, or failing that its main boards."""
    boards = sawing.pattern.boards
    label = pattern_label(boards, plan.setup)
    return label or main_boards_text(boards, plan.setup.display)


def class_text(plan: Plan, diameter: float) -> str:
    """``200 to 210``, or ``from 200`` where the class's end is not known."""
    size = plan.setup.display.size
    classes = (use.log_class for use in plan.classes)
    upper = next((own.upper for own in classes if own.diameter == diameter), None)
    if upper is None:
        return f"from {size.figure(diameter)}"
    return f"{size.figure(diameter)} to {size.figure(upper)}"


def delivery_tone(delivery: Delivery) -> Tone:
    return "bad" if delivery.shortfall else "warning" if delivery.is_doubtful else ""


def _orders_headline(plan: Plan) -> PlanHeadline:
    units, deliveries = plan.setup.display, plan.deliveries
    if not deliveries:
        return PlanHeadline("Orders met", "–", "there are none")
    figure = f"{sum(not d.shortfall for d in deliveries)} of {len(deliveries)}"
    doubtful = sum(delivery.is_doubtful for delivery in deliveries)
    if short := plan.totals.shortfall:
        volume = units.board_volume.text(short, 2 * _decimals(units))
        return PlanHeadline("Orders met", figure, f"{volume} short", "bad")
    if doubtful:
        return PlanHeadline(
            "Orders met", figure, f"{doubtful} may fall short", "warning"
        )
    if any(delivery.volume_stderr is None for delivery in deliveries):
        return PlanHeadline("Orders met", figure, "not tried in logs", "warning")
    return PlanHeadline("Orders met", figure, "with enough to spare", "good")


def plan_headlines(plan: Plan) -> list[PlanHeadline]:
    """The profit, the orders, the logs and the boards."""
    totals, units = plan.totals, plan.setup.display
    held = sum(use.log_class.logs for use in plan.classes)
    detail = ""
    if plan.bound is not None:
        detail = f"at most {units.money(plan.bound, 0)}"
    elif totals.log_volume:
        each = totals.profit / units.solid_volume.number(totals.log_volume)
        detail = f"{units.money(each, 2)} per {units.solid_volume.name} of log"
    recovery = totals.board_volume / totals.log_volume if totals.log_volume else None
    return [
        PlanHeadline(
            "Profit" if plan.setup.money is None else "Net value",
            units.money(totals.profit, 0),
            detail,
        ),
        _orders_headline(plan),
        PlanHeadline(
            "Logs sawn",
            f"{totals.logs:,}",
            f"of {held:,}; {units.solid_volume.text(totals.log_volume, 1)}",
        ),
        PlanHeadline(
            "Boards",
            units.board_volume.text(totals.board_volume, _decimals(units)),
            "" if recovery is None else f"{recovery:.1%} recovery",
        ),
    ]


def price_changes(plan: Plan) -> list[PriceChange]:
    """One that is sold both as a main and as a side board is listed once."""
    listed = defaultdict(list)
    for own in plan.setup.products:
        listed[own.section, own.label, own.grade].append(own)
    changes = {}
    for product in plan.prices:
        alike = listed[product.section, product.label, product.grade]
        own = next((p for p in alike if product.lengths[0] in p.lengths), product)
        # Even worthless surplus keeps a token price, so that the line sorts it.
        if product.price > _LEAST_RAISE * max(plan.surplus_share, 0.01) * own.price:
            change = PriceChange(product, own.price, product.lengths == own.lengths)
            changes[product.label, product.lengths, product.price, own.price] = change
    return list(changes.values())


def prices_remark(plan: Plan) -> str:
    """What the line is to do about the products that `price_changes` leaves out."""
    if not plan.prices:
        return "This plan is from an earlier release, and has no prices. Plan again."
    if not plan.has_own_prices:
        return "The edger and trimmer work to the setup's own prices."
    rest = "All other products" if price_changes(plan) else "All products"
    if plan.surplus_share == 1:
        return f"Give these to the edger and trimmer. {rest} keep their prices."
    share = f"{plan.surplus_share:.0%} of their prices"
    return f"Give the edger and trimmer the plan's prices. {rest} are at {share}."


def order_remarks(plan: Plan) -> list[str]:
    """Why each order falls short that does, or may."""
    units = plan.setup.display
    return [f"{d.order.text(units)}. {d.reason}" for d in plan.deliveries if d.reason]


def _orders_table(plan: Plan) -> PlanTable:
    units = plan.setup.display
    volume, spec = units.board_volume, f",.{2 * _decimals(units)}f"
    rows = []
    for own in plan.deliveries:
        error = None if own.volume_stderr is None else volume.number(own.volume_stderr)
        rows.append(
            [
                own.order.text(units),
                format(volume.number(own.order.volume), spec),
                with_error(volume.number(own.volume), error, spec),
                format(volume.number(own.shortfall), spec) if own.shortfall else "",
                format(volume.number(own.spare), spec) if own.spare > 1e-6 else "",
            ]
        )
    amounts = ("Ordered", "Delivered", "Short", "Spare")
    headings = ["Order", *(f">{volume.heading(name)}" for name in amounts)]
    tones = [delivery_tone(own) for own in plan.deliveries]
    return PlanTable("Orders", headings, rows, order_remarks(plan), tones)


def _sawings_table(plan: Plan) -> PlanTable:
    units = plan.setup.display
    volume = units.board_volume
    headings = [">No.", units.size.heading("Class"), ">Logs", "Pattern"]
    headings += [f">{volume.heading('Boards')}", "Figures from"]
    rows = [
        [
            str(number),
            class_text(plan, sawing.diameter),
            f"{sawing.logs:,}",
            sawing_label(plan, sawing),
            f"{volume.number(sawing.volume):,.{_decimals(units)}f}",
            basis_text(sawing),
        ]
        for number, sawing in enumerate(plan.sawings, 1)
    ]
    least = f"Each pattern saws at least {plan.least_run:,} logs."
    return PlanTable(
        "Patterns to saw", headings, rows, [least] if plan.least_run > 1 else []
    )


def _prices_table(plan: Plan) -> PlanTable:
    units = plan.setup.display
    per = f"per {'MBF' if units.is_inches else 'm³'}"
    rows = [
        [
            change.product.text(units),
            change.lengths_text(units),
            f"{units.board_price.number(change.listed):,.2f}",
            f"{units.board_price.number(change.product.price):,.2f}",
        ]
        for change in price_changes(plan)
    ]
    headings = ["Product", "Lengths", f">List price {per}", f">Plan's price {per}"]
    return PlanTable("Prices", headings, rows, [prices_remark(plan)])


def _money_table(plan: Plan) -> PlanTable:
    units = plan.setup.display
    solid = units.solid_volume
    rows = [
        [name, "" if m3 is None else f"{solid.number(m3):,.1f}", f"{amount + 0.0:,.2f}"]
        for name, m3, amount in money_rows(plan)
    ]
    headings = ["Item", f">{solid.heading('Volume')}"]
    headings.append(f">{units.money_heading('Amount')}")
    return PlanTable("Money", headings, rows, ends_in_sum=True)


def _classes_table(plan: Plan) -> PlanTable:
    units = plan.setup.display
    volume = units.board_volume
    headings = [units.size.heading("Class"), ">In yard", ">Sawn"]
    headings += [f">{units.money_heading(n)}" for n in ("Cost a log", "One more earns")]
    headings.append(f">{volume.heading('One more delivers')}")
    rows = [
        [
            class_text(plan, use.log_class.diameter),
            f"{use.log_class.logs:,}",
            f"{use.sawn:,}",
            f"{use.log_class.cost:,.2f}",
            f"{use.marginal_worth:,.2f}",
            f"{volume.number(more):,.3f}" if (more := use.marginal_delivery) else "",
        ]
        for use in plan.classes
    ]
    return PlanTable("Log classes", headings, rows)


def _surplus_table(plan: Plan, most: int | None) -> PlanTable:
    units = plan.setup.display
    volume = units.board_volume
    figures = [
        (
            f"{units.section(row.thickness, row.width)} {row.grade}",
            row.volume,
            row.revenue,
        )
        for row in sorted(plan.surplus, key=lambda row: -row.volume)
    ]
    if most is not None and len(figures) > most + 1:
        names, volumes, revenues = zip(*figures[most:], strict=True)
        figures[most:] = [(f"{len(names)} others", sum(volumes), sum(revenues))]
    rows = [
        [name, f"{volume.number(m3):,.{2 * _decimals(units)}f}", f"{revenue:,.2f}"]
        for name, m3, revenue in figures
    ]
    headings = ["Product", f">{volume.heading('Volume')}"]
    headings.append(f">{units.money_heading('Revenue')}")
    return PlanTable("Surplus", headings, rows)


def _without_empty_columns(table: PlanTable) -> PlanTable:
    kept = [n for n in range(len(table.headings)) if any(row[n] for row in table.rows)]
    return table._replace(
        headings=[table.headings[n] for n in kept],
        rows=[[row[n] for n in kept] for row in table.rows],
    )


def plan_tables(plan: Plan, most_surplus: int | None = 6) -> list[PlanTable]:
    """Those that say something. Only the largest products of the surplus are named."""
    tables = [_orders_table(plan), _sawings_table(plan)]
    if plan.has_own_prices:
        tables.append(_prices_table(plan))
    tables += [_money_table(plan), _classes_table(plan)]
    tables.append(_surplus_table(plan, most_surplus))
    return [_without_empty_columns(own) for own in tables if own.rows or own.remarks]

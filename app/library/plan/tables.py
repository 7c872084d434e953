"""The tables of a plan: its orders, prices, classes, surplus and money."""

from collections.abc import Iterable, Sequence
from typing import Any

from app.widgets.listing import Heading, ListRow
from flo_core.model.plan import Plan
from flo_core.reports.plan_sheets import money_rows
from flo_core.reports.plan_text import delivery_tone, price_changes
from flo_core.support.units import Units


def table_headings(units: Units) -> dict[str, tuple[Heading, ...]]:
    volume, amount = units.board_volume, ",.0f" if units.is_inches else ",.2f"
    per = "per MBF" if units.is_inches else "per m³"
    return {
        "Orders": (
            Heading("Order"),
            Heading(volume.heading("Ordered"), "0", amount),
            Heading("Delivered", "000000", amount),
            Heading("±", "00000", amount, "The standard error of what is delivered"),
            Heading("Short", "000000", amount),
            Heading("Spare", "000000", amount, "Such boards, made beyond all orders"),
            Heading("Risk", "0000%", ".0%", "The chance that the order falls short"),
        ),
        "Prices": (
            Heading("Product", "000 × 000 Joinery 000"),
            Heading("Lengths"),
            Heading(f"List price {per}", "0", ",.2f"),
            Heading(f"Plan's price {per}", "0", ",.2f", "For the edger and trimmer"),
        ),
        "Log classes": (
            Heading(units.size.heading("Class"), "0", ".4g"),
            Heading("In yard", "000000", ",d"),
            Heading("Sawn", "000000", ",d"),
            Heading(
                units.money_heading("One more earns"), "0", ".2f", "After its cost"
            ),
            Heading(""),
        ),
        "Surplus": (
            Heading("Size", "000 × 0000"),
            Heading("Grade", "Joinery 0000"),
            Heading(volume.heading("Volume"), "0", amount),
            Heading(units.money_heading("Revenue"), "0000000", ",.0f"),
            Heading(""),
        ),
        "Money": (
            Heading("Item", "Handling of boards 00"),
            Heading(units.solid_volume.heading("Volume"), "0000000", ",.1f"),
            Heading(units.money_heading("Amount"), "000000000", ",.2f"),
            Heading(""),
        ),
    }


def _lines(rows: Iterable[Sequence[Any]]) -> list[ListRow]:
    return [ListRow(number, cells) for number, cells in enumerate(rows)]


def _order_lines(plan: Plan) -> list[ListRow]:
    units, lines = plan.setup.display, []
    for number, own in enumerate(plan.deliveries):
        volumes = [own.order.volume, own.volume, own.volume_stderr]
        volumes += [m3 if m3 > 1e-6 else None for m3 in (own.shortfall, own.spare)]
        figures = (m3 and units.board_volume.number(m3) for m3 in volumes)
        cells = (own.order.text(units), *figures, own.risk)
        lines.append(ListRow(number, cells, own.reason, delivery_tone(own)))
    return lines


def table_lines(plan: Plan) -> dict[str, list[ListRow]]:
    units = plan.setup.display
    boards, solid = units.board_volume.number, units.solid_volume.number
    price = units.board_price.number
    return {
        "Orders": _order_lines(plan),
        "Prices": _lines(
            (
                own.product.text(units),
                own.lengths_text(units),
                price(own.listed),
                price(own.product.price),
            )
            for own in price_changes(plan)
        ),
        "Log classes": _lines(
            (
                units.size.number(use.log_class.diameter),
                use.log_class.logs,
                use.sawn,
                use.marginal_worth,
                "",
            )
            for use in plan.classes
        ),
        "Surplus": _lines(
            (
                units.section(s.thickness, s.width),
                s.grade,
                boards(s.volume),
                s.revenue,
                "",
            )
            for s in sorted(plan.surplus, key=lambda row: -row.volume)
        ),
        "Money": _lines(
            (name, volume and solid(volume), amount + 0.0, "")
            for name, volume, amount in money_rows(plan)
        ),
    }

"""The tables of a plan: its orders, classes, surplus and money."""

from typing import Any

from app.widgets.listing import Heading
from flo_core.model.plan import Plan
from flo_core.reports.plan_sheets import money_rows
from flo_core.support.units import Units


def table_headings(units: Units) -> dict[str, tuple[Heading, ...]]:
    volume = units.board_volume
    amounts = ("Ordered", "Delivered", "Short")
    return {
        "Orders": (
            Heading("Order", "000 × 000 Joinery 0, 0000 mm"),
            *(Heading(volume.heading(name), "0", ",.2f") for name in amounts),
            Heading("Why it falls short"),
        ),
        "Log classes": (
            Heading(units.size.heading("Class"), "0", ".4g"),
            Heading("In yard", "000000", ",d"),
            Heading("Sawn", "000000", ",d"),
            Heading(
                units.money_heading("Worth of one more log"),
                "0",
                ".2f",
                "After its cost",
            ),
            Heading(""),
        ),
        "Surplus": (
            Heading("Size", "000 × 0000"),
            Heading("Grade", "Joinery 0000"),
            Heading(volume.heading("Volume"), "0", ",.2f"),
            Heading(units.money_heading("Revenue"), "0000000", ",.0f"),
            Heading(""),
        ),
        "Money": (
            Heading("Item", "Handling of boards 00"),
            Heading(units.solid_volume.heading("Volume"), "0000000", ",.1f"),
            Heading(units.money_heading("Amount"), "000000000", ",.0f"),
            Heading(""),
        ),
    }


def table_rows(plan: Plan) -> dict[str, list[tuple[Any, ...]]]:
    """Each table's rows. The last cell is also the row's tooltip."""
    units = plan.setup.display
    boards, solid = units.board_volume.number, units.solid_volume.number
    return {
        "Orders": [
            (
                d.order.text(units),
                *map(boards, (d.order.volume, d.volume, d.shortfall)),
                d.reason,
            )
            for d in plan.deliveries
        ],
        "Log classes": [
            (
                units.size.number(use.log_class.diameter),
                use.log_class.logs,
                use.sawn,
                use.marginal_worth,
                "",
            )
            for use in plan.classes
        ],
        "Surplus": [
            (
                units.section(s.thickness, s.width),
                s.grade,
                boards(s.volume),
                s.revenue,
                "",
            )
            for s in plan.surplus
        ],
        "Money": [
            (name, volume and solid(volume), amount + 0.0, "")
            for name, volume, amount in (money_rows(plan) if plan.setup.money else ())
        ],
    }

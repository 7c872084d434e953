"""A plan as tables, for `flo_core.io.tables.spreadsheet.write_sheets`."""

from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.io.tables.product_export import product_sheet
from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.model.notation import pattern_label
from flo_core.model.plan import Plan
from flo_core.reports.ideal_sheets import (
    Row,
    board_cells,
    main_boards_text,
    sheet_of,
    size_cells,
)
from flo_core.reports.receipt import whole_cents

PLAN_SHEETS = (
    "Sawings",
    "Classes",
    "Orders",
    "Surplus",
    "Boards",
    "Notes",
    "Prices",
    "Money",
)


def _sawing_rows(plan: Plan) -> list[Row]:
    units = plan.setup.display
    volume = units.board_volume
    return [
        {
            "Pattern": number,
            **size_cells(units, {"Class": sawing.diameter}),
            "Logs": sawing.logs,
            "Saws": pattern_label(sawing.pattern.boards, plan.setup),
            "Main boards": main_boards_text(sawing.pattern.boards, units),
            "Boards": len(sawing.pattern.boards),
            volume.heading("Output"): volume.number(sawing.volume),
            "Basis": sawing.basis,
            "Judged on": sawing.judged or None,
            "Standard error (%)": sawing.relative_error and 100 * sawing.relative_error,
            "Limits broken": ", ".join(
                broken_limits(plan.setup, sawing.pattern.boards)
            ),
        }
        for number, sawing in enumerate(plan.sawings, 1)
    ]


def _class_rows(plan: Plan) -> list[Row]:
    units = plan.setup.display
    volume = units.board_volume
    return [
        {
            **size_cells(units, {"Class": use.log_class.diameter}),
            "In yard": use.log_class.logs,
            "Sawn": use.sawn,
            units.money_heading("Cost per log"): use.log_class.cost,
            units.money_heading("Marginal worth"): use.marginal_worth,
            volume.heading("Marginal delivery"): volume.number(use.marginal_delivery),
        }
        for use in plan.classes
    ]


def _order_rows(plan: Plan) -> list[Row]:
    units = plan.setup.display
    volume = units.board_volume
    return [
        {
            "Order": delivery.order.text(units),
            volume.heading("Ordered"): volume.number(delivery.order.volume),
            volume.heading("Delivered"): volume.number(delivery.volume),
            volume.heading("Standard error"): delivery.volume_stderr
            and volume.number(delivery.volume_stderr),
            volume.heading("Shortfall"): volume.number(delivery.shortfall),
            volume.heading("Spare"): volume.number(delivery.spare),
            "Risk of a shortfall (%)": delivery.risk and 100 * delivery.risk,
            units.money_heading("Revenue"): delivery.revenue,
            "Reason": delivery.reason,
        }
        for delivery in plan.deliveries
    ]


def _surplus_rows(plan: Plan) -> list[Row]:
    units = plan.setup.display
    volume = units.board_volume
    return [
        {
            **size_cells(units, {"Thickness": row.thickness, "Width": row.width}),
            "Grade": row.grade,
            volume.heading("Volume"): volume.number(row.volume),
            units.money_heading("Revenue"): row.revenue,
        }
        for row in plan.surplus
    ]


def money_rows(plan: Plan) -> list[tuple[str, float | None, float]]:
    """(name, solid m³, amount) of all that makes the profit, and last their sum.

    The amounts are whole cents that add up.
    """
    *parts, (name, _, profit) = _exact_money_rows(plan)
    total = round(100 * profit)
    cents = whole_cents([amount for _, _, amount in parts], total)
    rows = [(*part[:2], own / 100) for part, own in zip(parts, cents, strict=True)]
    return [*rows, (name, None, total / 100)]


def _exact_money_rows(plan: Plan) -> list[tuple[str, float | None, float]]:
    totals = plan.totals
    logs = ("Logs", totals.log_volume, -totals.cost)
    if plan.setup.money is None:
        return [("Boards", None, totals.revenue), logs, ("Profit", None, totals.profit)]
    rips = [("Ripping", None, -totals.rip_cost)] if totals.rip_cost else []
    return [
        ("Boards, as sawn", totals.sawn_volume, totals.revenue),
        ("Sawdust", totals.sawdust, totals.sawdust_revenue),
        ("Chips", totals.chips, totals.chips_revenue),
        logs,
        ("Handling of boards", None, -totals.board_cost),
        *rips,
        ("Net value", None, totals.profit),
    ]


def plan_sheets(plan: Plan) -> list[Sheet]:
    """A plan's sawings, classes, orders, surplus, boards, notes, prices and money."""
    units = plan.setup.display
    boards = [
        {"Pattern": number} | board_cells(board, units)
        for number, sawing in enumerate(plan.sawings, 1)
        for board in sawing.pattern.boards
    ]
    sheets = [
        sheet_of("Sawings", _sawing_rows(plan), ["Pattern"]),
        sheet_of("Classes", _class_rows(plan)),
        sheet_of("Orders", _order_rows(plan), ["Order"]),
        sheet_of("Surplus", _surplus_rows(plan), [units.size.heading("Thickness")]),
        sheet_of("Boards", boards, ["Pattern"]),
        sheet_of("Notes", [{"Note": note} for note in plan.notes], ["Note"]),
    ]
    if plan.prices:
        sheets.append(
            product_sheet(plan.prices, plan.setup.units)._replace(name="Prices")
        )
    if plan.setup.money is not None:
        solid = units.solid_volume
        headings = ("Item", solid.heading("Volume"), units.money_heading("Amount"))
        rows: list[list[Cell]] = [
            [name, None if volume is None else solid.number(volume), amount + 0.0]
            for name, volume, amount in money_rows(plan)
        ]
        sheets.append(Sheet("Money", headings, rows))
    return sheets

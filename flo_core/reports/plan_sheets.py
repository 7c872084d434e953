"""A plan as tables and in sentences, the same for the terminal, files and the PDF."""

from flo_core.grading.ideal_checker import broken_limits
from flo_core.io.tables.spreadsheet import Cell, Sheet
from flo_core.model.plan import Plan, Sawing
from flo_core.reports.ideal_sheets import (
    Row,
    board_cells,
    main_boards_text,
    sheet_of,
    size_cells,
)
from flo_core.support.wording import counted

PLAN_SHEETS = ("Sawings", "Classes", "Orders", "Surplus", "Boards", "Notes", "Money")


def basis_text(sawing: Sawing) -> str:
    """What a sawing's output rests on, in a few words."""
    if not sawing.judged:
        return f"{sawing.basis} output"
    logs = counted(
        sawing.judged, "generated log" if sawing.basis == "generated" else "log"
    )
    if sawing.relative_error is None:
        return f"from {logs}"
    return f"± {sawing.relative_error:.0%} from {logs}"


def _sawing_rows(plan: Plan) -> list[Row]:
    units = plan.setup.display
    volume = units.board_volume
    return [
        {
            "Pattern": number,
            **size_cells(units, {"Class": sawing.diameter}),
            "Logs": sawing.logs,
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
            volume.heading("Shortfall"): volume.number(delivery.shortfall),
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
    """(name, solid m³, amount) of a plan with ``[money]``. The last is the sum."""
    totals = plan.totals
    return [
        ("Boards, as sawn", totals.sawn_volume, totals.revenue),
        ("Sawdust", totals.sawdust, totals.sawdust_revenue),
        ("Chips", totals.chips, totals.chips_revenue),
        ("Logs", totals.log_volume, -totals.cost),
        ("Handling of boards", None, -totals.board_cost),
        ("Net value", None, totals.profit),
    ]


def plan_sheets(plan: Plan) -> list[Sheet]:
    """A plan's sawings, classes, orders, surplus, boards, notes and any money."""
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
    if plan.setup.money is not None:
        solid = units.solid_volume
        headings = ("Item", solid.heading("Volume"), units.money_heading("Amount"))
        rows: list[list[Cell]] = [
            [name, None if volume is None else solid.number(volume), amount + 0.0]
            for name, volume, amount in money_rows(plan)
        ]
        sheets.append(Sheet("Money", headings, rows))
    return sheets


def _cell_text(cell: Cell, heading: str) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    if heading.endswith(("(mm)", "(in)")):
        return f"{cell:.5g}"
    if heading in ("Pattern", "Logs", "Boards", "In yard", "Sawn", "Judged on"):
        return f"{cell:,}"
    return f"{cell:,.3f}" if heading.startswith("Marginal") else f"{cell:,.2f}"


def readable_tables(plan: Plan) -> list[tuple[str, list[str], list[list[str]]]]:
    """(name, headings, rows) as text, without empty tables and columns.

    The heading of a column of numbers starts with ``>``.
    """
    tables = []
    for name, headings, cells in plan_sheets(plan):
        rows = list(cells)
        if name in ("Boards", "Notes") or not rows:
            continue
        columns = [
            (heading, column)
            for heading, column in zip(headings, zip(*rows, strict=True), strict=True)
            if any(cell not in (None, "") for cell in column)
        ]
        titles = [
            heading if isinstance(column[0], str) else f">{heading}"
            for heading, column in columns
        ]
        texts = [
            [_cell_text(c, heading) for c in column] for heading, column in columns
        ]
        tables.append((name, titles, [list(row) for row in zip(*texts, strict=True)]))
    return tables


def plan_sentences(plan: Plan) -> list[str]:
    """The totals."""
    totals, units = plan.totals, plan.setup.display
    boards, solid = units.board_volume, units.solid_volume
    held = sum(use.log_class.logs for use in plan.classes)
    money = f"Revenue {units.money(totals.revenue, 2)}, "
    if plan.setup.money is not None:
        residue = totals.chips_revenue + totals.sawdust_revenue
        money += f"chips and sawdust {units.money(residue, 2)}, "
        money += f"handling of boards {units.money(totals.board_cost, 2)}, "
    name = "profit" if plan.setup.money is None else "net value"
    money += f"log cost {units.money(totals.cost, 2)}, "
    money += f"{name} {units.money(totals.profit, 2)}"
    if plan.bound is not None:
        money += f" (at most {units.money(plan.bound, 2)} is possible)"
    sentences = [
        f"Saw {totals.logs:,} of {held:,} logs: {solid.text(totals.log_volume, 1)} into"
        f" {boards.text(totals.board_volume, 1)} of boards.",
        f"Shortfall {boards.text(totals.shortfall, 2)}, surplus"
        f" {boards.text(totals.surplus, 2)}.",
        f"{money}.",
    ]
    if plan.least_run > 1:
        sentences.append(f"Each pattern saws at least {plan.least_run:,} logs.")
    return sentences

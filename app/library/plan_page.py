"""Planning orders against a log yard."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from app.document.fields import YARD
from app.jobs.runner import Job, Lane
from app.library.gallery import Gallery, Tile
from app.library.table_panel import TablePanel
from app.tasks import ideal
from app.widgets.controls import (
    Choice,
    Number,
    button,
    check,
    column,
    form,
    holding,
    row,
    splitter,
    stacked,
    tabs,
)
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Figure, Notice, Panel
from app.wording import size_text
from app.workspace import Bench
from flo_core.model.plan import Plan, YardLogs, sort_into_classes
from flo_core.reports import palette
from flo_core.support.errors import InputError
from flo_core.support.wording import counted

PLAN = "plan"
_ROUNDING_SECONDS = 8  # A cancelled plan still has to be made whole logs.
_TABLES = {
    "Orders": (
        Heading("Order", "000 × 000 Joinery 0000"),
        *(Heading(f"{n} (m³)", "0", ".2f") for n in ("Ordered", "Delivered", "Short")),
        Heading("Why it falls short"),
    ),
    "Log classes": (
        Heading("Class (mm)", "0", "g"),
        Heading("In yard", "000000", ",d"),
        Heading("Sawn", "000000", ",d"),
        Heading("Worth of one more log", "0", ".2f", "In profit, after its cost"),
        Heading(""),
    ),
    "Surplus": (
        Heading("Size", "000 × 0000"),
        Heading("Grade", "Joinery 0000"),
        Heading("Volume (m³)", "0", ".2f"),
        Heading("Revenue", "0000000", ",.0f"),
        Heading(""),
    ),
}


class PlanPage(QWidget):
    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._libraries = libraries
        self.use_logs = button("Use the project's logs", self._use_logs)
        self.yard = TablePanel(bench, "yard", "Log yard", self.use_logs)
        self.orders = TablePanel(bench, "orders", "Orders")
        self.class_width = Number(
            10, (1, 200), "mm", "plan.class_width", "Of the diameter classes"
        )
        self.bark = Number(0, (0, 200), "mm", "plan.bark", "Taken off each diameter")
        self.surplus = Number(
            100,
            (0, 100),
            "%",
            "plan.surplus",
            "The share of their price that boards beyond the orders earn",
            step=10,
        )
        self.seconds = Number(
            45, (1, 86_400), "s", "plan.seconds", "For finding patterns"
        )
        self.uses_library = check(
            "Use the library",
            "plan.library",
            "Start from the chosen library's patterns and their real yield.",
            True,
        )
        self.finds_patterns = check(
            "Find new patterns",
            "plan.new",
            "Also search for patterns that suit these orders.",
            True,
        )
        self.run_button = bench.run_button(
            "Plan",
            PLAN,
            self.plan,
            "Deliver as much as the yard allows, at the most profit (F5)",
        )
        settings = row(
            form(("Class width", self.class_width), ("Bark", self.bark)),
            form(("Surplus price", self.surplus), ("Time limit", self.seconds)),
            column(self.uses_library, self.finds_patterns),
            None,
            self.run_button,
            gap=14,
        )
        self.figures = [
            Figure(name) for name in ("Profit", "Logs sawn", "Boards", "Shortfall")
        ]
        self.notice = Notice()
        self.gallery = Gallery("Fill in the yard and any orders, then press Plan.")
        self.tables = {name: Listing(headings) for name, headings in _TABLES.items()}
        bar = tabs(("Patterns to saw", *_TABLES), "plan.table")
        pages = stacked(bar, (self.gallery, *self.tables.values()))
        outcome = (
            Panel().add(row(*self.figures), self.notice, bar).add(pages, stretch=1)
        )
        right = column(Panel().add(settings), outcome)
        right.setStretch(1, 1)
        inputs = splitter(
            "plan.inputs", [(self.yard, 300, 1), (self.orders, 300, 1)], vertical=True
        )
        self.setLayout(
            row(splitter("plan.columns", [(inputs, 650, 1), (holding(right), 700, 1)]))
        )
        for number in (self.class_width, self.bark):
            number.valueChanged.connect(self._show_notice)

    def _use_logs(self) -> None:
        sizes = (
            (round(e.diameter), round(e.length))
            for e in self._document.project.logs
            if e.diameter and e.length
        )
        yard = tuple(
            YARD.from_table({"diameter": diameter, "length": length, "logs": 1})
            for diameter, length in sizes
        )
        self._document.edit("Use the project's logs", yard=yard)

    def plan(self) -> None:
        if (setup := self._bench.setup()) is None:
            return
        library = None
        if self.uses_library.isChecked():
            library = self._document.project.libraries.get(self._libraries.key)
        try:
            yard: list[YardLogs] = self.yard.records()
            classes = sort_into_classes(
                yard, self.class_width.typed(), self.bark.typed()
            )
            orders = self.orders.records()
            if library and self._document.is_outdated(library.setup, ideal=True):
                raise InputError(
                    "The library is outdated. Build it again, or switch off Use the"
                    " library."
                )
        except InputError as error:
            self._bench.say(str(error), "error")
            return
        options = {
            "library": library,
            "new_patterns": self.finds_patterns.isChecked(),
            "surplus_share": self.surplus.typed() / 100,
            "time_limit": self.seconds.typed(),
        }
        task = partial(
            ideal.plan, library.setup if library else setup, classes, orders, options
        )
        self._bench.runner.start(
            Job(
                PLAN,
                task,
                Lane.WORK,
                "Planning",
                on_done=lambda plan: self._document.update(plan=plan),
                grace=_ROUNDING_SECONDS,
            )
        )

    def show_project(self, changed: frozenset[str]) -> None:
        project = self._document.project
        self.yard.sheet.records.show_rows(project.yard)
        self.orders.sheet.records.show_rows(project.orders)
        self._show_notice()
        if project.plan is None:
            self.gallery.show_tiles([], {}, -1)
            for figure in self.figures:
                figure.set()
            for table in self.tables.values():
                table.fill([])
        elif "plan" in changed:
            self._show_totals(project.plan)
            self._show_details(project.plan)

    def _show_notice(self) -> None:
        plan = self._document.project.plan
        if plan is not None and self._is_outdated(plan):
            self.notice.say(
                "Outdated: the setup, the yard or the orders differ from this plan's."
                " Plan again.",
                "warning",
            )
        else:
            self.notice.say(" ".join(plan.notes) if plan else "")

    def _show_totals(self, plan: Plan) -> None:
        profit, logs, boards, shortfall = self.figures
        totals = plan.totals
        held = sum(use.log_class.logs for use in plan.classes)
        bound = "" if plan.bound is None else f"at most {plan.bound:,.0f}"
        profit.set(f"{totals.profit:,.0f}", bound)
        logs.set(f"{totals.logs:,}", f"of {held:,}; {totals.log_volume:,.1f} m³")
        boards.set(
            f"{totals.board_volume:,.1f} m³", f"{totals.surplus:,.1f} m³ beyond orders"
        )
        short = f"{totals.shortfall:,.2f} m³"
        if totals.shortfall:
            shortfall.set(short, "orders fall short", "bad")
        else:
            shortfall.set(short, "every order is met", "good")

    def _show_details(self, plan: Plan) -> None:
        tiles = [
            Tile(
                s.diameter,
                s.pattern.boards,
                f"{s.diameter:g} mm",
                f"{counted(s.logs, 'log')} · {s.volume:.1f} m³",
                f"{s.basis} yield",
            )
            for s in plan.sawings
        ]
        self.gallery.show_tiles(tiles, palette.grade_colours(plan.setup), -1)
        rows: dict[str, list[tuple[Any, ...]]] = {
            "Orders": [
                (d.order.label, d.order.volume, d.volume, d.shortfall, d.reason)
                for d in plan.deliveries
            ],
            "Log classes": [
                (u.log_class.diameter, u.log_class.logs, u.sawn, u.marginal_worth, "")
                for u in plan.classes
            ],
            "Surplus": [
                (size_text(s.thickness, s.width), s.grade, s.volume, s.revenue, "")
                for s in plan.surplus
            ],
        }
        for name, table in self.tables.items():
            table.fill(
                Line(index, cells, hint=cells[-1])
                for index, cells in enumerate(rows[name])
            )

    def _is_outdated(self, plan: Plan) -> bool:
        project = self._document.project
        if self._document.is_outdated(plan.setup, ideal=True):
            return True
        if any(typed.faults for typed in (*project.yard, *project.orders)):
            return True
        yard = [typed.record for typed in project.yard]
        orders = [typed.record for typed in project.orders]
        try:
            classes = sort_into_classes(
                yard, self.class_width.value(), self.bark.value()
            )
        except InputError:
            return True
        planned_classes = [use.log_class for use in plan.classes]
        planned_orders = [delivery.order for delivery in plan.deliveries]
        return list(classes) != planned_classes or orders != planned_orders

"""Planning orders against a log yard."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from app.document.project import LogEntry
from app.document.typed.fields import YARD
from app.jobs.runner import Job, Lane
from app.library.plan.outcome import PlanOutcome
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
)
from app.widgets.dialogs import TABLES
from app.widgets.measure import Measure
from app.widgets.panels import Panel
from app.workspace import Bench
from flo_core.model.library import Library
from flo_core.model.plan import Plan, YardLogs, yard_classes
from flo_core.model.setup import shown_like
from flo_core.support.errors import InputError
from flo_core.support.notes import of_kind
from flo_core.support.records import to_table

PLAN = "plan"
_ROUNDING_SECONDS = 8  # A cancelled plan still has to be made whole logs.


class PlanPage(QWidget):
    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._libraries = libraries
        self.use_logs = button("Use the project's logs", self._use_logs)
        self.yard = TablePanel(bench, "yard", "Log yard", self.use_logs)
        self.orders = TablePanel(bench, "orders", "Orders")
        self.orders.sheet.horizontalHeader().setMinimumSectionSize(70)
        self.class_width = Measure(
            0,
            (0, 200),
            "mm",
            "plan.class_width",
            "Of the diameter classes. By default they are those of a library from logs,"
            " or else 10 mm wide.",
            decimals=1,
            step=5,
            blank="Default",
        )
        self.bark = Measure(
            0, (0, 200), "mm", "plan.bark", "Taken off each diameter", decimals=1
        )
        self.least_run = Number(
            1,
            (1, 1_000_000),
            "logs",
            "plan.least_run",
            "A pattern saws at least this many logs, or none",
            step=10,
            blank="Any",
        )
        self.surplus = Number(
            100,
            (0, 100),
            "%",
            "plan.surplus",
            "The share of their price that boards beyond the orders earn",
            step=10,
        )
        self.seconds = Number(
            45, (1, 86_400), "s", "plan.seconds", "For finding patterns and prices"
        )
        self.uses_library = check(
            "Use the library",
            "plan.library",
            "Start from the chosen library's classes and patterns.",
            True,
        )
        self.saws_logs = check(
            "Try it in the project's logs",
            "plan.logs",
            "Some of the project's logs choose the plan, and others say what it gives."
            " That is always so if the library was made from them. Otherwise logs are"
            " generated like the library's, or the output is ideal.",
        )
        self.finds_patterns = check(
            "Find new patterns",
            "plan.new",
            "Also search for patterns that suit these orders.",
            True,
        )
        self.within_line = check(
            "Only what the line can saw",
            "plan.sawable",
            "Use no ideal pattern that breaks a limit of the saw line.",
            True,
        )
        self.run_button = bench.run_button(
            "Plan",
            PLAN,
            self.plan,
            "Deliver as much as the yard allows, at the most profit (F5)",
        )
        settings = row(
            form(
                ("Class width", self.class_width),
                ("Bark", self.bark),
                ("Least run", self.least_run),
            ),
            form(("Surplus price", self.surplus), ("Time limit", self.seconds)),
            column(
                self.uses_library, self.saws_logs, self.finds_patterns, self.within_line
            ),
            None,
            self.run_button,
            gap=14,
        )
        self.outcome = outcome = PlanOutcome(self._export_prices)
        self.notice = outcome.notice
        right = column(Panel().add(settings), outcome)
        right.setStretch(1, 1)
        inputs = splitter(
            "plan.inputs", [(self.yard, 300, 1), (self.orders, 300, 1)], vertical=True
        )
        self.setLayout(
            row(splitter("plan.columns", [(inputs, 650, 1), (holding(right), 700, 1)]))
        )
        for number in (self.class_width, self.bark, self.least_run, self.surplus):
            number.valueChanged.connect(self._show_notice)

    @property
    def shown(self) -> Plan | None:
        """The project's plan, in its present units and notation."""
        project = self._document.project
        if project.plan is None:
            return None
        setup = shown_like(project.plan.setup, project.setup)
        return replace(project.plan, setup=setup)

    def _use_logs(self) -> None:
        rows = []
        for log in self._bench.chosen_logs():
            if log.diameter and log.length and log.volume and log.count:
                one = YardLogs.of_log(log.diameter, log.length, log.volume)
                cells = to_table(replace(one, logs=log.count), ["logs"])
                rows.append(YARD.from_table(cells))
        self._document.edit("Use the project's logs", yard=tuple(rows))

    def _logs_of(self, library: Library | None) -> Sequence[LogEntry]:
        """The project's logs, if asked for, or if the library rests on them."""
        logs = self._document.project.logs
        diameters = [log.diameter for log in logs if log.diameter]
        is_its_own = library is not None and library.rests_on(diameters)
        return logs if is_its_own or self.saws_logs.isChecked() else ()

    def _export_prices(self) -> None:
        if (plan := self.shown) is not None:
            remark = "The plan is outdated." if self.why_outdated() else ""
            write = partial(ideal.write_prices, plan)
            self._bench.export("Export prices", "plan prices", TABLES, write, remark)

    def plan(self) -> None:
        if (setup := self._bench.setup()) is None:
            return
        library = None
        if self.uses_library.isChecked():
            library = self._document.project.libraries.get(self._libraries.key)
        try:
            yard: list[YardLogs] = self.yard.records()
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
            "within_line": self.within_line.isChecked(),
            "least_run": int(self.least_run.typed()),
            "surplus_share": self.surplus.typed() / 100,
            "class_width": self.class_width.typed() or None,
            "bark": self.bark.typed(),
            "time_limit": self.seconds.typed(),
            "scheduler": self._bench.scheduler,
        }
        if library is not None:
            setup = shown_like(library.setup, setup)

        def finish(outcome: tuple[Plan, list[str]]) -> None:
            plan, warnings = outcome
            if plan.sawings or not of_kind(plan.notes, "time-limit"):
                self._document.edit("Plan", plan=plan)
            self._bench.warn(warnings)

        task = partial(ideal.plan, setup, yard, orders, self._logs_of(library), options)
        self._bench.runner.start(
            Job(
                PLAN,
                task,
                Lane.WORK,
                "Planning",
                on_done=finish,
                grace=_ROUNDING_SECONDS,
            )
        )

    def show_project(self, changed: frozenset[str]) -> None:
        project, plan = self._document.project, self.shown
        self.yard.sheet.records.show_rows(project.yard)
        self.orders.sheet.records.show_rows(project.orders)
        for field in (self.class_width, self.bark):
            field.show_in(project.setup.display.size)
        if plan is None or changed & {"plan", "setup"}:
            self.outcome.show_plan(plan)
        self._show_notice()

    def _show_notice(self) -> None:
        self.outcome.say_if_outdated(self.why_outdated())

    def why_outdated(self) -> str:
        """What has changed since the plan was made. Empty if nothing has."""
        project = self._document.project
        if (plan := project.plan) is None:
            return ""
        if self._document.is_outdated(plan.setup, ideal=True):
            return "the setup has changed"
        libraries = project.libraries.values()
        library = next((own for own in libraries if own.digest == plan.library), None)
        if plan.is_outdated_by(library):
            return "its library has changed"
        planned = [delivery.order for delivery in plan.deliveries]
        if [typed.record for typed in project.orders] != planned:
            return "the orders have changed"
        if self.least_run.value() != plan.least_run:
            return "the least run has changed"
        # Plans from before 0.3 record neither their yard nor their surplus price.
        if plan.yard and self.surplus.value() / 100 != plan.surplus_share:
            return "the surplus price has changed"
        return "" if self._has_yard_of(plan, library) else "the yard has changed"

    def _has_yard_of(self, plan: Plan, library: Library | None) -> bool:
        typed = self._document.project.yard
        if any(row.faults for row in typed):
            return False
        yard = [row.record for row in typed]
        width, bark = self.class_width.value() or None, self.bark.value()
        try:
            classes = yard_classes(plan.setup, yard, library, width, bark)
        except InputError:
            return False
        return plan.is_of_yard(classes)

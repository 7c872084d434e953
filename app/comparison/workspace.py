"""The Compare workspace."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from app.comparison.report_view import SIDE_COLOURS, ReportView
from app.comparison.side_panel import SidePanel
from app.document.project import ComparisonReport, Sawn
from app.jobs.runner import Job, Lane
from app.tasks import batch, exports
from app.widgets.controls import (
    button,
    column,
    holding,
    label,
    row,
)
from app.widgets.dialogs import TABLES
from app.widgets.panels import Panel
from app.wording import counted
from app.workspace import Bench, Workspace
from flo_core.model.result import Result

COMPARE = "compare"


class CompareWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sides = [
            SidePanel(bench, *own)
            for own in zip(
                "AB", ("the baseline", "the change"), SIDE_COLOURS, strict=True
            )
        ]
        self.run_button = bench.run_button(
            "Compare",
            COMPARE,
            self.run,
            "Saw every log in both ways (F5)",
        )
        self._scope = label("", "muted", wrap=True)
        self.report = ReportView(bench)
        start = Panel().add(
            self._scope,
            row(
                self.run_button,
                None,
                button(
                    "Export…", self._export, "export", "Write the comparison as tables"
                ),
            ),
            None,
        )
        left: QWidget = holding(column(*self.sides, start))
        left.layout().setStretch(2, 1)  # type: ignore[union-attr]
        left.setFixedWidth(310)
        self.setLayout(row(left, self.report))
        self.document.changed.connect(self._on_change)
        self._on_change(frozenset({"kept_setups", "logs"}))

    def _on_change(self, changed: frozenset[str]) -> None:
        project = self.document.project
        if "kept_setups" in changed:
            kept = [(s.name, s.name) for s in project.kept_setups]
            current = [("The current setup", "")]
            known = self.sides[0].setup.findData(self.sides[0].setup.key) >= 0
            self.sides[0].setup.fill(
                kept + current,
                None if known else project.kept_setups[0].name if kept else "",
            )
            self.sides[1].setup.fill(current + kept)
        if "logs" in changed:
            self._scope.setText(
                f"Saws the project's {counted(len(project.logs), 'log')} in both ways."
                " Cancel keeps those that are finished."
            )
        if changed & {"comparison", "setup"}:
            self.report.show_report()

    def run(self) -> None:
        entries = [entry for entry in self.document.project.logs if not entry.fault]
        if not entries:
            self.bench.say(
                "The project has no logs to compare on. Open some with File > Open.",
                "warning",
            )
            return
        if (current := self.bench.setup()) is None:
            return
        sides = [panel.side(current) for panel in self.sides]
        if (replace(sides[0][1], name=""), sides[0][2]) == (
            replace(sides[1][1], name=""),
            sides[1][2],
        ):
            self.bench.say(
                "A and B are the same. Change the setup, or choose another method for"
                " one of them.",
                "warning",
            )
            return
        # Each side is named by what sets it apart.
        first, second = (side[0].split(" · ") for side in sides)
        sides = [
            (" · ".join(w for w in words if w not in other) or side[0], *side[1:])
            for side, words, other in zip(
                sides, (first, second), (second, first), strict=True
            )
        ]
        own = [index for index, side in enumerate(sides) if side[1] is current]

        def show(progress: tuple[ComparisonReport, list[Result]]) -> None:
            report, results = progress
            self.document.update(
                comparison=replace(report, setup=current if own else None)
            )
            # A click on the log then finds a pattern waiting in Inspect.
            if own and not self.document.has_current_result(key := report.logs[-1][0]):
                self.document.set_results({key: Sawn(results[own[-1]], current)})

        self.runner.start(
            Job(
                COMPARE,
                partial(batch.compare_sides, entries, sides),
                Lane.WORK,
                "Comparing",
                on_partial=show,
            )
        )

    def _export(self) -> None:
        if (report := self.document.project.comparison) is None:
            self.bench.say(
                "There is no comparison yet. Press Compare first.", "warning"
            )
        else:
            self.bench.export(
                "Export comparison",
                "comparison",
                TABLES,
                partial(exports.write_comparison, report),
            )

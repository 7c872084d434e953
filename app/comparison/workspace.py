"""The Compare workspace."""

from dataclasses import replace
from functools import partial

from app.comparison.report_view import SIDE_COLOURS, ReportView
from app.comparison.side_panel import SidePanel
from app.document.project import ComparisonReport, Sawn
from app.jobs.runner import Job, Lane
from app.tasks import batch, exports
from app.widgets.controls import button, column, holding, label, row
from app.widgets.dialogs import TABLES
from app.widgets.panels import Panel
from app.workspace import Bench, Workspace
from flo_core.model.result import Result
from flo_core.support.wording import counted

COMPARE = "compare"


def _named_apart(side: batch.Side, other: batch.Side) -> batch.Side:
    """A side named only by what sets it apart from the other."""
    shared = other.name.split(" · ")
    words = (word for word in side.name.split(" · ") if word not in shared)
    return side._replace(name=" · ".join(words) or side.name)


class CompareWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sides = [
            SidePanel(bench, "A", "the baseline", SIDE_COLOURS[0]),
            SidePanel(bench, "B", "the change", SIDE_COLOURS[1]),
        ]
        self.run_button = bench.run_button(
            "Compare", COMPARE, self.run, "Saw every log in both ways (F5)"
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
        controls = column(*self.sides, start)
        controls.setStretch(2, 1)
        left = holding(controls)
        left.setFixedWidth(310)
        self.setLayout(row(left, self.report))
        self.document.changed.connect(self._on_change)
        self._on_change(frozenset({"kept_setups", "logs"}))

    def _on_change(self, changed: frozenset[str]) -> None:
        project = self.document.project
        if "kept_setups" in changed:
            kept = [(s.name, s.name) for s in project.kept_setups]
            current = [("The current setup", "")]
            baseline, change = (side.setup for side in self.sides)
            # A starts on the first kept setup, and B on the current one.
            first = kept[0][1] if kept else ""
            baseline.fill(kept + current, None if baseline.count() else first)
            change.fill(current + kept)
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
        a, b = (panel.side(current) for panel in self.sides)
        if replace(a.setup, name=b.setup.name) == b.setup and a.options == b.options:
            self.bench.say(
                "A and B are the same. Change the setup, or choose another method for"
                " one of them.",
                "warning",
            )
            return
        sides = [_named_apart(a, b), _named_apart(b, a)]
        on_current = [i for i, side in enumerate(sides) if side.setup is current]

        def show(progress: tuple[ComparisonReport, list[Result]]) -> None:
            report, results = progress
            self.document.update(
                comparison=replace(report, setup=current if on_current else None)
            )
            # A click on the log then finds a pattern waiting in Inspect.
            key = report.logs[-1][0]
            if on_current and not self.document.has_current_result(key):
                self.document.set_results({key: Sawn(results[on_current[-1]], current)})

        task = partial(batch.compare_sides, entries, sides)
        self.runner.start(Job(COMPARE, task, Lane.WORK, "Comparing", on_partial=show))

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

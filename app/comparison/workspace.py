"""The Compare workspace."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from app.comparison.plots import SIDE_COLOURS
from app.comparison.report_view import ReportView
from app.comparison.scanner_panel import ScannerPanel
from app.comparison.side_panel import SidePanel, search_rows
from app.comparison.study_panel import StudyPanel
from app.document.project import LogEntry
from app.document.sawn import Sawn
from app.jobs.runner import Job, Lane
from app.tasks import batch, exports
from app.widgets.controls import button, column, holding, label, row, stacked, tabs
from app.widgets.dialogs import CARDS, TABLES
from app.widgets.panels import Panel
from app.widgets.search_form import SearchForm
from app.workspace import Bench, Workspace
from flo_core.model.setup import Setup
from flo_core.studies.comparison.data import ComparedLog, Comparison
from flo_core.studies.comparison.run import (
    Contender,
    compare,
    differences,
    study_setting,
)
from flo_core.studies.comparison.stored import slimmed
from flo_core.support.errors import InputError
from flo_core.support.wording import sentence

COMPARE = "compare"
_EXPORTS = {**TABLES, "PNG picture": [".png"], **CARDS}


def _named_apart(side: Contender, other: Contender) -> Contender:
    """A side named only by what sets it apart from the other."""
    shared = other.name.split(" · ")
    words = (word for word in side.name.split(" · ") if word not in shared)
    return replace(side, name=" · ".join(words) or side.name)


class CompareWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.sides = [
            SidePanel(bench, "A", "the baseline", SIDE_COLOURS[0]),
            SidePanel(bench, "B", "the change", SIDE_COLOURS[1]),
        ]
        self.study = StudyPanel(self.document)
        self.study_form = SearchForm(self.document, "compare.study")
        self.scanner = ScannerPanel(self.document)
        self.tabs = tabs(("Two ways", "One setting", "Scanner"), "compare.kind")
        self.run_button = bench.run_button(
            "Compare", COMPARE, self.run, "Saw the logs in each way (F5)"
        )
        self.scope = label("", "muted", wrap=True)
        self.report = ReportView(bench)
        hint = "Write tables, or a picture of the two patterns or of the study"
        export = button("Export…", self._export, "export", hint)
        start = Panel().add(self.scope, row(self.run_button, None, export))
        search = Panel("How each log is searched").add(search_rows(self.study_form))
        pages = [
            holding(column(*self.sides, None)),
            holding(column(self.study, search, None)),
            holding(column(self.scanner, None)),
        ]
        controls = column(self.tabs, stacked(self.tabs, pages), start)
        controls.setStretch(1, 1)
        left = holding(controls)
        left.setFixedWidth(310)
        self.setLayout(row(left, self.report))
        self.document.changed.connect(self._on_change)
        bench.choice_changed.connect(self._say_scope)
        self._on_change(frozenset({"kept_setups", "logs"}))

    def _on_change(self, changed: frozenset[str]) -> None:
        if "kept_setups" in changed:
            kept = [(s.name, s.name) for s in self.document.project.kept_setups]
            current = [("The current setup", "")]
            baseline, change = (side.setup for side in self.sides)
            # A starts on the first kept setup, and B on the current one.
            first = kept[0][1] if kept else ""
            baseline.fill(kept + current, None if baseline.count() else first)
            change.fill(current + kept)
            for side in self.sides:
                side.follow_setup()
        if "logs" in changed:
            self._say_scope()
        if changed & {"comparison", "setup"}:
            self.report.show_report()

    def _say_scope(self) -> None:
        self.scope.setText(
            f"Saws {self.bench.chosen_logs_text()}; select or filter logs in Inspect."
            " Each is searched afresh, and your changes by hand stay as they are."
        )

    def run(self) -> None:
        entries = [entry for entry in self.bench.chosen_logs() if not entry.fault]
        if not entries:
            text = "There are no logs to compare on. Open some, or clear the filter."
            self.bench.say(text, "warning", holds=lambda: not self.bench.chosen_logs())
        elif (current := self.bench.setup()) is None:
            return
        elif self.tabs.currentIndex() == 0:
            self._compare_two_ways(entries, current)
        elif self.tabs.currentIndex() == 1:
            self._study_setting(entries, current)
        else:
            self._start(self.scanner.study(current), entries, current)

    def _compare_two_ways(self, entries: list[LogEntry], current: Setup) -> None:
        a, b = (panel.contender(current) for panel in self.sides)
        if not differences([a, b]):
            advice = "Change the setup, or choose another method for one of them."
            self.bench.say(f"A and B are the same. {advice}", "warning")
            return
        a, b = _named_apart(a, b), _named_apart(b, a)
        if a.name == b.name:
            a, b = replace(a, name="A"), replace(b, name="B")
        self._start(partial(compare, contenders=[a, b]), entries, current)

    def _study_setting(self, entries: list[LogEntry], current: Setup) -> None:
        try:
            values = self.study.values()
        except InputError as error:
            self.bench.say(sentence(f"the study's range is wrong: {error}"), "warning")
            return
        study = partial(
            study_setting,
            setup=current,
            key=self.study.setting.key,
            values=values,
            options=self.study_form.options(),
        )
        self._start(study, entries, current)

    def _start(
        self, study: Callable[..., Comparison], entries: list[LogEntry], current: Setup
    ) -> None:
        logs: list[ComparedLog] = []

        def show(progress: batch.Progress) -> None:
            figures, latest = progress
            logs.append(slimmed(latest))
            is_own = [side.setup == current for side in figures.sides]
            about = current if any(is_own) or figures.setting else None
            comparison = replace(figures, logs=tuple(logs), setup=about)
            self.document.edit("Compare", show, comparison=comparison)
            for side, result, is_current in zip(
                figures.sides, latest.results, is_own, strict=True
            ):
                is_wanted = not self.document.has_current_result(latest.key)
                if is_current and is_wanted and not side.is_redrawn:
                    # Inspect then has a pattern waiting. Changes by hand stay.
                    self.document.set_results({latest.key: Sawn(result, current)})

        task = partial(batch.compare_logs, study, entries)
        warn = self.bench.warn
        job = Job(COMPARE, task, Lane.WORK, "Comparing", on_done=warn, on_partial=show)
        self.runner.start(job)

    def _export(self) -> None:
        comparison = self.document.project.comparison
        if comparison is None:
            text = "There is no comparison yet. Press Compare first."
            self.bench.say(
                text, "warning", holds=lambda: not self.document.project.comparison
            )
            return
        log = self.report.shown_log
        drawn = log.id if log and not comparison.setting else None
        write = partial(exports.write_comparison, comparison, drawn)
        self.bench.export("Export comparison", "comparison", _EXPORTS, write)

"""Inspect's exports: the pattern that is shown, and the chosen logs' results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from app.inspection.inspection import Inspection
from app.jobs.runner import Job, Lane
from app.tasks import exports, logs
from app.widgets.controls import Action
from app.widgets.dialogs import CARDS, JSON, TABLES, FileKinds
from app.workspace import Bench
from flo_core.reports.cards import Card
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.wording import counted, sentence

_PICTURES: FileKinds = {"PNG": [".png"], **CARDS}
_Writer = Callable[[Card, Path, Monitor], None]
# By menu entry: what is exported, to which kinds of file, and by which task.
_EXPORTS: dict[str, tuple[str, FileKinds, _Writer]] = {
    "Saw card…": ("saw card", CARDS, exports.write_saw_card),
    "Picture of the pattern…": ("picture", _PICTURES, exports.write_end_view),
    "Result as JSON…": ("result", JSON, exports.write_result_file),
}
_BEING_CHECKED = (
    "Saved patterns or changes by hand are still being checked. Export again in a"
    " moment."
)
_OUTDATED = Note("The setup has since changed.", "outdated", "warning")


def export_refusal(inspection: Inspection) -> str:
    """Why the pattern that is shown may not be written, or else nothing."""
    if inspection.sawn is not None and inspection.sawn.is_being_checked:
        return _BEING_CHECKED
    if inspection.result is None:
        return "There is no pattern to export yet. Press Run first."
    if inspection.faults:
        fault = sentence(inspection.faults[0])
        return f"This pattern fails the checker, so it is not exported. {fault}"
    return ""


class Exporter:
    def __init__(self, bench: Bench, inspection: Inspection) -> None:
        self._bench = bench
        self._document = bench.document
        self._inspection = inspection
        self.pattern_entries: list[Action] = [
            (text, partial(self._export_pattern, *how))
            for text, how in _EXPORTS.items()
        ]

    def card(self) -> Card | None:
        """Of the pattern that is shown. If there is none to write, it says why."""
        inspection = self._inspection
        if refusal := export_refusal(inspection):
            level = "error" if inspection.faults else "warning"
            self._bench.say(
                refusal, level, holds=lambda: export_refusal(inspection) == refusal
            )
            return None
        result = inspection.result
        assert result is not None
        assert inspection.opened is not None
        if self._document.is_outdated(inspection.setup):
            result = replace(result, notes=(_OUTDATED, *result.notes))
        return Card(result, inspection.setup, inspection.opened.loaded.log)

    def _export_pattern(self, what: str, kinds: FileKinds, write: _Writer) -> None:
        if (card := self.card()) is not None and (opened := self._inspection.opened):
            name = f"{opened.loaded.log.id} {what}"
            self._bench.export(f"Export {what}", name, kinds, partial(write, card))

    def export_results(self) -> None:
        bench = self._bench
        document = self._document
        entries = bench.chosen_logs()
        results = document.project.results
        if any(e.key in results and results[e.key].is_being_checked for e in entries):
            bench.say(_BEING_CHECKED)
            return
        current = [(entry, document.current_result(entry.key)) for entry in entries]
        rows = [(entry, result) for entry, result in current if result is not None]
        if not rows:
            text = f"None of {bench.chosen_logs_text()} has a current result."
            bench.say(f"{text} Run them first.", "warning")
            return
        remark = ""
        if left_out := len(entries) - len(rows):
            remark = (
                f"It leaves out {counted(left_out, 'log')} whose result is missing or"
                " outdated, or fails the checker."
            )
        task = partial(exports.write_results, rows, bench.document.project.setup)
        bench.export("Export results", "results", TABLES, task, remark)

    def export_logs(self) -> None:
        bench = self._bench
        entries = bench.chosen_logs()
        title = f"Export {bench.chosen_logs_text()} to a folder"
        if not entries or not (folder := bench.files.directory(title)):
            return

        def done(count: int) -> None:
            bench.say(f"Wrote {counted(count, 'log')} to {folder}.")

        task = partial(logs.export_logs, entries, folder)
        bench.runner.start(
            Job("export logs", task, Lane.CHORES, "Writing logs", on_done=done)
        )

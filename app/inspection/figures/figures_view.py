"""The figure that leads, the warnings that qualify it, and its receipt."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.document.log_figures import leading_name, recovery_text, settled_figure
from app.document.sawn import Sawn
from app.inspection.figures.fault_list import FaultList
from app.inspection.figures.receipt_view import ReceiptView
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.widgets.controls import ElidedLabel, column, label, row
from app.widgets.panels import Notice
from flo_core.model.result import Result
from flo_core.reports import summary
from flo_core.reports.log_text import scanner_text
from flo_core.reports.receipt import receipt
from flo_core.support.notes import Level, Note, at_level, of_kind
from flo_core.support.wording import counted

_AS_PLANNED = "Sawn as planned"
_SAID_ELSEWHERE = ("by-hand", "fault")
# What the search was doing at each of its stages.
STAGE_NAMES = {
    "first pattern": "trying one turn",
    "quick look": "trying every turn",
    "second look": "trying the best turns",
    "in full": "searching the best turns in full",
    "race": "comparing the best patterns",
}


def shown_notes(inspection: Inspection, *levels: Level) -> list[Note]:
    """Of the log, and of the pattern that is shown."""
    notes: list[str] = []
    if inspection.sawn is not None:
        notes += (inspection.result or inspection.sawn.result).notes
    if (opened := inspection.opened) is not None:
        notes += opened.loaded.log.notes
        notes += (Note(text, level="warning") for text in opened.loaded.warnings)
    skipped = (*_SAID_ELSEWHERE, *(["unfinished"] if inspection.is_searching else []))
    return [note for note in at_level(notes, *levels) if note.kind not in skipped]


class FiguresView(QWidget):
    def __init__(
        self, inspection: Inspection, editor: HandEditor, document: Document
    ) -> None:
        super().__init__()
        self._inspection = inspection
        self._editor = editor
        self._document = document
        self.caption = ElidedLabel("", "muted")
        self.amount = label("–", "headline")
        self.error = ElidedLabel("", "muted")
        self.error.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.yields = label("", "muted", wrap=True)
        self.status = label("", wrap=True)
        self.notice = Notice()  # About the pattern: its faults, or that it is outdated.
        self.faults = FaultList(inspection)
        self.warnings = label("", "note", wrap=True)
        self.receipt = ReceiptView()
        # Its owner lays it out, so that it stays in view when the rest scrolls.
        self.head = column(self.caption, row(self.amount, self.error), gap=0)
        told = (self.status, self.notice, self.faults, self.warnings)
        self.setLayout(column(self.yields, *told, self.receipt, gap=5))
        inspection.pattern_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        inspection = self._inspection
        result, sawn = inspection.result, inspection.sawn
        self._show_notice()
        for widget, text in (
            (self.warnings, "\n\n".join(shown_notes(inspection, "warning"))),
            (self.status, self._status()),
        ):
            widget.setText(text)
            widget.setVisible(bool(text))
        self.error.setText("")
        if result is not None and sawn is not None and not inspection.faults:
            self._show_figures(result, sawn)
            return
        self.caption.setText(leading_name(inspection.setup))
        is_coming = bool(inspection.boards) and result is None
        self.amount.setText("…" if is_coming else "–")
        lines = self.yields.text().count("\n") if is_coming else 0
        self.yields.setText(" \n" * lines + " ")  # So that nothing under it jumps.
        if is_coming:
            self.receipt.await_figures()
        else:
            self.receipt.show_lines(())

    def _show_figures(self, result: Result, sawn: Sawn) -> None:
        inspection = self._inspection
        units = inspection.units
        assert inspection.opened is not None
        lines, least = receipt(result, inspection.setup), 0
        if (leading := settled_figure(result, sawn)) is None:
            # The line's errors have yet to be drawn, and will add two lines.
            leading = summary.leading_figure(result)._replace(
                name=f"{_AS_PLANNED}, with no errors"
            )
            lines[-1] = lines[-1]._replace(label=_AS_PLANNED)
            least = len(lines) + (2 if len(lines) > 2 else 1)
        self.caption.setText(leading.name)
        self.amount.setText(units.money(leading.amount, 2).replace("-", "−"))
        if leading.error:
            self.error.setText(
                f"± {leading.error:.{2 if leading.error >= 0.005 else 4}f}"
            )
            self.error.setToolTip("How uncertain this average is: one standard error")
        wood, boards = inspection.opened.loaded.log.shape.volume, result.output_volume
        price = f"{units.solid_price.text(leading.amount / wood, 2)} of log"
        recovery = recovery_text(boards, wood, units)
        yields = f"{price} · {recovery}"
        if units.is_inches:
            yields = (
                f"{price}\n{units.board_volume.text(boards, 0)} · {recovery} of log"
            )
        self.yields.setText(f"{yields}\n{scanner_text(sawn.result)}".strip())
        self.receipt.show_lines(lines, least)

    def _status(self) -> str:
        inspection = self._inspection
        sawn = inspection.sawn
        if inspection.is_searching:
            if sawn is None or not of_kind(sawn.result.notes, "unfinished"):
                return "Searching…"
            stage = STAGE_NAMES.get(sawn.result.stage or "")
            return f"Best so far, from {stage}." if stage else "Best so far."
        if sawn is None:
            if inspection.is_worked_ahead:
                return "Searching, as for the last log…"
            return (
                "Press Run to find this log's best pattern."
                if inspection.opened
                else ""
            )
        if sawn.is_by_hand:
            return self._change_by_hand(sawn)
        return "Checking the saved pattern…" if inspection.result is None else ""

    def _change_by_hand(self, sawn: Sawn) -> str:
        result = self._inspection.result
        if result is None or self._inspection.faults:
            return "Changed by hand."
        found = sawn.result
        if result.expected_value is None:
            own, alike = (
                r.value if r.net_value is None else r.net_value for r in (result, found)
            )
        elif found.expected_value is not None:
            own, alike = (summary.leading_figure(r).amount for r in (result, found))
        else:
            return "Changed by hand."
        change = round(own, 2) - round(alike, 2)
        if abs(change) < 0.005:
            return "By hand: the same as the search's."
        amount = self._inspection.units.money(abs(change), 2)
        return f"By hand: {amount} {'less' if change < 0 else 'more'} than found."

    def _show_notice(self) -> None:
        inspection = self._inspection
        sawn = inspection.sawn
        texts = []
        if sawn is not None and self._document.is_outdated(sawn.setup):
            texts.append(
                "Outdated: the setup has changed since this search. Run it again."
            )
        action = None
        if faults := inspection.faults:
            texts.append(
                f"This pattern fails the checker, with {counted(len(faults), 'fault')}:"
            )
            if self._editor.can_close_up:
                action = ("Close up", self._editor.fit_to_kerfs)
        self.notice.say("\n".join(texts), "error" if faults else "warning", action)

"""The figure that leads, those that explain it, and the warnings that qualify it."""

from functools import partial

from PySide6.QtWidgets import QWidget

from app.document.document import Document
from app.document.log_figures import leading_name, settled_figure
from app.document.sawn import Sawn
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.inspection.searching import UNFINISHED
from app.widgets.controls import column, label, row
from app.widgets.dialogs import ask
from app.widgets.panels import Figure, Notice
from app.wording import and_more
from flo_core.grading.by_hand.hand_pattern import BY_HAND, FAILS_CHECKER
from flo_core.model.result import QUICK_LOOK, Result
from flo_core.reports import summary
from flo_core.reports.balance import highest_log_cost
from flo_core.support.wording import sentence

_MOST_LETTERS = 240  # of notes, beyond which a button shows them all


class FiguresView(QWidget):
    def __init__(
        self, inspection: Inspection, editor: HandEditor, document: Document
    ) -> None:
        super().__init__()
        self._inspection = inspection
        self._editor = editor
        self._document = document
        self.leading = Figure("Value")
        self.second = Figure("", is_minor=True)
        self.notice = Notice()  # About the pattern: its faults, or that it is outdated.
        self.notes = Notice()  # About the log and the search.
        self.explanation = label("", "muted", wrap=True)
        figures = row(self.leading, self.second)
        figures.setStretch(0, 6)
        figures.setStretch(1, 5)
        self.setLayout(
            column(figures, self.notice, self.notes, self.explanation, gap=4)
        )
        inspection.pattern_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        inspection = self._inspection
        self._show_notice()
        self._show_notes()
        if inspection.result is not None and inspection.sawn is not None:
            self._show_figures(inspection.result, inspection.sawn)
            lines = self._explanation(inspection.result, inspection.sawn)
            self.explanation.setText(" ".join(lines))
            return
        self.leading.caption.setText(leading_name(inspection.setup))
        self.leading.set("…" if inspection.boards else "–")
        self.second.caption.setText("")
        self.second.set("")
        if inspection.is_searching:
            self.explanation.setText("Searching…")
        elif inspection.is_worked_ahead:
            self.explanation.setText("Searching, as for the last log…")
        elif inspection.sawn is None:
            self.explanation.setText("Press Run to find this log's best pattern.")
        elif not inspection.boards:
            self.explanation.setText("Checking the saved pattern…")

    def _show_figures(self, result: Result, sawn: Sawn) -> None:
        inspection = self._inspection
        units = inspection.units
        assert inspection.opened is not None
        leading = settled_figure(result, sawn)
        others = summary.figures(result)[0 if leading is None else 1 :]
        recovery = result.volume / inspection.opened.loaded.log.shape.volume
        if leading is None:
            self.leading.caption.setText(leading_name(sawn.setup))
            is_coming = inspection.is_searching or sawn.is_being_graded
            self.leading.set("…" if is_coming else "–")
        else:
            self.leading.caption.setText(leading.name)
            error = "" if leading.error is None else f"± {leading.error:.3f}"
            self.leading.set(units.money(leading.amount), error)
        if others:
            name = others[0].name
            if leading is None:
                name = f"Nominal {name.lower()}"
            self.second.caption.setText(name)
            self.second.set(units.money(others[0].amount), f"{recovery:.1%} recovery")
        else:
            self.second.caption.setText("Recovery")
            self.second.set(f"{recovery:.1%}")

    def _explanation(self, result: Result, sawn: Sawn) -> list[str]:
        inspection = self._inspection
        units = inspection.units
        lines = []
        if sawn.is_by_hand:
            lines.append(self._change_by_hand(result, sawn))
        elif inspection.is_searching:
            lines.append("The best so far.")
        elif result.boards:
            claim = sentence(summary.claim_text(result, inspection.setup))
            lines.append(f"{claim} Found in {sum(result.seconds.values()):.1f} s.")
        highest = highest_log_cost(result, sawn.setup)
        if highest is not None and settled_figure(result, sawn) is not None:
            price = units.solid_price.text(highest, 2)
            lines.append(f"The mill could pay up to {price} for this log.")
        return lines + [note for note in result.notes if QUICK_LOOK in note]

    def _change_by_hand(self, result: Result, sawn: Sawn) -> str:
        own = summary.leading_figure(result)
        found = {
            f.name.removeprefix("Nominal ").lower(): f
            for f in summary.figures(sawn.result)
        }
        if (alike := found.get(own.name.lower())) is None:
            return "Changed by hand."
        change = own.amount - alike.amount
        amount = self._inspection.units.money(abs(change))
        noun = own.name.lower()
        if own.error is None and sawn.result.draws:
            noun = f"nominal {noun}"
        side = "less" if change < 0 else "more"
        return f"Changed by hand: {amount} {side} {noun} than the search found."

    def _show_notice(self) -> None:
        inspection = self._inspection
        sawn = inspection.sawn
        texts = []
        if sawn is not None and self._document.is_outdated(sawn.setup):
            texts.append(
                "Outdated: the setup has changed since this search. Run it again."
            )
        if faults := inspection.faults:
            more = and_more(len(faults), "fault")
            texts.append(f"This pattern fails the checker. {sentence(faults[0])}{more}")
        action = None
        if any("but the kerf is" in fault for fault in faults):
            action = ("Close up", self._editor.fit_to_kerfs)
        level = "error" if faults else "warning"
        self.notice.say("\n".join(texts), level, action, details="\n".join(faults))

    def _show_notes(self) -> None:
        inspection = self._inspection
        notes = list(inspection.opened.loaded.warnings if inspection.opened else ())
        if (sawn := inspection.sawn) is not None:
            result = inspection.result or sawn.result
            notes = [*result.notes, *notes]
        said_elsewhere = [BY_HAND, FAILS_CHECKER]
        if inspection.is_searching:
            said_elsewhere.append(UNFINISHED)
        notes = [note for note in notes if not note.startswith(tuple(said_elsewhere))]
        notes = [note for note in notes if QUICK_LOOK not in note]  # It is no warning.
        # What the log lacks changes the figure's meaning most, so it is never cut off.
        notes.sort(key=lambda note: not note.startswith("The log has no"))
        text = " ".join(dict.fromkeys(notes))
        action = None
        if len(text) > _MOST_LETTERS:
            text = f"{text[:_MOST_LETTERS].rsplit(' ', 1)[0]}…"
            whole = "\n\n".join(notes)
            action = ("All", partial(ask, self, "Notes", whole, ["Close"]))
        self.notes.say(text, "warning", action)

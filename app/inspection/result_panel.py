"""What the pattern is worth, how the search went, and the list of boards."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtGui import QResizeEvent

from app.document.document import Document
from app.inspection.hand_editor import HandEditor
from app.inspection.inspection import Inspection
from app.widgets.controls import label, row, tabs
from app.widgets.drawing import pen, sawn_size
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Figure, Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.wording import and_more
from flo_core.model.pattern import Board
from flo_core.model.result import Result
from flo_core.reports import palette
from flo_core.support.wording import counted, sentence

_ROOM_FOR_ALL_PLOTS = 800  # pixels
_HEADINGS = (
    Heading("#", "00", "d"),
    Heading("Size", "00 × 000", hint="Sawn thickness and width, in mm"),
    Heading("Grade"),
    Heading("m", "0.00", ".2f", "The trimmed length"),
    Heading("Value", "0.000", ".3f", "Nominal"),
)


def _board_line(index: int, board: Board, grade_colours: Mapping[str, str]) -> Line:
    metres = board.length and board.length / 1000
    return Line(
        index,
        (index + 1, sawn_size(board), board.grade or "rejected", metres, board.value),
        hint=f"{board.product}\n{board.cut} cut {board.cut_index + 1}".strip(),
        tone="" if board.grade else "bad",
        swatch=(2, grade_colours.get(board.grade, palette.UNGRADED)),
    )


def _show_change(figure: Figure, change: float) -> None:
    tone = "bad" if change < -5e-4 else "good"
    figure.set(figure.value.text(), f"{change:+.3f} by hand", tone)


class ResultPanel(Panel):
    def __init__(
        self, inspection: Inspection, editor: HandEditor, document: Document
    ) -> None:
        super().__init__()
        self._inspection = inspection
        self._document = document
        self._editor = editor
        self.value = Figure(
            "Value", "The sum of the boards' values, each graded as a virtual board."
        )
        self.expected = Figure(
            "Expected", "The mean value under fresh draws of the line's errors."
        )
        self.proof = label("", "muted", wrap=True)
        self.proof.setToolTip("No pattern scores more on the maps than the bound.")
        self.notice = Notice()
        self.plots = [
            Plot(self._draw_history, "seconds"),
            Plot(self._draw_rotations, "rotation (°); click to turn"),
            Plot(self._draw_spread, "value under the line's errors"),
        ]
        self.tabs = tabs(("Progress", "Rotation", "Spread"), "inspect.plot")
        self.boards = Listing(_HEADINGS, "No boards yet.")
        self.body.setContentsMargins(9, 8, 9, 6)
        self.add(row(self.value, self.expected), self.proof, self.notice, self.tabs)
        self.add(*self.plots, stretch=2).add(self.boards, stretch=3)
        self.tabs.currentChanged.connect(self._arrange_plots)
        self.plots[1].clicked.connect(self._turn_to)
        self.boards.chosen.connect(inspection.select)
        inspection.pattern_changed.connect(self._show)
        inspection.board_changed.connect(
            lambda: self.boards.choose(inspection.selected)
        )
        self._arrange_plots()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange_plots()

    def _arrange_plots(self) -> None:
        has_room = self.height() >= _ROOM_FOR_ALL_PLOTS
        self.tabs.setVisible(not has_room)
        for index, plot in enumerate(self.plots):
            plot.setVisible(has_room or index == self.tabs.currentIndex())

    def _turn_to(self, rotation: float) -> None:
        inspection = self._inspection
        if inspection.sawn is not None and inspection.sawn.result.by_rotation:
            tried = (angle for angle, _ in inspection.sawn.result.by_rotation)
            nearest = min(tried, key=lambda angle: abs(angle - rotation))
            self._editor.turn(nearest)

    def _show(self) -> None:
        inspection = self._inspection
        grades = palette.grade_colours(inspection.setup)
        self._show_figures()
        self._show_notice()
        self.boards.fill(
            _board_line(index, board, grades)
            for index, board in enumerate(inspection.boards)
        )
        self.boards.choose(inspection.selected)
        for plot in self.plots:
            plot.refresh()

    def _show_figures(self) -> None:
        inspection = self._inspection
        result = inspection.result
        if result is None or inspection.sawn is None or inspection.opened is None:
            self.value.set()
            self.expected.set()
            if inspection.is_searching:
                self.proof.setText("Searching…")
            elif inspection.sawn is not None:
                self.proof.setText("Checking the saved pattern…")
            else:
                self.proof.setText("Press Run to find this log's best pattern.")
            return
        found = inspection.sawn.result
        by_hand = inspection.sawn.is_by_hand
        recovery = result.volume / inspection.opened.loaded.log.shape.volume
        self.value.set(f"{result.value:.3f}", f"{recovery:.1%} recovery")
        if result.expected_value is not None:
            self.expected.set(
                f"{result.expected_value:.3f}", f"± {result.expected_stderr or 0:.3f}"
            )
        else:
            is_coming = inspection.setup.errors is not None and (
                inspection.is_searching or (by_hand and found.draws)
            )
            self.expected.set(
                "…" if is_coming else "–",
                "" if inspection.setup.errors else "no errors stated",
            )
        if by_hand:
            proof = "Changed by hand"
            _show_change(self.value, result.value - found.value)
            if result.expected_value is not None:
                change = result.expected_value - (found.expected_value or found.value)
                _show_change(self.expected, change)
        elif inspection.is_searching:
            proof = "Best so far"
        elif result.bound is None:
            proof = "No bound"
        elif result.proven:
            proof = f"Proven best on the maps: {result.bound:.3f}"
        else:
            proof = f"Bound {result.bound:.3f}, gap {result.gap:.1%}"
        if result.seconds:
            proof += f" · {sum(result.seconds.values()):.1f} s"
        self.proof.setText(proof)

    def _show_notice(self) -> None:
        inspection = self._inspection
        sawn = inspection.sawn
        if faults := inspection.faults:
            more = and_more(len(faults), "fault")
            text = f"This pattern fails the checker. {sentence(faults[0])}{more}"
            self.notice.say(text, "error", details="\n".join(faults))
        elif sawn is not None and self._document.is_outdated(sawn.setup):
            self.notice.say(
                "Outdated: the setup has changed since this search. Run it again.",
                "warning",
            )
        else:
            notes = list(inspection.opened.loaded.warnings if inspection.opened else ())
            is_as_found = sawn is not None and not sawn.is_by_hand
            if inspection.result and is_as_found and not inspection.is_searching:
                notes += inspection.result.notes
            text = notes[0] if notes else ""
            if len(notes) > 1:
                text += f" (+{counted(len(notes) - 1, 'note')})"
            self.notice.say(text, details="\n".join(notes))

    def _found(self) -> Result:
        sawn = self._inspection.sawn
        return sawn.result if sawn and self._inspection.result else Result()

    def _draw_history(self, plot: Plot) -> None:
        """The best score so far against time, under the bound."""
        if not (found := self._found()).history:
            plot.message = "The search's progress shows here."
            return
        # The last step runs on to the end of the search.
        last_time, last_score = found.history[-1]
        seconds = found.seconds.get("maps", 0) + found.seconds.get("search", 0)
        end = max(seconds, last_time)
        times, scores = np.array([*found.history, (end, last_score)]).T
        stroke = pen(colours().accent, 2)
        plot.line(times, scores, stroke, stepMode="right")
        unseen = pen(colours().accent, 0.01, dashed=True)
        plot.line(times[:-1], scores[:-1], unseen, dots=5)
        plot.keys = [("Best score on the maps", stroke)]
        if found.bound is not None:
            bound_stroke = pen(colours().muted, 1, dashed=True)
            plot.rule(found.bound, bound_stroke)
            plot.keys = [*plot.keys, ("Bound", bound_stroke)]
        top = max(scores.max(), found.bound or 0)
        bottom = min(scores.min(), 0.97 * top)
        plot.box.setRange(xRange=(0, end), yRange=(bottom, top), padding=0.08)

    def _draw_rotations(self, plot: Plot) -> None:
        if not (scores := self._found().by_rotation):
            plot.message = "The best score at each rotation shows here."
            return
        angles, best = np.array(scores).T
        plot.line(angles, best, pen(colours().accent, 1.4), dots=4)
        shown = pen(colours().text, 1, dashed=True)
        plot.rule(self._inspection.placement.rotation, shown, upright=True)
        plot.keys = [("Best score found", pen(colours().accent, 2)), ("Shown", shown)]
        plot.box.autoRange(padding=0.08)

    def _draw_spread(self, plot: Plot) -> None:
        result = self._inspection.result
        if result is None or not result.draws:
            plot.message = "The spread of value under the line's errors shows here."
            if self._inspection.setup.errors is None:
                plot.message += " State them in Setup, under Line."
            return
        counts, edges = np.histogram(result.draws, 20)
        plot.bars(
            colours().accent,
            0.6,
            x0=edges[:-1],
            width=0.9 * np.diff(edges),
            height=counts,
        )
        expected = pen(colours().text, 1.5)
        nominal = pen(colours().text, 1.2, dashed=True)
        plot.rule(result.expected_value or 0, expected, upright=True)
        plot.rule(result.value, nominal, upright=True)
        plot.keys = [
            ("Draws", colours().accent),
            ("Expected", expected),
            ("Nominal", nominal),
        ]
        span = (min(edges[0], result.value), max(edges[-1], result.value))
        plot.box.setRange(xRange=span, yRange=(0, counts.max()), padding=0.05)

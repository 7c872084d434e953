"""What the pattern is worth, how the search went, and the list of boards."""

from dataclasses import replace

import numpy as np
from PySide6.QtGui import QResizeEvent

from app.document.document import Document
from app.document.project import headline_value
from app.inspection.inspection import Inspection
from app.widgets.controls import label, row, tabs
from app.widgets.drawing import pen, sawn_size
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Figure, Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.wording import and_more, counted, sentence
from flo_core.model import palette
from flo_core.model.result import Result

_ROOM_FOR_ALL_PLOTS = 800  # pixels
_HEADINGS = (
    Heading("#", "00", "d"),
    Heading("Size", "00 × 000", hint="Sawn thickness and width, in mm"),
    Heading("Grade"),
    Heading("m", "0.00", ".2f", "The trimmed length"),
    Heading("Value", "0.000", ".3f", "Nominal"),
)


def draw_history(plot: Plot, result: Result, seconds: float) -> None:
    """The best score so far against time, under the bound."""
    times, scores = np.array(
        [*result.history, (max(seconds, result.history[-1][0]), result.history[-1][1])]
    ).T
    plot.line(times, scores, pen(colours().accent, 2), stepMode="right")
    plot.line(times[:-1], scores[:-1], pen(colours().accent, 0.01, True), 5)
    plot.keys = [("Best score on the maps", pen(colours().accent, 2))]
    top = max(scores.max(), result.bound or 0)
    if result.bound is not None:
        plot.rule(result.bound, pen(colours().muted, 1, dashed=True))
        plot.keys = [*plot.keys, ("Bound", pen(colours().muted, 1, dashed=True))]
    plot.box.setRange(
        xRange=(0, times[-1]), yRange=(min(scores.min(), 0.97 * top), top), padding=0.08
    )


class ResultPanel(Panel):
    def __init__(self, inspection: Inspection, document: Document) -> None:
        super().__init__()
        self._inspection, self._document = inspection, document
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
        own = self._inspection
        if own.sawn is not None and own.sawn.result.by_rotation:
            tried = (angle for angle, _ in own.sawn.result.by_rotation)
            nearest = min(tried, key=lambda angle: abs(angle - rotation))
            own.adjust(replace(own.adjustment, rotation=nearest))

    def _show(self) -> None:
        own, grades = self._inspection, palette.grade_colours(self._inspection.setup)
        self._show_figures()
        self._show_notice()
        self.boards.fill(
            Line(
                index,
                (
                    index + 1,
                    sawn_size(board),
                    board.grade or "rejected",
                    board.length and board.length / 1000,
                    board.value,
                ),
                f"{board.product}\n{board.cut} cut {board.cut_index + 1}".strip(),
                "" if board.grade else "bad",
                (2, grades.get(board.grade, palette.UNGRADED)),
            )
            for index, board in enumerate(own.boards)
        )
        self.boards.choose(own.selected)
        for plot in self.plots:
            plot.refresh()

    def _show_figures(self) -> None:
        own, result = self._inspection, self._inspection.result
        if result is None or own.sawn is None or own.opened is None:
            self.value.set()
            self.expected.set()
            waiting = (
                "Checking the saved pattern…"
                if own.sawn
                else "Press Run to find this log's best pattern."
            )
            self.proof.setText("Searching…" if own.is_searching else waiting)
            return
        found, by_hand = own.sawn.result, own.sawn.adjustment is not None
        recovery = f"{result.volume / own.opened.loaded.log.shape.volume:.1%} recovery"
        self.value.set(f"{result.value:.3f}", recovery)
        if result.expected_value is not None:
            self.expected.set(
                f"{result.expected_value:.3f}", f"± {result.expected_stderr or 0:.3f}"
            )
        else:
            is_coming = own.setup.errors is not None and (
                own.is_searching or (by_hand and found.draws)
            )
            self.expected.set(
                "…" if is_coming else "–",
                "" if own.setup.errors else "no errors stated",
            )
        proof = "No bound"
        if by_hand:
            proof = "Changed by hand"
            for figure, change in (
                (self.value, result.value - found.value),
                (self.expected, headline_value(result) - headline_value(found)),
            )[: 1 + (result.expected_value is not None)]:
                figure.set(
                    figure.value.text(),
                    f"{change:+.3f} by hand",
                    "bad" if change < -5e-4 else "good",
                )
        elif own.is_searching:
            proof = "Best so far"
        elif result.bound is not None:
            proof = f"Bound {result.bound:.3f}, gap {result.gap:.1%}"
            proof = (
                f"Proven best on the maps: {result.bound:.3f}"
                if result.proven
                else proof
            )
        seconds = f" · {sum(result.seconds.values()):.1f} s" * bool(result.seconds)
        self.proof.setText(f"{proof}{seconds}")

    def _show_notice(self) -> None:
        own = self._inspection
        warnings = own.opened.loaded.warnings if own.opened else ()
        if own.faults:
            more = and_more(len(own.faults), "fault")
            text = f"This pattern fails the checker. {sentence(own.faults[0])}{more}"
            self.notice.say(text, "error", details="\n".join(own.faults))
        elif own.sawn is not None and self._document.is_outdated(own.sawn.setup):
            self.notice.say(
                "Outdated: the setup has changed since this search. Run it again.",
                "warning",
            )
        else:
            is_plain = (
                own.result
                and not own.is_searching
                and own.sawn
                and not own.sawn.adjustment
            )
            notes = (*warnings, *(own.result.notes if own.result and is_plain else ()))
            more = f" (+{counted(len(notes) - 1, 'note')})" * (len(notes) > 1)
            self.notice.say("".join(notes[:1]) + more, details="\n".join(notes))

    def _found(self) -> Result:
        own = self._inspection
        return own.sawn.result if own.sawn and own.result else Result()

    def _draw_history(self, plot: Plot) -> None:
        if not (found := self._found()).history:
            plot.message = "The search's progress shows here."
            return
        draw_history(
            plot, found, found.seconds.get("maps", 0) + found.seconds.get("search", 0)
        )

    def _draw_rotations(self, plot: Plot) -> None:
        if not (scores := self._found().by_rotation):
            plot.message = "The best score at each rotation shows here."
            return
        angles, best = np.array(scores).T
        plot.line(angles, best, pen(colours().accent, 1.4), 4)
        plot.rule(
            self._inspection.adjustment.rotation,
            pen(colours().text, 1, True),
            upright=True,
        )
        plot.keys = [
            ("Best score found", pen(colours().accent, 2)),
            ("Shown", pen(colours().text, 1, True)),
        ]
        plot.box.autoRange(padding=0.08)

    def _draw_spread(self, plot: Plot) -> None:
        result = self._inspection.result
        if result is None or not result.draws:
            has_errors = self._inspection.setup.errors is not None
            plot.message = "The spread of value under the line's errors shows here."
            plot.message += "" if has_errors else " State them in Setup, under Line."
            return
        counts, edges = np.histogram(result.draws, 20)
        plot.bars(
            colours().accent,
            0.6,
            x0=edges[:-1],
            width=0.9 * np.diff(edges),
            height=counts,
        )
        strokes = {
            "Expected": pen(colours().text, 1.5),
            "Nominal": pen(colours().text, 1.2, True),
        }
        for stroke, value in zip(
            strokes.values(), (headline_value(result), result.value), strict=True
        ):
            plot.rule(value, stroke, upright=True)
        plot.keys = [("Draws", colours().accent), *strokes.items()]
        span = (min(edges[0], result.value), max(edges[-1], result.value))
        plot.box.setRange(xRange=span, yRange=(0, counts.max()), padding=0.05)

"""What a comparison found: figures, the gain log by log, patterns and what differs."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QWidget

from app.comparison import plots
from app.comparison.patterns_view import PatternsView, ShownPattern
from app.widgets.controls import (
    Choice,
    ElidedLabel,
    button,
    column,
    label,
    row,
    splitter,
    stacked,
    tabs,
)
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import FigureTile, Notice, Panel
from app.widgets.plots import Plot
from app.workspace import Bench
from flo_core.studies.comparison.data import ComparedLog, Comparison, Side
from flo_core.support.notes import at_level
from flo_core.support.wording import sentence

_LOG_HEADINGS = (
    Heading("Log"),
    Heading("Ø", "00.0", "g", "At the small end"),
    Heading("A", "00.000", ".2f"),
    Heading("B", "00.000", ".2f"),
    Heading("B − A", "+00.000", "+.2f"),
)
_MOST_MEASURED_ROWS = 200
_DIFFERENCE_HEADINGS = (
    Heading("Setting"),
    Heading("A"),
    Heading("B"),
)
_INVITATION = (
    "What is a change worth? Change the setup or choose two methods, or choose one"
    " setting and its range. Then press Compare."
)
_OUTDATED = "Outdated: the setup has changed since this comparison. Compare again."


class ReportView(QWidget):
    """Shows the project's comparison: its baseline as A, and one other side as B."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._picked_key: str | None = None
        self.means = (FigureTile("A, per log"), FigureTile("B, per log"))
        self.gain = FigureTile("B − A, per log")
        self.volume_gain = FigureTile("B − A, by volume of log")
        self.recovery = FigureTile("Recovery")
        self.time = FigureTile("Time per log")
        self._figures = (
            *self.means,
            self.gain,
            self.volume_gain,
            self.recovery,
            self.time,
        )
        self.verdict = label("", wrap=True)
        self.notice = Notice()
        self.level = Choice(hint="The value of the setting that is shown as B")
        self.level.setMinimumContentsLength(20)
        self.gains = Plot(self._draw_gains, " ")
        self.logs = Listing(_LOG_HEADINGS, "Each log's two values show here.")
        self.patterns = PatternsView()
        self._patterns_title = ElidedLabel("", "title")
        self.inspect_button = button("Open in Inspect", self._open_in_inspect)
        self.differences = Listing(_DIFFERENCE_HEADINGS, "What differs shows here.")
        self.differences.setWordWrap(True)
        self.differences.setShowGrid(True)
        self.mixes = [
            Plot(partial(self._draw_mix, key), " ") for key in ("grade_mix", "size_mix")
        ]
        self.tabs = tabs(("What differs", "Grade mix", "Size mix"))
        self._lay_out()
        self.logs.chosen.connect(self._pick_log)
        self.logs.activated.connect(self._open_in_inspect)
        self.gains.clicked.connect(self._pick_point)
        self.level.currentIndexChanged.connect(self.show_report)
        self.show_report()

    def _lay_out(self) -> None:
        gains = Panel("Gain over the baseline", None, self.level)
        gains.add(self.gains, stretch=1)
        patterns = Panel(self._patterns_title, self.inspect_button)
        patterns.add(self.patterns, stretch=1)
        details = Panel(self.tabs)
        details.add(stacked(self.tabs, [self.differences, *self.mixes]), stretch=1)
        logs = Panel().add(self.logs)
        upper = splitter("compare.upper", [(gains, 590, 3), (logs, 430, 1)])
        lower = splitter("compare.lower", [(patterns, 590, 3), (details, 430, 1)])
        rows = splitter(
            "compare.rows", [(upper, 250, 1), (lower, 330, 1)], vertical=True
        )
        summary = Panel().add(row(*self._figures), self.verdict, self.notice)
        layout = column(summary, rows)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    @property
    def _comparison(self) -> Comparison | None:
        return self._document.project.comparison

    @property
    def _b_index(self) -> int:
        return int(self.level.key or 1)

    def _log_index(self, comparison: Comparison) -> int:
        """The log that the user picked, or else the one that B changes most."""
        keys = [log.key for log in comparison.logs]
        if self._picked_key in keys:
            return keys.index(self._picked_key)
        _, gains = plots.log_points(comparison, comparison.sides[self._b_index])
        return int(np.abs(gains).argmax())

    @property
    def shown_log(self) -> ComparedLog | None:
        comparison = self._comparison
        return comparison.logs[self._log_index(comparison)] if comparison else None

    def _pick_log(self, key: str) -> None:
        self._picked_key = key
        self.show_report()

    def _pick_point(self, x: float, y: float) -> None:
        if (comparison := self._comparison) is None:
            return
        if comparison.setting:
            level = comparison.level_unit.stored(x)
            distances = [abs((side.level or 0) - level) for side in comparison.sides]
            self.level.choose(str(np.argmin(distances)))
            return
        points = plots.log_points(comparison, comparison.sides[self._b_index])
        if (index := plots.clicked_point(self.gains, points, x, y)) is not None:
            self._pick_log(comparison.logs[index].key)

    def _open_in_inspect(self) -> None:
        if (log := self.shown_log) and self._document.log(log.key) is not None:
            self._bench.log_requested.emit(log.key)

    def show_report(self) -> None:
        comparison = self._comparison
        is_study = comparison is not None and bool(comparison.setting)
        self.level.setVisible(
            comparison is not None and (is_study or len(comparison.sides) > 2)
        )
        self.time.setVisible(not is_study)  # A study shares its maps between sides.
        for plot in (self.gains, *self.mixes):
            plot.refresh()
        if comparison is None:
            self._show_nothing()
            return
        order = [comparison.sides.index(side) for side in comparison.by_level]
        names = [comparison.side_name(side) for side in comparison.sides]
        self.level.fill((f"B: {names[i]}", str(i)) for i in order if i)
        a, b = comparison.sides[0], comparison.sides[self._b_index]
        self._show_figures(comparison, a, b)
        self._show_notice(comparison)
        unit = comparison.units.diameter

        def diameter(log: ComparedLog) -> float:
            return round(unit.number(log.diameter), unit.decimals)

        self.logs.fill(
            ListRow(
                log.key,
                (log.id, diameter(log), x, y, y - x),
                "Enter opens it in Inspect",
            )
            for log, x, y in zip(comparison.logs, a.values, b.values, strict=True)
        )
        rows = [
            (own[0], own[1], own[1 + self._b_index])
            for own in comparison.named_differences
        ]
        # Rows grow to hold long names and lengths, unless measuring them would stall.
        heights = self.differences.verticalHeader()
        modes = heights.ResizeMode
        is_few = len(rows) <= _MOST_MEASURED_ROWS
        heights.setSectionResizeMode(modes.ResizeToContents if is_few else modes.Fixed)
        self.differences.fill(
            ListRow(cells[0], cells, " · ".join(cells)) for cells in rows
        )
        self._show_patterns(comparison)

    def _show_nothing(self) -> None:
        for figure in self._figures:
            figure.set()
        self.verdict.setText(_INVITATION)
        self.notice.say("")
        self.level.fill(())
        self.logs.fill([])
        self.differences.fill([])
        self.inspect_button.setEnabled(False)
        self._patterns_title.setText("Patterns")
        self.patterns.show_message("A log's two patterns show here, side by side.")

    def _show_figures(self, comparison: Comparison, a: Side, b: Side) -> None:
        money = comparison.units.money
        for figure, side in zip(self.means, (a, b), strict=True):
            figure.set(money(side.mean, 2), comparison.side_name(side))
        detail = "" if b.margin is None else f"± {b.margin:.2f}"
        if a.mean > 0:
            detail += f" ({b.gain / a.mean:+.1%})"
        tone = "good" if b.gain > 0 else "bad"
        gain = f"{b.gain:+.2f} {comparison.units.currency}".rstrip()
        self.gain.set(gain, detail.strip(), tone if b.is_clear else "muted")
        self._show_volume_gain(comparison, b, tone if b.is_clear else "muted")
        self.recovery.set(f"{b.recovery:.1%}", f"for B; A has {a.recovery:.1%}")
        self.time.set(f"{b.seconds:.1f} s", f"for B; A takes {a.seconds:.1f} s")
        kind = sentence(f"the figures are {comparison.value_name}s")
        yearly = comparison.yearly_gain_text(b)
        a_year = f"The difference is {yearly} a year." if yearly else ""
        sentences = (
            comparison.verdict(b, "B", "A"),
            a_year,
            comparison.conclusion,
            kind,
        )
        self.verdict.setText(" ".join(filter(None, sentences)))

    def _show_volume_gain(self, comparison: Comparison, b: Side, tone: str) -> None:
        gain, _, margin = comparison.volume_gain_text(b).partition(" ")
        if gain:
            unit = comparison.units.solid_price.name
            self.volume_gain.set(gain, f"{margin} {unit}".strip(), tone)
        else:
            self.volume_gain.set()

    def _show_notice(self, comparison: Comparison) -> None:
        if comparison.setup is not None and self._document.is_outdated(
            comparison.setup
        ):
            self.notice.say(_OUTDATED, "warning")
        else:
            warnings = (*comparison.warnings, *at_level(comparison.notes, "warning"))
            text = " ".join((*warnings, *at_level(comparison.notes, "info")))
            self.notice.say(text, "warning" if warnings else "info")

    def _show_patterns(self, comparison: Comparison) -> None:
        log_index = self._log_index(comparison)
        log = comparison.logs[log_index]
        self.logs.choose(log.key)
        self.inspect_button.setEnabled(self._document.log(log.key) is not None)
        self._patterns_title.setText(f"Patterns of {log.id}")
        if not log.results:
            self.patterns.show_message("Compare again to see the two patterns.")
            return
        units = comparison.units
        patterns = []
        for letter, index in (("A", 0), ("B", self._b_index)):
            result = log.results[index]
            caption = (
                f"{letter}: {units.money(comparison.sides[index].values[log_index], 2)}"
            )
            if result.boards and result.placement is not None:
                caption += f", turned {result.placement.rotation:.4g}°"
            patterns.append(ShownPattern(caption, result.boards, log.ends[index]))
        self.patterns.show_patterns(patterns, comparison.grade_colours(log), units)

    def _draw_gains(self, plot: Plot) -> None:
        if (comparison := self._comparison) is None:
            plot.message = "What a change gains or loses shows here."
            return
        b = comparison.sides[self._b_index]
        if comparison.setting:
            plots.draw_study(plot, comparison, b)
        else:
            plots.draw_gains(plot, comparison, b, self._log_index(comparison))

    def _draw_mix(self, key: str, plot: Plot) -> None:
        if (comparison := self._comparison) is None:
            plot.message = "The volume of boards under A and under B shows here."
            return
        a, b = comparison.sides[0], comparison.sides[self._b_index]
        plots.draw_mix(plot, getattr(a, key), getattr(b, key), comparison.units)

"""Our figures beside the tally of a test sawing, and the setup that fits it."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from app.document.typed.draft import SetupDraft
from app.jobs.runner import Job, Lane
from app.library.table_panel import TablePanel
from app.tasks import calibrating
from app.widgets.controls import (
    Choice,
    button,
    column,
    holding,
    label,
    row,
    splitter,
    stacked,
    tabs,
)
from app.widgets.dialogs import TABLES
from app.widgets.drawing import pen
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench
from flo_core.studies.calibration import report
from flo_core.studies.calibration.data import UNTRIED, Calibration, Settings, TallyLine
from flo_core.support.errors import InputError
from flo_core.support.notes import at_level
from flo_core.support.units import Units

CALIBRATE = "calibrate"
_MOST_BARS = 14
_STEPS = (
    "List the logs of a test sawing in the project, choose the library that sawed them,"
    " paste the tally, and press Calibrate."
)
_CHANCE = "The scatter of one such sawing: one standard error"
_LINE_HEADINGS = (
    Heading("Boards", "Their value (EUR) 00"),
    Heading("Beyond chance"),
    Heading("Tally", "000,000.00", ",.2f"),
    Heading("The setup", "000,000.00", ",.2f"),
    Heading("±", "0,000.00", ",.2f", _CHANCE),
    Heading("Fitted", "000,000.00", ",.2f"),
    Heading("±", "0,000.00", ",.2f", _CHANCE),
)
_SETTING_HEADINGS = (
    Heading("Setting", "Size of generated knots 0"),
    Heading("Was", "000.00 mm"),
    Heading("Fitted", "000.00 mm"),
    Heading("Suits the tally"),
)


def _table_line(number: int, line: TallyLine, units: Units) -> ListRow:
    name, unit = report.line_name(line, units), report.line_unit(line, units)
    before, after = line.before, line.after
    figures = (line.tally, before.figure, before.chance, after.figure, after.chance)
    verdict, tone = "", ""
    if after.is_beyond_chance:
        verdict, tone = "after the fit", "bad"
    elif before.is_beyond_chance:
        verdict = "before the fit"
    numbers = (report.line_number(line, figure, units) for figure in figures)
    return ListRow(
        number, (f"{name} ({unit})" if unit else name, verdict, *numbers), "", tone
    )


class TallyPage(QWidget):
    """The tally is kept in the project. Its calibration lasts until that is closed."""

    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench, self._document, self._libraries = bench, bench.document, libraries
        self.calibration: Calibration | None = None
        self._made_from: tuple[object, ...] = ()
        self.tally = TablePanel(bench, "tally", "Tally")
        self.run_button = bench.run_button(
            "Calibrate",
            CALIBRATE,
            self.calibrate,
            "Saw the logs again, compare with the tally, and fit the setup (F5)",
        )
        self.use_button = button(
            "Use the fitted setup",
            self._use_fitted,
            "",
            "Change these settings only, and keep a copy of the setup as it is",
        )
        self.which_logs = label("", "muted")
        self.headline, self.findings = label(wrap=True), label(wrap=True)
        self.notice = Notice()
        self.settings = Listing(_SETTING_HEADINGS)
        self.table = Listing(_LINE_HEADINGS, _STEPS)
        self.plots = [
            Plot(partial(self._draw, kind), "m³") for kind in ("size", "grade")
        ]
        self.tabs = tabs(("By size", "By grade", "Table"), "tally.view")
        outcome = Panel().add(
            row(self.which_logs, None, self.use_button, self.run_button),
            self.notice,
            self.headline,
            self.settings,
            self.findings,
            self.tabs,
        )
        outcome.add(stacked(self.tabs, (*self.plots, self.table)), stretch=1)
        parts = [(self.tally, 480, 0), (holding(column(outcome)), 870, 1)]
        self.setLayout(row(splitter("tally.columns", parts)))
        self._document.replaced.connect(partial(self._take, None))

    def _inputs(self) -> tuple[object, ...]:
        project = self._document.project
        library = project.libraries.get(self._libraries.key)
        logs = [log.key for log in self._bench.chosen_logs()]
        return project.tally, logs, library and library.digest

    def calibrate(self) -> None:
        if (setup := self._bench.setup()) is None:
            return
        library = self._document.project.libraries.get(self._libraries.key)
        logs = self._bench.chosen_logs()
        try:
            tally = self.tally.records()
            if not (library and logs and tally):
                raise InputError(_STEPS)
        except InputError as error:
            self._bench.say(str(error), "error")
            return
        inputs = self._inputs()

        def finish(outcome: tuple[Calibration | None, list[str]]) -> None:
            calibration, warnings = outcome
            if calibration is not None:
                self._made_from = inputs
                self._take(calibration)
            self._bench.warn(warnings)

        task = partial(
            calibrating.calibrate, setup, logs, library, tally, self._bench.scheduler
        )
        self._bench.runner.start(
            Job(CALIBRATE, task, Lane.WORK, "Calibrating", on_done=finish)
        )

    def _take(self, calibration: Calibration | None) -> None:
        self.calibration = calibration
        self.show_project()

    def _is_of(self, part: str) -> bool:
        """Whether the project has the calibration's ``setup``, or its ``fitted``."""
        own = self.calibration
        return own is not None and not self._document.is_outdated(getattr(own, part))

    def _use_fitted(self) -> None:
        if self.calibration is None or (setup := self._bench.setup()) is None:
            return
        fitted = Settings.of(self.calibration.fitted).applied(setup)
        stack = self._document.undo_stack
        stack.beginMacro("Use the fitted setup")
        self._document.keep_setup(setup, f"{setup.name or 'Setup'}, before calibration")
        self._document.edit_draft("Use the fitted setup", SetupDraft.of(fitted))
        stack.endMacro()
        self._bench.say("The setup is fitted. Libraries and plans must be made again.")

    def export(self) -> None:
        if self.calibration is None:
            self._bench.say(
                "There is no calibration yet. Press F5 to make one.", "warning"
            )
            return
        units = self._document.project.setup.units
        shown = replace(
            self.calibration, setup=replace(self.calibration.setup, units=units)
        )
        self._bench.export(
            "Export calibration",
            "test sawing",
            {**TABLES, "Picture": [".png", ".pdf", ".svg"]},
            partial(calibrating.write_calibration, shown),
        )

    def show_project(self) -> None:
        project, own = self._document.project, self.calibration
        units = project.setup.display
        self.tally.sheet.records.show_rows(project.tally)
        self.which_logs.setText(f"The test sawing: {self._bench.chosen_logs_text()}")
        has_inputs = self._inputs() == self._made_from
        self.use_button.setEnabled(has_inputs and self._is_of("setup"))
        if own is None or (
            has_inputs and (self._is_of("setup") or self._is_of("fitted"))
        ):
            warnings = at_level(own.notes if own else [UNTRIED], "warning")
            self.notice.say(" ".join(warnings), "warning")
        else:
            text = (
                "Outdated: the tally, the logs, the library or the setup has changed."
            )
            self.notice.say(f"{text} Calibrate again.", "warning")
        self.headline.setText("\n".join(report.headline(own)) if own else "")
        said = [*report.findings(own), *at_level(own.notes, "info")] if own else []
        self.findings.setText(" ".join(said))
        settings = own.settings if own else ()
        self.settings.fill(
            ListRow(s.key, report.setting_cells(s, units)) for s in settings
        )
        self.settings.fit_height(len(settings))
        for widget in (self.headline, self.settings, self.findings):
            widget.setVisible(own is not None)
        lines = own.lines if own else ()
        self.table.fill(_table_line(n, line, units) for n, line in enumerate(lines))
        for plot in self.plots:
            plot.refresh()

    def showEvent(self, event: object) -> None:
        self.show_project()  # The choice of logs is no part of the project.

    def _draw(self, kind: str, plot: Plot) -> None:
        if self.calibration is None:
            plot.message = _STEPS
            return
        units = self._document.project.setup.display
        number = units.board_volume.number
        lines = [line for line in self.calibration.lines if line.kind == kind]
        lines = sorted(lines, key=lambda own: -max(own.tally, own.before.figure))
        plot.x_title = units.board_volume.name
        if len(lines) > _MOST_BARS:
            plot.x_title += f", of the {_MOST_BARS} largest sizes"
            del lines[_MOST_BARS:]
        heights = [-float(n) for n in range(len(lines))]
        widths = [number(line.tally) for line in lines]
        plot.bars(colours().border, x0=0, width=widths, y=heights, height=0.8)
        before, after = (
            pen(c, 1.6) for c in (report.BEFORE_COLOUR, report.AFTER_COLOUR)
        )
        for line, y in zip(lines, heights, strict=True):
            for ours, stroke, at in (
                (line.before, before, y + 0.2),
                (line.after, after, y - 0.2),
            ):
                middle, reach = number(ours.figure), 2 * number(ours.chance)
                plot.line([max(0, middle - reach), middle + reach], [at, at], stroke)
                plot.line([middle], [at], stroke, dots=6)
        names = [report.line_name(line, units) for line in lines]
        plot.name_rows(list(zip(heights, names, strict=True)), 90)
        plot.keys = [
            ("The tally", colours().border),
            ("The setup, ± chance", before),
            ("The fitted setup", after),
        ]

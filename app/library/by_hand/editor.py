"""Editing or building a fixed pattern by hand, checked as it changes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from app.library.by_hand.notation_fields import NotationFields
from app.library.pattern_picture import PatternPicture, in_class
from app.widgets.controls import (
    Choice,
    Number,
    button,
    column,
    holding,
    label,
    restyle,
    row,
    scrolling,
    tool,
)
from app.widgets.dialogs import FormDialog
from app.widgets.measure import Measure
from app.wording import and_more, section_name
from flo_core.grading.checkers.ideal_checker import broken_limit_notes, broken_limits
from flo_core.icpp.by_hand import BoardRun, board_runs, lay_out, most_cuts
from flo_core.icpp.problem import priced_items
from flo_core.icpp.typed import typed_pattern
from flo_core.model.library import (
    FixedPattern,
    Library,
    LibraryEntry,
    circle_volume,
    ideal_worth,
)
from flo_core.model.library.output import per_length_text, per_length_unit
from flo_core.model.notation import PatternText, parse_pattern, write_pattern
from flo_core.model.pattern import Cut
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.wording import sentence


class _RunRow(NamedTuple):
    widget: QWidget
    cut: Choice
    section: Choice
    boards: Number


def _cut_name(cut: Cut, index: int) -> str:
    return f"{cut.capitalize()} cut {index + 1}"


class PatternEditor(FormDialog):
    """A pattern as it is written, and as a row for each run of like boards.

    Either may be changed. With `is_own`, it is for a table of the mill's own patterns.
    """

    def __init__(
        self,
        parent: QWidget,
        library: Library,
        diameter: float,
        pattern: FixedPattern,
        keep: Callable[[float, FixedPattern], object],
        is_own: bool = False,
    ) -> None:
        self._library = library
        self._for_logs = is_own or library.is_from_logs
        self._pattern = replace(pattern, simulated=None, promised=None)
        self.diameter = Measure(
            diameter, (20, MAX_LOG_DIAMETER), "mm", decimals=1, step=10
        )
        self.diameter.show_in(library.setup.display.size)
        # The classes of a library from logs are those of its sorting.
        self.diameter.setEnabled(is_own or not library.is_from_logs)
        self.written = NotationFields(library.setup.display, self._for_logs)
        self.rows: list[_RunRow] = []
        self._list = column()
        self.picture = PatternPicture()
        self.verdict = label("", wrap=True)
        self.verdict.setMinimumHeight(3 * self.verdict.fontMetrics().height())
        self.add_button = button("Add boards", self._add_next, "add")
        left = column(
            row(label("From" if self._for_logs else "Diameter"), self.diameter, None),
            self.written,
            row(label("The same, cut by cut", "muted"), None, self.add_button),
            scrolling(column(self._list, None)),
            self.verdict,
        )
        left.setStretch(3, 1)
        content = row(left, self.picture, gap=14)
        content.setStretch(0, 1)
        content.setStretch(1, 1)
        purpose = (
            "Type the pattern in nominal sizes, or list what each cut holds. It is"
            " checked at every change."
        )
        super().__init__(
            parent,
            "Pattern by hand",
            purpose,
            content,
            "Keep this pattern",
            lambda: keep(self.diameter.value(), self._pattern),
        )
        self.resize(900, 600)
        counts = most_cuts(library.setup, self._for_logs)
        self._sections = {
            str(i.product.section): i.product.section
            for i in priced_items(library.setup, library.grade)
        }
        roles = {section.role for section in self._sections.values()}
        self._cuts = {
            _cut_name(cut, index): (cut, index)
            for cut, count in counts.items()
            for index in range(count)
            if ("main" if cut == "main" else "side") in roles
        }
        self._is_typed = False
        self._list_runs(pattern)
        self.written.typed.connect(self._read)
        self.diameter.valueChanged.connect(
            lambda: self._read() if self._is_typed else self._judge()
        )
        if pattern.for_logs and pattern.boards:
            self._write(pattern)
            self._show([])
        else:
            self._judge()
        self.written.fields["first_saw"].setFocus()

    def _list_runs(self, pattern: FixedPattern) -> None:
        for run_row in self.rows:
            run_row.widget.hide()
            run_row.widget.deleteLater()
        self.rows = []
        runs = board_runs(pattern.boards)
        for run in runs:  # A mill's own pattern may have more cuts than the line.
            self._cuts[_cut_name(run.cut, run.cut_index)] = (run.cut, run.cut_index)
        for run in runs:
            self._add(_cut_name(run.cut, run.cut_index), str(run.section), run.boards)

    def _write(self, pattern: FixedPattern) -> None:
        setup, bare = self._library.setup, pattern.open_widths
        text = write_pattern(pattern.boards, setup, None, True, bare) or PatternText()
        self.written.show_text(text if self._for_logs else text._replace(offsets=""))

    def _read(self) -> None:
        """Take the pattern as it is typed. A class keeps one that breaks a limit."""
        setup, diameter = self._library.setup, self.diameter.value()
        self._is_typed = True
        try:
            cuts = parse_pattern(self.written.text, setup)
            typed = typed_pattern(setup, diameter, cuts, self._pattern.side_boards)
            if self._for_logs:
                self._pattern, faults = typed, list[str]()
            else:
                runs, grade = board_runs(typed.boards), self._library.grade
                self._pattern, faults = lay_out(setup, diameter, runs, grade)
        except InputError as error:
            self._say(sentence(str(error)), "bad")
            self.confirm.setEnabled(False)
        else:
            self._list_runs(typed)
            self._show(faults)

    def _add_next(self) -> None:
        used = {run_row.cut.key for run_row in self.rows}
        self._add(next((name for name in self._cuts if name not in used), ""), "", 1)
        self._judge()

    def _add(self, cut_name: str, section_key: str, boards: int) -> None:
        cut = Choice((name, name) for name in self._cuts)
        section = Choice()
        count = Number(boards, (1, 100), hint="How many boards")
        remove = tool("close", "Remove these boards")
        cut.choose(cut_name)
        layout = row(cut, section, count, remove)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        run_row = _RunRow(holding(layout), cut, section, count)
        self._list_sections(run_row, section_key)
        self.rows.append(run_row)
        self._list.addWidget(run_row.widget)
        cut.currentIndexChanged.connect(
            lambda: self._list_sections(run_row, section.key)
        )
        for signal in (
            cut.currentIndexChanged,
            section.currentIndexChanged,
            count.valueChanged,
        ):
            signal.connect(self._judge)
        remove.clicked.connect(lambda: self._remove(run_row))

    def _list_sections(self, run_row: _RunRow, chosen: str) -> None:
        cut, _ = self._cuts.get(run_row.cut.key, ("main", 0))
        role = "main" if cut == "main" else "side"
        sizes = (
            (section_name(self._library.setup, section), key)
            for key, section in self._sections.items()
            if section.role == role
        )
        run_row.section.fill(sizes, chosen)

    def _remove(self, run_row: _RunRow) -> None:
        self.rows.remove(run_row)
        run_row.widget.deleteLater()
        self._judge()

    def _passing_text(self, diameter: float) -> str:
        setup, pattern = self._library.setup, self._pattern
        if pattern.for_logs:
            broken = broken_limit_notes(setup, pattern.boards)
            verdict = (
                [*broken, "It is kept and marked."]
                if broken
                else ["The line can saw it."]
            )
            return " ".join([*verdict, "Saw the logs shows its grades and value."])
        units = setup.display
        worth = per_length_text(units, ideal_worth(setup, diameter, pattern.boards))
        text = (
            f"It passes the checker: {worth} {per_length_unit(units)}, recovery"
            f" {pattern.volume / circle_volume(diameter):.1%}. It fits logs from"
            f" {units.size.text(pattern.smallest_diameter)}."
        )
        return " ".join([text, *broken_limit_notes(setup, pattern.boards)])

    def _judge(self) -> None:
        library = self._library
        diameter = self.diameter.value()
        runs = [
            BoardRun(
                *self._cuts[run_row.cut.key],
                self._sections[run_row.section.key],
                int(run_row.boards.value()),
            )
            for run_row in self.rows
            if run_row.section.key
        ]
        self._pattern, faults = lay_out(
            library.setup, diameter, runs, library.grade, self._for_logs
        )
        self._is_typed = False
        self._write(self._pattern)
        self._show(faults)

    def _say(self, text: str, role: str) -> None:
        self.verdict.setText(text)
        restyle(self.verdict, "role", role)

    def _show(self, faults: Sequence[str]) -> None:
        library, diameter = self._library, self.diameter.value()
        boards = self._pattern.boards
        entry = library.class_of(diameter) if self._pattern.for_logs else None
        if entry is None or entry.diameter != diameter:
            entry = LibraryEntry(diameter, self._pattern)
        self.picture.show_pattern(
            in_class(library, entry, self._pattern), library.setup
        )
        if faults:
            more = and_more(len(faults), "fault")
            text = f"It fails the checker. {sentence(faults[0])}{more}"
        else:
            text = self._passing_text(diameter)
        is_marked = self._for_logs and broken_limits(library.setup, boards)
        if boards:
            self._say(text, "bad" if faults else "warning" if is_marked else "good")
        else:
            self._say("Type a pattern, or add boards.", "muted")
        self.confirm.setEnabled(bool(boards) and not faults)

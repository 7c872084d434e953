"""Editing or building an ideal pattern by hand, checked as it changes."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QWidget

from app.library.gallery import PatternPicture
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
from app.wording import and_more, sentence, size_text
from flo_core.icpp.by_hand import BoardRun, board_runs, lay_out
from flo_core.icpp.problem import priced_items
from flo_core.model import palette
from flo_core.model.library import IdealPattern, Library, circle_volume
from flo_core.model.limits import MAX_LOG_DIAMETER
from flo_core.model.pattern import Cut


class _RunRow(NamedTuple):
    widget: QWidget
    cut: Choice
    section: Choice
    boards: Number


class PatternEditor(FormDialog):
    """A row for each run of like boards. The boards are placed for the user."""

    def __init__(
        self,
        parent: QWidget,
        library: Library,
        diameter: float,
        pattern: IdealPattern,
        keep: Callable[[float, IdealPattern], object],
    ) -> None:
        self._library, self._pattern = library, pattern
        self.diameter = Number(
            diameter, (20, MAX_LOG_DIAMETER), "mm", decimals=1, step=10
        )
        self.rows: list[_RunRow] = []
        self._list, self._picture = column(), PatternPicture()
        self.verdict = label("", wrap=True)
        self.verdict.setMinimumHeight(3 * self.verdict.fontMetrics().height())
        self.add_button = button("Add boards", self._add_next, "add")
        left = column(
            row(label("Diameter"), self.diameter, None, self.add_button),
            scrolling(column(self._list, None)),
            self.verdict,
        )
        left.setStretch(1, 1)
        content = row(left, self._picture, gap=14)
        content.setStretch(0, 1)
        content.setStretch(1, 1)
        purpose = (
            "List what each cut holds; side cuts count outwards. The boards are"
            " placed to fit, and checked at every change."
        )
        super().__init__(
            parent,
            "Pattern by hand",
            purpose,
            content,
            "Keep this pattern",
            lambda: keep(self.diameter.value(), self._pattern),
        )
        self.resize(860, 520)
        limits = library.setup.icpp
        counts: dict[Cut, int] = {"main": limits.main_cuts[1]}
        counts |= dict.fromkeys(("left", "right"), len(limits.boards_per_vertical_cut))
        counts |= dict.fromkeys(
            ("bottom", "top"), len(limits.boards_per_horizontal_cut)
        )
        self._sections = {
            str(i.product.section): i.product.section
            for i in priced_items(library.setup, library.grade)
        }
        roles = {section.role for section in self._sections.values()}
        self._cuts = {
            f"{cut.capitalize()} cut {index + 1}": (cut, index)
            for cut, count in counts.items()
            for index in range(count)
            if ("main" if cut == "main" else "side") in roles
        }
        for run in board_runs(pattern.boards):
            self._add(
                f"{run.cut.capitalize()} cut {run.cut_index + 1}",
                str(run.section),
                run.boards,
            )
        self.diameter.valueChanged.connect(self._judge)
        self._judge()

    def _add_next(self) -> None:
        used = {own.cut.key for own in self.rows}
        self._add(next((name for name in self._cuts if name not in used), ""), "", 1)
        self._judge()

    def _add(self, cut_name: str, section_name: str, boards: int) -> None:
        cut, section = Choice((name, name) for name in self._cuts), Choice()
        count = Number(boards, (1, 100), hint="How many boards")
        remove = tool("close", "Remove these boards")
        cut.choose(cut_name)
        layout = row(cut, section, count, remove)
        layout.setStretch(0, 1)
        layout.setStretch(1, 1)
        own = _RunRow(holding(layout), cut, section, count)
        self._list_sections(own, section_name)
        self.rows.append(own)
        self._list.addWidget(own.widget)
        cut.currentIndexChanged.connect(lambda: self._list_sections(own, section.key))
        for signal in (
            cut.currentIndexChanged,
            section.currentIndexChanged,
            count.valueChanged,
        ):
            signal.connect(self._judge)
        remove.clicked.connect(lambda: self._remove(own))

    def _list_sections(self, own: _RunRow, chosen: str) -> None:
        role = "main" if own.cut.key.startswith("Main") else "side"
        own.section.fill(
            (
                (size_text(s.thickness, s.width), key)
                for key, s in self._sections.items()
                if s.role == role
            ),
            chosen,
        )

    def _remove(self, own: _RunRow) -> None:
        self.rows.remove(own)
        own.widget.deleteLater()
        self._judge()

    def _judge(self) -> None:
        library, diameter = self._library, self.diameter.value()
        runs = [
            BoardRun(
                *self._cuts[own.cut.key],
                self._sections[own.section.key],
                int(own.boards.value()),
            )
            for own in self.rows
            if own.section.key
        ]
        boards, faults = lay_out(library.setup, diameter, runs, library.grade)
        self._pattern = pattern = IdealPattern(boards)
        self._picture.show_pattern(
            diameter, boards, palette.grade_colours(library.setup)
        )
        text = (
            f"It passes the checker: value {pattern.value:.3f} per m, yield"
            f" {pattern.volume / circle_volume(diameter):.1%}. It fits logs from"
            f" {pattern.smallest_diameter:g} mm."
        )
        if faults:
            more = and_more(len(faults), "fault")
            text = f"It fails the checker. {sentence(faults[0])}{more}"
        self.verdict.setText(text if boards else "Add boards to begin.")
        restyle(
            self.verdict, "role", "bad" if faults else "good" if boards else "muted"
        )
        self.confirm.setEnabled(bool(boards) and not faults)

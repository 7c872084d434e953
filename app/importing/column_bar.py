"""A table's headings, each over a choice of its meaning and one of its unit."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from app.tasks.tables import ShownColumn
from app.widgets.controls import Choice, tip
from flo_core.io.tables.choices import IGNORE
from flo_core.io.tables.reading.columns import Column
from flo_core.support.units.unit import units_of

_MEANING, _UNIT = 0, 1


class ColumnBar(QTableWidget):
    """Its first column stands over the rows' tick boxes, and its last over remarks."""

    chosen = Signal(int, str)  # A column's number from 1, and a choice for it.

    def __init__(self, columns: Sequence[Column]) -> None:
        super().__init__(2, 2)
        self._columns = {column.name: column for column in columns}
        self.meanings: list[Choice] = []
        self.units: list[Choice] = []
        self.setVerticalHeaderLabels(["Meaning", "Unit"])
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setHighlightSections(False)
        self.verticalHeader().setHighlightSections(False)
        line = self.fontMetrics().height() + 13
        self.verticalHeader().setDefaultSectionSize(line)
        self.horizontalHeader().setFixedHeight(line)
        self.setFixedHeight(3 * line + 2 * self.frameWidth())

    def _make_choices(self, count: int) -> None:
        meanings = [("Not used", IGNORE)]
        meanings += [(c.title.capitalize(), name) for name, c in self._columns.items()]
        meanings += [
            (
                f"{own.title} by {self._columns[name].title}".capitalize(),
                f"{own.name} by {name}",
            )
            for own in self._columns.values()
            for name in own.across
            if name in self._columns
        ]
        self.setColumnCount(0)
        self.setColumnCount(count + 2)
        self.meanings = [Choice(meanings) for _ in range(count)]
        self.units = [Choice() for _ in range(count)]
        for position in range(count):
            meaning, unit = self.meanings[position], self.units[position]
            self.setCellWidget(_MEANING, position + 1, meaning)
            self.setCellWidget(_UNIT, position + 1, unit)
            meaning.activated.connect(partial(self._on_meaning, position))
            unit.activated.connect(partial(self._on_unit, position))

    def _on_meaning(self, position: int, _index: int) -> None:
        self.chosen.emit(position + 1, self.meanings[position].key)

    def _on_unit(self, position: int, _index: int) -> None:
        choice = f"{self.meanings[position].key}:{self.units[position].key}"
        self.chosen.emit(position + 1, choice.removesuffix(":"))

    def _show_unit(self, choice: Choice, shown: ShownColumn, chosen: str) -> None:
        column = self._columns.get(shown.meaning.partition(" by ")[0])
        names = [u.name for u in units_of(column.quantity) if u.name] if column else []
        choice.setEnabled(bool(names))
        if not names:
            choice.fill([])
            return
        automatic = f"{shown.unit}, assumed" if shown.is_assumed else shown.unit
        if chosen:
            automatic = "As in the table"
        choice.fill([(automatic or "Choose…", ""), *((n, n) for n in names)], chosen)

    def show_columns(
        self,
        columns: Sequence[ShownColumn],
        choices: Mapping[str | int, str],
        asked: Collection[int],
    ) -> None:
        """`asked` are the positions of the columns that a question is about."""
        if len(columns) != len(self.meanings):
            self._make_choices(len(columns))
        headings = [c.heading or f"Column {n}" for n, c in enumerate(columns, 1)]
        for index, heading in enumerate(["Use", *headings, "Remark"]):
            mark = "? " if index - 1 in asked else ""
            item = QTableWidgetItem(mark + " ".join(heading.split()))
            item.setToolTip(tip(heading))
            self.setHorizontalHeaderItem(index, item)
        for position, shown in enumerate(columns):
            self.meanings[position].choose(shown.meaning or IGNORE)
            self.meanings[position].setAccessibleName(
                f"Meaning of {headings[position]}"
            )
            self.units[position].setAccessibleName(f"Unit of {headings[position]}")
            _, _, unit = choices.get(position + 1, "").partition(":")
            self._show_unit(self.units[position], shown, unit)

"""A log yard, orders or a tally, as a table to type in."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from app.document.typed.fields import ORDER, TALLY_ROW, YARD
from app.document.typed.rows import TypedRow
from app.importing.dialog import Use, open_preview
from app.importing.pasting import is_whole_table
from app.tasks.tables import Preview
from app.widgets.controls import tool
from app.widgets.dialogs import READABLE_TABLES
from app.widgets.panels import Panel
from app.widgets.record_sheet import RecordModel, RecordSheet
from app.workspace import Bench
from flo_core.io.tables.reading.reader import Pasted, Source
from flo_core.support.errors import InputError
from flo_core.support.wording import counted


class TablePanel(Panel):
    """The yard, the orders or the tally: `part` names the project's field."""

    def __init__(self, bench: Bench, part: str, title: str, *tools: QWidget) -> None:
        records = RecordModel(
            {"yard": YARD, "orders": ORDER, "tally": TALLY_ROW}[part],
            lambda step, rows: bench.document.edit(step, **{part: rows}),
        )
        sheet = RecordSheet(
            records, "Paste a table from Excel, import a file, or add rows."
        )
        super().__init__(
            title,
            None,
            *tools,
            tool("add", "Add a row", sheet.add_row),
            tool("remove", "Remove the selected rows", sheet.remove_rows),
            tool("paste", "Paste from Excel (Ctrl+V)", sheet.paste),
            tool("import", "Import XLSX or CSV", self._import),
        )
        self._bench = bench
        self._part = part
        self.title = title
        self.sheet = sheet
        sheet.take_table = self._take_table
        self.add(sheet, stretch=1).add(sheet.explanation)
        bench.document.changed.connect(self._show_units)

    def _show_units(self, changed: frozenset[str]) -> None:
        if "draft" in changed:
            self.sheet.records.show_units(self._bench.document.project.draft.display)

    def _take_table(self, text: str) -> bool:
        if is_table := is_whole_table(text):
            self._preview(Pasted(text))
        return is_table

    def _import(self) -> None:
        title = f"Import {self.title.lower()}"
        for path in self._bench.files.files(title, READABLE_TABLES):
            self._preview(path)

    def _preview(self, source: Source) -> None:
        records = self.sheet.records

        def take(kept: tuple[TypedRow, ...], preview: Preview) -> None:
            rows = map(records.form.row_of, preview.records or ())
            self._bench.document.edit(
                f"Import {self._part}", **{self._part: (*kept, *rows)}
            )

        own = counted(len(records.rows), "row")
        if records.rows:
            uses = [
                Use(
                    "Add", f"Keep the {own}, and add these", partial(take, records.rows)
                ),
                Use("Replace", f"Remove the {own}, and take these", partial(take, ())),
            ]
        else:
            uses = [Use("Import", "Take the rows as they are shown", partial(take, ()))]
        open_preview(self, self._bench, self._part, source, uses)

    def records(self) -> list[Any]:
        """Raises `InputError` at the first cell at fault."""
        self.sheet.commit()
        model = self.sheet.records
        for number, row in enumerate(model.rows, 1):
            for column, fault in row.faults.items():
                heading = model.form.fields[column].label.lower()
                raise InputError(fault, f"{self.title}, row {number}, {heading}")
        return [row.record for row in model.rows]

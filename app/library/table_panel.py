"""The log yard or the orders of a plan, as a table to type in."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from app.document.fields import ORDER, YARD
from app.jobs.runner import Job, Lane
from app.tasks import tables
from app.widgets.controls import tool
from app.widgets.dialogs import READABLE_TABLES
from app.widgets.panels import Panel
from app.widgets.record_sheet import RecordModel, RecordSheet, has_headings
from app.workspace import Bench
from flo_core.support.errors import InputError


class TablePanel(Panel):
    """The yard or the orders: `part` names the project's field."""

    def __init__(self, bench: Bench, part: str, title: str, *tools: QWidget) -> None:
        records = RecordModel(
            YARD if part == "yard" else ORDER,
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

    def _take_table(self, text: str) -> bool:
        heading = "length" if self._part == "yard" else "width"
        if is_table := has_headings(text, heading):
            self._read(text)
        return is_table

    def _import(self) -> None:
        for path in self._bench.files.files(
            f"Import {self.title.lower()}", READABLE_TABLES
        ):
            self._read(path)

    def _read(self, source: Path | str) -> None:
        def take(table: tables.Rows) -> None:
            self._bench.document.edit(
                f"Import {self._part}", **{self._part: table.rows}
            )
            self._bench.warn(table.warnings)

        task = partial(tables.read_plan_rows, self._part, source)
        self._bench.runner.start(
            Job(self._part, task, Lane.FILES, "Reading the table", on_done=take)
        )

    def records(self) -> list[Any]:
        """Raises `InputError` at the first cell at fault."""
        self.sheet.commit()
        model = self.sheet.records
        for number, row in enumerate(model.rows, 1):
            for column, fault in row.faults.items():
                heading = model.form.fields[column].label.lower()
                raise InputError(fault, f"{self.title}, row {number}, {heading}")
        return [row.record for row in model.rows]

"""The list of the project's logs."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from app.document.document import Document
from app.document.project import LogEntry, headline_value
from app.widgets.controls import label, tool
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Panel
from flo_core.support.wording import counted

_HEADINGS = (
    Heading("Log"),
    Heading("Ø", "000", ".0f", "At the small end, in mm"),
    Heading(
        "Value",
        "00.00",
        ".2f",
        "Expected value where the setup states its errors, else nominal. In brackets"
        " if outdated.",
    ),
)


class _Outdated(float):
    """Sorts as a number, and shows in brackets."""

    def __format__(self, spec: str) -> str:
        return f"({super().__format__('.1f')})"


class LogPanel(Panel):
    def __init__(self, document: Document) -> None:
        title = label("Logs", "title")
        add = tool("add", "Add logs")
        more = tool("more", "Run all logs, export, remove")
        super().__init__(title, None, add, more)
        self._document = document
        self._title = title
        self.add_button = add
        self.more_button = more
        self.filter = QLineEdit(placeholderText="Filter", clearButtonEnabled=True)
        self.list = Listing(_HEADINGS, "No logs.")
        self.list.setSelectionMode(self.list.SelectionMode.ExtendedSelection)
        self.list.setTextElideMode(self.list.textElideMode().ElideLeft)
        self.add(self.filter).add(self.list, stretch=1)
        self.body.setContentsMargins(6, 6, 6, 6)
        self.setMinimumWidth(190)
        # Results can arrive faster than a long list is worth refilling.
        self._later = QTimer(self, singleShot=True, interval=150)
        self._later.timeout.connect(self.fill)
        self.filter.textChanged.connect(self.fill)
        document.changed.connect(self._on_change)

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"logs", "results", "setup"} and not self._later.isActive():
            self._later.start()

    def _line(self, entry: LogEntry) -> Line:
        sawn = self._document.project.results.get(entry.key)
        value = None
        tone = "bad" if entry.fault else ""
        hint = entry.fault or entry.name
        if sawn is not None:
            value = headline_value(sawn.result)
            if self._document.is_outdated(sawn.setup):
                value = _Outdated(value)
                hint = f"{hint}\nThe setup has changed since its search."
        return Line(entry.key, (entry.name, entry.diameter, value), hint, tone)

    def fill(self) -> None:
        self._later.stop()
        logs = self._document.project.logs
        wanted = self.filter.text().casefold()
        self.list.fill(
            self._line(entry) for entry in logs if wanted in entry.name.casefold()
        )
        self._title.setText(counted(len(logs), "log") if logs else "Logs")

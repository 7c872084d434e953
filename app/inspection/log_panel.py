"""The list of the project's logs, with its filter and its totals."""

import textwrap

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLineEdit

from app.document.log_figures import leading_name, log_figures, settled_figure
from app.document.log_filter import FIGURES, LogFilter
from app.document.project import LogEntry
from app.inspection.log_totals import LogTotals
from app.widgets.controls import label, restyle, tip, tool
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import Panel
from app.workspace import Bench
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from flo_core.support.wording import counted, sentence

_FILTER_HINT = (
    "Words are looked for in the name and the species. >300 and 200..250 are about the"
    " diameter. Name any other figure, as in length>4.5, sweep<5, recovery>60, value>10"
    " or m3>50 for the value per m³."
)
_HEADING_LETTERS = 9  # in a line
_BY_HAND = " ✎"
_NO_KNOTS = " ⚠"


def _headings(name: str, units: Units) -> list[Heading]:
    """The log's name, its species and `FIGURES`, of which `name` is the value's."""
    diameter, sweep = units.diameter, units.sweep
    volume = units.solid_volume.name
    recovery = Heading("Recovery\n%", "00.0", ".1f", "The boards' share of the log")
    if units.is_inches:
        hint = "Board feet for each cubic foot of log"
        recovery = Heading("Recovery\nbd ft/ft³", "00.00", ".2f", hint)
    return [
        Heading("Log", hint=f"{_BY_HAND} Changed by hand\n{_NO_KNOTS} No knot data"),
        Heading("Species", "spruce"),
        Heading(
            f"Ø\n{diameter.name}", "000", f".{diameter.decimals}f", "At the small end"
        ),
        Heading(f"Length\n{units.log_length.name}", "00.00", ".2f"),
        Heading(
            f"Sweep\n{sweep.name}", "00.0", f".{sweep.decimals}f", "Its bow, by length"
        ),
        recovery,
        Heading(
            textwrap.fill(units.money_heading(name), _HEADING_LETTERS),
            "was 00.00",
            ".2f",
            "It says 'was' if the setup has changed since the search",
        ),
        Heading(f"Value\nper {volume}", "000.00", ".2f", f"{name} per {volume} of log"),
    ]


# As the list grows wider, these columns come into view in turn.
_OPTIONAL_COLUMNS = (3, 5, 7, 1, 4)


class _Outdated(float):
    """Sorts as a number, and says that it is past. Brackets would read as a loss."""

    def __format__(self, spec: str) -> str:
        return f"was {super().__format__(spec)}"


class LogPanel(Panel):
    def __init__(self, bench: Bench) -> None:
        title = label("Logs", "title")
        add = tool("add", "Add logs")
        widen = tool("columns", "Show all columns: species, length, sweep, recovery")
        more = tool("more", "Run, export or remove the selected or filtered logs")
        super().__init__(title, None, add, widen, more)
        self._document = bench.document
        self._choice = bench.choice
        self._title = title
        self.add_button = add
        self.widen_button = widen
        self.more_button = more
        widen.setCheckable(True)
        self.filter = QLineEdit(clearButtonEnabled=True)
        self.filter.setPlaceholderText("Filter, as in: pine >300")
        self.filter.setToolTip(tip(_FILTER_HINT))
        self.filter_fault = label("", "bad", wrap=True)
        self.filter_fault.hide()
        self.list = Listing(self._headings(), "No logs.")
        self.list.show_as_room_allows(_OPTIONAL_COLUMNS)
        self.list.setSelectionMode(self.list.SelectionMode.ExtendedSelection)
        self.list.setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.totals = LogTotals(bench)
        self.add(self.filter, self.filter_fault).add(self.list, stretch=1)
        self.add(self.totals)
        self.body.setContentsMargins(6, 6, 6, 6)
        self.setMinimumWidth(190)
        # Results can arrive faster than a long list is worth refilling.
        self._later = QTimer(self, singleShot=True, interval=150)
        self._later.timeout.connect(self.fill)
        self.filter.textChanged.connect(self._apply_filter)
        self.list.selectionModel().selectionChanged.connect(self._on_selection)
        self._document.changed.connect(self._on_change)
        self._document.replaced.connect(self.filter.clear)

    def _headings(self) -> list[Heading]:
        """The figure that leads is named as the results on the list have it."""
        project = self._document.project
        names = set()
        for entry in project.logs:
            sawn = project.results.get(entry.key)
            if sawn and sawn.shown and self._document.has_current_result(entry.key):
                figure = settled_figure(sawn.shown, sawn)
                names.add(figure.name if figure else leading_name(sawn.setup))
        if len(names) > 1:  # Only some logs' figures are averages.
            names = {name.lower().removeprefix("expected ") for name in names}
        name = " or ".join(sorted(names)).capitalize() or leading_name(project.setup)
        return _headings(name, project.setup.display)

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"logs", "results", "setup"} and not self._later.isActive():
            self._later.start()

    def _on_selection(self) -> None:
        self._choice.select(self.list.selected_keys)
        self._show_title()
        self.totals.refresh()

    def _apply_filter(self, text: str) -> None:
        """One that cannot be read says why, and leaves the last good one at work."""
        fault = ""
        try:
            self._choice.set_filter(LogFilter.parse(text))
        except InputError as error:
            fault = sentence(str(error))
        restyle(self.filter, "faulty", bool(fault))
        self.filter_fault.setText(fault)
        self.filter_fault.setVisible(bool(fault))
        self.fill()

    def _line(self, entry: LogEntry) -> ListRow:
        sawn = self._document.project.results.get(entry.key)
        figures = log_figures(entry, sawn, self._document.project.setup.display)
        name = entry.name
        tone = "bad" if entry.fault else ""
        hints = [entry.fault or entry.name]
        if entry.lacks_knots:
            name += _NO_KNOTS
            hints.append("It has no knot data, so every knot rule holds.")
        if sawn is not None and sawn.is_by_hand:
            name += _BY_HAND
            hints.append("Its pattern was changed by hand.")
        if sawn is not None and sawn.is_being_checked:
            hints.append("Its pattern is being checked.")
        if sawn is not None and sawn.faults:
            tone = "bad"
            hints.append("It fails the checker.")
        if sawn is not None and self._document.is_outdated(sawn.setup):
            hints.append("The setup has changed since its search.")
            for key in ("recovery", "value", "m3"):
                if (figure := figures[key]) is not None:
                    figures[key] = _Outdated(figure)
        cells = (name, entry.species, *(figures[key] for key in FIGURES))
        return ListRow(entry.key, cells, "\n".join(hints), tone)

    def fill(self) -> None:
        self._later.stop()
        project = self._document.project
        self.list.set_headings(self._headings())
        self.list.empty_text = (
            "No log passes the filter." if project.logs else "No logs."
        )
        self.list.fill(map(self._line, self._choice.filtered()))
        self._on_selection()

    def _show_title(self) -> None:
        total = len(self._document.project.logs)
        selected = len(self.list.selected_keys)
        chosen = selected if selected > 1 else len(self.list.lines)
        text = counted(total, "log") if total else "Logs"
        self._title.setText(f"{chosen:,} of {text}" if chosen < total else text)

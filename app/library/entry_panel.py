"""One class of a library: its pattern, its alternatives, and what each really gives."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt

from app.library.by_hand.editor import PatternEditor
from app.library.gallery import claim_of
from app.library.pattern_picture import PatternPicture, in_circle, in_class
from app.library.solver_panel import SolverPanel
from app.tasks import exports, ideal
from app.widgets.controls import ElidedLabel, button, stacked, tabs, tool, with_menu
from app.widgets.dialogs import CARDS
from app.widgets.drawing import sawn_size
from app.widgets.listing import Heading, Listing, ListRow
from app.widgets.panels import Notice, Panel
from app.workspace import Bench
from flo_core.grading.checkers.ideal_checker import broken_limit_notes, broken_limits
from flo_core.model.library import PER_LOG_NOTE, FixedPattern, Library, LibraryEntry
from flo_core.model.library.output import per_length, per_length_unit
from flo_core.model.result import Result
from flo_core.reports.cards import Card
from flo_core.reports.ideal_sheets import (
    FEW_LOGS,
    board_text,
    class_text,
    made_text,
    mix_name,
    pattern_text,
)
from flo_core.studies.libraries.editing import with_pattern
from flo_core.support.units import METRIC, Units

_IDEAL = -1  # The key of the row of the ideal pattern beside a class's own.
_PROGRESS_TAB = 3
_MIX_HEADINGS = (
    Heading("Grade or size"),
    Heading("Share of volume", "000.0%", ".1%"),
    Heading("±", "00.0%", ".1%", "One standard error"),
    Heading("Logs", "00000", ",d", "None of them chose the pattern"),
)
_BOARD_HEADINGS = (
    Heading("Cut", "bottom 0"),
    Heading("Sawn", "000.0 × 000.0"),
    Heading("Most often"),
    Heading("Comes", "000%", ".0%", "The share of logs in which it gives any board"),
)


def _pattern_headings(units: Units) -> tuple[Heading, ...]:
    unit = f"Value, or with money net value, {per_length_unit(units)} of log"
    return (
        Heading("Pattern"),
        Heading("Made", "from logs"),
        Heading("Promises", "00.00", ".2f", f"{unit}, where it was chosen"),
        Heading("Earns", "00.00", ".2f", f"{unit}, in logs that did not choose it"),
        Heading("±", "0.00", ".2f", "One standard error"),
        Heading("Logs", "000", ",d", "How many logs that is from"),
    )


def _pattern_lines(library: Library, entry: LibraryEntry) -> Iterator[ListRow]:
    units = library.setup.display
    patterns = dict(enumerate(entry.patterns))
    if entry.ideal is not None:
        patterns[_IDEAL] = entry.ideal
    for key, pattern in patterns.items():
        real = pattern.simulated
        amounts = [library.promise(entry, pattern), None, None]
        if real is not None:
            amounts[1:] = real.earned, real.earned_stderr
        figures = [None if a is None else per_length(units, a) for a in amounts]
        boards, made = pattern_text(library, pattern), made_text(pattern)
        cells = (
            boards,
            made.partition(",")[0],
            *figures,
            real.logs if real else None,
        )
        tone = "muted" if key == _IDEAL else ""
        if broken_limits(library.setup, pattern.boards):
            tone = "bad"
        yield ListRow(key, cells, f"{boards}: {made}", tone)


def _mix_lines(pattern: FixedPattern, units: Units) -> Iterator[ListRow]:
    if (real := pattern.simulated) is not None:
        for number, share in enumerate(real.mix):
            name = mix_name(share, units)
            yield ListRow(number, (name, share.share, share.stderr, real.logs))


def _board_lines(pattern: FixedPattern, units: Units) -> Iterator[ListRow]:
    if pattern.for_logs and pattern.simulated is None:
        return
    for number, board in enumerate(pattern.boards):
        product = board_text(replace(board, chance=None), units)
        cut = f"{board.cut} {board.cut_index + 1}"
        yield ListRow(number, (cut, sawn_size(board, units), product, board.chance))


class EntryPanel(Panel):
    def __init__(self, bench: Bench) -> None:
        title = ElidedLabel("Pattern", "title")
        edit = button("Edit…", self.edit, "edit", "Change this pattern by hand")
        entries = [
            ("Saw the selected alternative", self._promote),
            ("Export its saw card…", self._export_card),
            ("Export the MILP of this diameter…", self._export_model),
            None,
            ("Remove this class", self._remove),
        ]
        more = with_menu(tool("more", "More"), entries)
        super().__init__(title, edit, more)
        self._bench = bench
        self._title = title
        self.edit_button = edit
        self._needs_entry = (edit, more)
        self._key = ""
        self._library: Library | None = None
        self._entry: LibraryEntry | None = None
        self._units = METRIC
        self.picture = PatternPicture("Choose a pattern in the gallery.")
        self.notice = Notice()
        self.patterns = Listing(_pattern_headings(METRIC))
        self.mix = Listing(_MIX_HEADINGS, "Press Saw the logs to see its real mix.")
        self.boards = Listing(
            _BOARD_HEADINGS, "Press Saw the logs to see what they give."
        )
        self.solving = SolverPanel(bench, self._show_solving)
        self.tabs = tabs(("Alternatives", "Mix", "Boards", "Solver's progress"))
        pages = stacked(
            self.tabs, (self.patterns, self.mix, self.boards, self.solving.plot)
        )
        self.written = ElidedLabel("", "title")
        self.written.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.add(self.written).add(self.picture, stretch=5).add(self.notice, self.tabs)
        self.add(pages, stretch=3).add(self.solving)
        self.setMinimumWidth(420)
        self.patterns.chosen.connect(self._show_chosen)

    def show_entry(
        self, key: str, library: Library | None, entry: LibraryEntry | None
    ) -> None:
        units = library.setup.display if library else METRIC
        is_same = entry is self._entry and entry is not None and units == self._units
        self._key, self._library, self._entry, self._units = key, library, entry, units
        is_ideal = entry is not None and not (entry.logs or entry.pattern.for_logs)
        self.solving.show_entry((key, library, entry) if library and entry else None)
        if is_same:
            return
        self.solving.setVisible(is_ideal)
        self.tabs.setTabVisible(_PROGRESS_TAB, is_ideal)
        for control in self._needs_entry:
            control.setEnabled(entry is not None)
        self.patterns.set_headings(_pattern_headings(units))
        if library is None or entry is None:
            self._title.setText("Pattern")
            self.patterns.fill(())
        else:
            size = f"{class_text(library, entry)} {units.size.name}"
            self._title.setText(f"Ø {size}, {claim_of(library, entry)}")
            self.patterns.fill(_pattern_lines(library, entry))
        self.patterns.choose(0)
        self._show_chosen()

    def _chosen(self) -> FixedPattern:
        if self._entry is None:
            return FixedPattern()
        if self.patterns.current_key == _IDEAL and self._entry.ideal is not None:
            return self._entry.ideal
        return self._entry.patterns[self.patterns.current_key or 0]

    def _show_chosen(self) -> None:
        library, entry, pattern = self._library, self._entry, self._chosen()
        self.mix.fill(_mix_lines(pattern, self._units))
        self.written.setText(pattern_text(library, pattern) if library else "")
        self.boards.fill(_board_lines(pattern, self._units))
        if library is None or entry is None:
            self.picture.show_pattern(None)
            self.notice.say("")
            return
        self.picture.show_pattern(in_class(library, entry, pattern), library.setup)
        broken = broken_limit_notes(library.setup, pattern.boards)
        notes = list(broken)
        if pattern.simulated is not None:
            notes.append(pattern.simulated.sentence(self._units))
        if pattern.side_boards == "per-log":
            notes.append(PER_LOG_NOTE)
        if pattern.simulated is not None and pattern.simulated.earned_stderr is None:
            notes.append(FEW_LOGS)
        if pattern.for_logs and pattern.boards and pattern.simulated is None:
            notes.append("Its grades are not known until you saw the logs.")
        self.notice.say(
            " ".join((*notes, *entry.notes)), "warning" if broken else "info"
        )

    def _show_solving(self, text: str, best: Result | None) -> None:
        self.tabs.setCurrentIndex(_PROGRESS_TAB)
        if best is None:
            self._show_chosen()
        elif self._library and self._entry:
            setup = self._library.setup
            self.picture.show_pattern(
                in_circle(self._entry.diameter, best.boards), setup
            )
        if text:
            self.notice.say(text)

    def edit(self, is_new: bool = False) -> None:
        key, document = self._key, self._bench.document
        if (library := self._library) is None:
            return

        def keep(diameter: float, pattern: FixedPattern) -> None:
            before = document.library_entry(key, diameter)
            entry = before or LibraryEntry(diameter, pattern)
            changed = with_pattern(library.setup, entry, pattern)
            document.edit_entry("Edit pattern", key, diameter, changed)

        diameter = self._entry.diameter if self._entry else 300
        PatternEditor(
            self, library, diameter, FixedPattern() if is_new else self._chosen(), keep
        ).ask()

    def _promote(self) -> None:
        if self._library and self._entry and self.patterns.current_key:
            entry = with_pattern(self._library.setup, self._entry, self._chosen())
            self._bench.document.edit_entry(
                "Saw alternative", self._key, entry.diameter, entry
            )

    def _remove(self) -> None:
        if self._entry is not None:
            self._bench.document.edit_entry(
                "Remove class", self._key, self._entry.diameter, None
            )

    def _export_card(self) -> None:
        if self._library and self._entry:
            entry, rank = self._entry, self.patterns.current_key or 0
            if rank == _IDEAL:
                entry, rank = LibraryEntry(entry.diameter, self._chosen()), 0
            card = Card(self._library.result(entry, rank), self._library.setup)
            self._bench.export(
                "Export saw card",
                f"saw card {entry.diameter:.0f}",
                CARDS,
                partial(exports.write_saw_card, card),
            )

    def _export_model(self) -> None:
        if self._library and self._entry:
            write = partial(ideal.write_model, self._library, self._entry.diameter)
            self._bench.export(
                "Export MILP",
                f"model {self._entry.diameter:.0f}",
                {"LP": [".lp"], "MPS": [".mps"]},
                write,
            )

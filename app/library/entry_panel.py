"""One diameter of a library: its pattern, its alternatives, and solving it again."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from app.jobs.runner import Job, Lane
from app.library.editor import PatternEditor
from app.library.gallery import PatternPicture
from app.tasks import exports, ideal
from app.widgets.controls import (
    Choice,
    ElidedLabel,
    Number,
    button,
    check,
    row,
    tabs,
    tool,
    with_menu,
)
from app.widgets.dialogs import CARDS
from app.widgets.drawing import pen
from app.widgets.listing import Heading, Line, Listing
from app.widgets.panels import Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench
from flo_core.model.library import IdealPattern, Library, LibraryEntry, circle_volume
from flo_core.model.result import Result
from flo_core.reports import palette
from flo_core.reports.ideal_sheets import main_boards_text

SOLVE = "solve"
SOLVERS = (
    ("Exact solver", "exact"),
    ("MILP by Gurobi", "gurobi"),
    ("MILP by HiGHS", "highs"),
)
_HEADINGS = (
    Heading("Main boards"),
    Heading("Value", "00.000", ".3f", "Per metre of log"),
    Heading("Yield", "00.0%", ".1%"),
    Heading(
        "Real",
        "00.000",
        ".3f",
        "The value per metre when the project's logs are sawn with it",
    ),
)


def proof_of(entry: LibraryEntry) -> str:
    if entry.proven:
        return "proven best"
    made = "by hand" if entry.solver == "hand" else "not proven"
    return f"{made}, bound {entry.bound:.2f}" if entry.bound else made


def _meets(pattern: IdealPattern, bound: float | None) -> bool:
    return bound is not None and pattern.value >= bound * (1 - 1e-9)


def with_pattern(
    entry: LibraryEntry, pattern: IdealPattern, solver: str
) -> LibraryEntry:
    """An entry that saws `pattern`, with its other patterns as alternatives."""
    others = (
        other
        for other in entry.patterns
        if other.boards and other.boards != pattern.boards
    )
    alternatives = tuple(sorted(others, key=lambda other: -other.value))
    return replace(
        entry,
        pattern=pattern,
        alternatives=alternatives,
        proven=_meets(pattern, entry.bound),
        solver=solver,
        notes=(),
    )


def _pattern_lines(entry: LibraryEntry) -> Iterator[Line]:
    whole = circle_volume(entry.diameter)
    for rank, pattern in enumerate(entry.patterns):
        boards = main_boards_text(pattern.boards)
        real = pattern.simulated.value if pattern.simulated else None
        yield Line(rank, (boards, pattern.value, pattern.volume / whole, real), boards)


class EntryPanel(Panel):
    def __init__(self, bench: Bench) -> None:
        title = ElidedLabel("Pattern", "title")
        edit = button("Edit…", self.edit, "edit", "Change this pattern by hand")
        entries = [
            ("Saw the selected alternative", self._promote),
            ("Export its saw card…", self._export_card),
            ("Export its MILP…", self._export_model),
            None,
            ("Remove this diameter", self._remove),
        ]
        more = with_menu(tool("more", "More"), entries)
        super().__init__(title, edit, more)
        self._bench = bench
        self._title = title
        self.edit_button = edit
        self._key = ""
        self._library: Library | None = None
        self._entry: LibraryEntry | None = None
        self._solving: tuple[str, float] | None = None
        self.reports: list[Result] = []
        self.picture = PatternPicture("Choose a pattern in the gallery.")
        self.notice = Notice()
        self.patterns = Listing(_HEADINGS)
        self.plot = Plot(self._draw_bound, "seconds")
        self.tabs = tabs(("Alternatives", "Solver's progress"))
        self.solver = Choice(
            SOLVERS,
            "entry.solver",
            "Gurobi needs a licence; without one, HiGHS takes over.",
        )
        self.seconds = Number(60, (1, 86_400), "s", "entry.seconds", "Time limit")
        self.is_warm = check(
            "Warm start", "entry.warm", "Start the MILP from the library's pattern"
        )
        self.run_button = bench.run_button(
            "Solve",
            SOLVE,
            self.solve,
            "Solve this diameter again, and watch the bound close",
        )
        controls = row(self.run_button, self.solver, self.seconds, self.is_warm)
        controls.setStretch(1, 1)
        self.seconds.setFixedWidth(62)
        self.add(self.picture, stretch=5).add(self.notice, self.tabs)
        self.add(self.patterns, self.plot, stretch=3).add(controls)
        self._needs_entry = (edit, more, self.run_button)
        self.setMinimumWidth(390)
        self.tabs.currentChanged.connect(self._show_tab)
        self.patterns.chosen.connect(self._show_picture)
        self._show_tab()

    def _show_tab(self) -> None:
        self.patterns.setVisible(self.tabs.currentIndex() == 0)
        self.plot.setVisible(self.tabs.currentIndex() == 1)

    def show_entry(
        self, key: str, library: Library | None, entry: LibraryEntry | None
    ) -> None:
        is_same = entry is self._entry and entry is not None
        self._key = key
        self._library = library
        self._entry = entry
        if is_same:
            return
        for control in self._needs_entry:
            control.setEnabled(entry is not None)
        self._title.setText(
            f"Ø {entry.diameter:g} mm, {proof_of(entry)}" if entry else "Pattern"
        )
        self.notice.say(" ".join(entry.notes) if entry else "")
        self.patterns.fill(_pattern_lines(entry) if entry else ())
        self.patterns.choose(0)
        self._show_picture()
        self.plot.refresh()

    def _chosen(self) -> IdealPattern:
        if self._entry is None:
            return IdealPattern()
        return self._entry.patterns[self.patterns.current_key or 0]

    def _show_picture(self) -> None:
        grades = palette.grade_colours(self._library.setup) if self._library else {}
        self.picture.show_pattern(
            self._entry.diameter if self._entry else 0, self._chosen().boards, grades
        )

    def edit(self, is_new: bool = False) -> None:
        key = self._key
        document = self._bench.document
        if (library := self._library) is None:
            return

        def keep(diameter: float, pattern: IdealPattern) -> None:
            before = document.library_entry(key, diameter)
            entry = with_pattern(
                before or LibraryEntry(diameter, pattern), pattern, "hand"
            )
            document.edit_entry("Edit pattern", key, diameter, entry)

        diameter = self._entry.diameter if self._entry else 300
        PatternEditor(
            self, library, diameter, IdealPattern() if is_new else self._chosen(), keep
        ).ask()

    def _promote(self) -> None:
        if (entry := self._entry) is not None and self.patterns.current_key:
            self._bench.document.edit_entry(
                "Saw alternative",
                self._key,
                entry.diameter,
                with_pattern(entry, self._chosen(), "hand"),
            )

    def _remove(self) -> None:
        if self._entry is not None:
            self._bench.document.edit_entry(
                "Remove diameter", self._key, self._entry.diameter, None
            )

    def _export_card(self) -> None:
        if self._library and self._entry:
            page = exports.Page(
                self._library.result(self._entry, self.patterns.current_key or 0),
                self._library.setup,
            )
            self._bench.export(
                "Export saw card",
                f"saw card {self._entry.diameter:.0f}",
                CARDS,
                partial(exports.write_saw_card, page),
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

    def solve(self) -> None:
        library = self._library
        entry = self._entry
        solver = self.solver.key
        if library is None or entry is None:
            return
        is_warm = self.is_warm.isChecked() and solver != "exact"
        start = Result(entry.pattern.boards) if is_warm else None
        self._solving = (self._key, entry.diameter)
        self.reports = []
        task = partial(
            ideal.solve, library, entry.diameter, solver, self.seconds.typed(), start
        )
        title = f"Solving {entry.diameter:g} mm"
        self._bench.runner.start(
            Job(
                SOLVE,
                task,
                Lane.WORK,
                title,
                on_done=self._on_report,
                on_partial=self._on_report,
                on_end=self._on_solved,
            )
        )
        self.tabs.setCurrentIndex(1)
        self.plot.refresh()

    def _is_solving_shown(self) -> bool:
        entry = self._entry
        return entry is not None and self._solving == (self._key, entry.diameter)

    def _on_report(self, result: Result) -> None:
        self.reports.append(result)
        if self._is_solving_shown() and self._library and self._entry:
            self.picture.show_pattern(
                self._entry.diameter,
                result.boards,
                palette.grade_colours(self._library.setup),
            )
            self.notice.say(
                f"Solver: value {result.value:.3f}, bound {result.bound:.3f}, gap"
                f" {result.gap:.1%}."
            )
            self.plot.refresh()

    def _on_solved(self) -> None:
        """Keep the solver's pattern if it is better, and its bound if it is tighter."""
        assert self._solving is not None
        key, diameter = self._solving
        document = self._bench.document
        entry = document.library_entry(key, diameter)
        if entry is None or not self.reports:
            return
        result = self.reports[-1]
        bound = min(b for b in (entry.bound, result.bound) if b is not None)
        is_better = result.value > entry.pattern.value + 1e-9
        solved = replace(entry, bound=bound, proven=_meets(entry.pattern, bound))
        if is_better:
            solved = with_pattern(
                solved, IdealPattern(result.boards), result.run["solver"]
            )
        if solved != entry:
            document.edit_entry("Solve diameter", key, diameter, solved)
        self._show_picture()
        outcome = (
            "It replaces the library's pattern."
            if is_better
            else "The library keeps its pattern, which is no worse."
        )
        if self._is_solving_shown():
            self.notice.say(
                f"Solver: value {result.value:.3f}, bound {result.bound:.3f}."
                f" {outcome} {' '.join(result.notes)}"
            )

    def _draw_bound(self, plot: Plot) -> None:
        if not self.reports or not self._is_solving_shown():
            plot.message = "Press Solve to watch the value rise and the bound fall."
            return
        seconds, values, bounds = np.array(
            [(r.seconds["search"], r.value, r.bound) for r in self.reports]
        ).T
        value_stroke = pen(colours().accent, 2)
        bound_stroke = pen(colours().muted, 1.5, dashed=True)
        dots = 5 if len(seconds) < 3 else 0  # So few points make no line to see.
        plot.line(seconds, values, value_stroke, dots)
        plot.line(seconds, bounds, bound_stroke, dots)
        plot.keys = [("Value", value_stroke), ("Bound", bound_stroke)]
        plot.box.setRange(
            xRange=(0, seconds.max()),
            yRange=(min(values.min(), 0.97 * bounds.max()), bounds.max()),
            padding=0.08,
        )

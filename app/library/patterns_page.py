"""Building a library, its gallery, and its value and yield against diameter."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.library.entry_panel import SOLVERS, EntryPanel, proof_of, with_pattern
from app.library.gallery import Gallery, Tile
from app.tasks import ideal
from app.widgets.controls import (
    Choice,
    Number,
    button,
    check,
    column,
    form,
    holding,
    label,
    row,
    splitter,
)
from app.widgets.drawing import pen
from app.widgets.panels import Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench
from flo_core.model.library import Library, LibraryEntry
from flo_core.reports import palette
from flo_core.support.errors import InputError
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.support.wording import counted

BUILD = "build"
SIMULATE = "simulate"
_REAL_COLOUR = "#E69F00"
_OUTDATED = (
    "Outdated: the setup has changed since this library was built. Build makes a new"
    " one."
)


def _rebuilt(before: LibraryEntry | None, built: LibraryEntry) -> LibraryEntry:
    """A new entry, which leaves in place the work by hand that it does not repeat."""
    if before is None or before.solver != "hand":
        return built
    found = {pattern.boards for pattern in built.patterns}
    by_hand = [pattern for pattern in before.patterns if pattern.boards not in found]
    if not by_hand:
        return built
    both = replace(built, alternatives=(*built.alternatives, *by_hand))
    return with_pattern(both, before.pattern, "hand")


class PatternsPage(QWidget):
    """Shows the library that `libraries` has chosen."""

    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._libraries = libraries
        self.diameter = 0.0
        sizes = (20, MAX_LOG_DIAMETER)
        self.first = Number(
            200, sizes, "mm", "library.first", "The first diameter", decimals=1, step=10
        )
        self.last = Number(
            450, sizes, "mm", "library.last", "The last diameter", decimals=1, step=10
        )
        self.step = Number(
            10,
            (0.1, 500),
            "mm",
            "library.step",
            "Between diameters",
            decimals=1,
            step=5,
        )
        self.solver = Choice(SOLVERS, "library.solver")
        self.seconds = Number(
            0,
            (0, 86_400),
            "s",
            "library.seconds",
            "For each diameter. By default none for the exact solver, and 60 s for a"
            " MILP.",
            blank="Default",
        )
        self.alternatives = Number(
            2,
            (0, 99),
            "",
            "library.alternatives",
            "How many next-best patterns to keep",
        )
        self.grade = Choice(
            (),
            "library.grade",
            "Ideal logs have no defects, so each size sells at one price.",
        )
        self.within_line = check(
            "Within the line's limits",
            "library.within_line",
            "Use no more cuts and side boards than the saw line allows.",
        )
        self.run_button = bench.run_button(
            "Build", BUILD, self.build, "Find the best pattern for each diameter (F5)"
        )
        self.simulate_button = button(
            "Saw the logs",
            self.simulate,
            "inspect",
            "Saw each of the project's logs with the patterns of its diameter class",
        )
        fields = (
            ("From", self.first),
            ("To", self.last),
            ("Step", self.step),
            ("Solver", self.solver),
            ("Time limit", self.seconds),
            ("Alternatives", self.alternatives),
            ("Prices", self.grade),
            ("", self.within_line),
        )
        controls = Panel("Build patterns").add(
            form(*fields),
            self.run_button,
            button("Build one by hand…", self._build_by_hand, "edit"),
            None,
        )
        real = Panel("Real yield").add(
            label(
                "Real logs have taper, sweep and knots. See what these patterns give"
                " in yours.",
                "muted",
                wrap=True,
            ),
            self.simulate_button,
        )
        panels = column(controls, real)
        panels.setStretch(0, 1)
        left = holding(panels)
        left.setFixedWidth(236)

        self.notice = Notice()
        self.gallery = Gallery(
            "Choose diameters and press Build. The gallery fills as patterns arrive."
        )
        self.plots = [
            Plot(partial(self._draw, key), "diameter (mm)")
            for key in ("value", "recovery")
        ]
        self.entry = EntryPanel(bench)
        parts = [
            (Panel().add(self.notice).add(self.gallery, stretch=1), 430, 3),
            (Panel().add(row(*self.plots, gap=12)), 190, 1),
        ]
        middle = splitter("library.middle", parts, vertical=True)
        right = splitter("library.columns", [(middle, 700, 3), (self.entry, 400, 1)])
        self.setLayout(row(left, right))
        self.gallery.currentRowChanged.connect(
            lambda at: self.choose(self.gallery.tiles[at].diameter)
        )
        self.gallery.itemDoubleClicked.connect(lambda: self.entry.edit())
        for plot in self.plots:
            plot.clicked.connect(self.choose)
        self.solver.currentIndexChanged.connect(
            lambda: self.alternatives.setEnabled(self.solver.key == "exact")
        )

    @property
    def library(self) -> Library | None:
        return self._document.project.libraries.get(self._libraries.key)

    def choose(self, diameter: float, *_: Any) -> None:
        self.diameter = diameter
        self.show_library()

    def show_library(self) -> None:
        library = self.library
        grades = self._document.project.setup.grades
        self.grade.fill(
            [("Best grade", ""), *((f"Grade {name}", name) for name in grades)]
        )
        entries = library.entries if library else ()
        entry = min(
            entries, key=lambda e: abs(e.diameter - self.diameter), default=None
        )
        tiles = [
            Tile(
                e.diameter,
                e.pattern.boards,
                f"{e.diameter:g} mm",
                f"{e.pattern.value:.2f} per m · {e.recovery:.0%}",
                proof_of(e) if e.pattern.boards else "nothing fits",
            )
            for e in entries
        ]
        self.gallery.show_tiles(
            tiles,
            palette.grade_colours(library.setup) if library else {},
            entries.index(entry) if entry else -1,
        )
        self.entry.show_entry(self._libraries.key, library, entry)
        self.simulate_button.setEnabled(bool(entries))
        is_outdated = library and self._document.is_outdated(library.setup, ideal=True)
        self.notice.say(_OUTDATED if is_outdated else "", "warning")
        for plot in self.plots:
            plot.refresh()

    def _library_to_fill(self) -> str | None:
        """The shown library's key if it was made the same way, else a new one's."""
        if (setup := self._bench.setup()) is None:
            return None
        try:
            if self.within_line.isChecked():
                setup = replace(setup, icpp=setup.icpp.within(setup.line))
        except InputError as error:
            self._bench.say(f"{error}.", "error")
            return None
        shown = self.library
        grade = self.grade.key or None
        is_same_setup = shown and replace(shown.setup, name=setup.name) == setup
        if shown and is_same_setup and shown.grade == grade:
            return self._libraries.key
        key = new_key()
        number = len(self._document.project.libraries) + 1
        name = f"Library {number}: {setup.name}".rstrip(": ")
        self._document.set_library(key, Library(setup, grade=grade, name=name))
        return key

    def _build_by_hand(self) -> None:
        if self._library_to_fill() is not None:
            self.entry.edit(is_new=True)

    def build(self) -> None:
        if (key := self._library_to_fill()) is None:
            return
        library = self._document.project.libraries[key]
        is_exact = self.solver.key == "exact"
        options = {
            "solver": self.solver.key,
            "alternatives": int(self.alternatives.typed()) if is_exact else 0,
            "grade": library.grade,
            "time_limit": self.seconds.typed() or None,
        }

        def add(entry: LibraryEntry) -> None:
            if (latest := self._document.project.libraries.get(key)) is not None:
                before = self._document.library_entry(key, entry.diameter)
                entry = _rebuilt(before, entry)
                self._document.set_library(key, latest.with_entry(entry))

        task = partial(
            ideal.build,
            library.setup,
            (self.first.typed(), self.last.typed(), self.step.typed()),
            options,
            self._bench.scheduler,
        )
        self._bench.runner.start(
            Job(BUILD, task, Lane.WORK, "Ideal patterns", on_partial=add)
        )

    def simulate(self) -> None:
        key = self._libraries.key
        library = self.library
        logs = self._document.project.logs
        if library is None or not logs:
            self._bench.say(
                "The project has no logs to saw. Open some with File > Open.", "warning"
            )
            return

        def done(outcome: tuple[Library, list[str]]) -> None:
            """The library may have been edited since, so output goes by pattern."""
            simulated, notes = outcome
            sawn = {
                (e.diameter, p.boards): p for e in simulated.entries for p in e.patterns
            }

            def updated(entry: LibraryEntry) -> LibraryEntry:
                best, *others = (
                    sawn.get((entry.diameter, p.boards), p) for p in entry.patterns
                )
                return replace(entry, pattern=best, alternatives=tuple(others))

            if (latest := self._document.project.libraries.get(key)) is not None:
                self._document.set_library(
                    key, replace(latest, entries=tuple(map(updated, latest.entries)))
                )
            self._bench.say(" ".join(notes))

        title = f"Simulating on {counted(len(logs), 'log')}"
        task = partial(ideal.simulate, library, logs)
        self._bench.runner.start(Job(SIMULATE, task, Lane.WORK, title, on_done=done))

    def _draw(self, key: str, plot: Plot) -> None:
        entries = self.library.entries if self.library else ()
        name, scale = ("Value per m", 1) if key == "value" else ("Yield in %", 100)
        if not entries:
            plot.message = f"{name} against diameter"
            return
        ideal_figures = [
            (e.diameter, scale * (e.pattern.value if key == "value" else e.recovery))
            for e in entries
        ]
        real = [
            (e.diameter, scale * getattr(e.pattern.simulated, key))
            for e in entries
            if e.pattern.simulated
        ]
        diameters, figures = np.array(ideal_figures).T
        plot.line(diameters, figures, pen(colours().accent, 1.8), dots=4)
        plot.keys = [(f"{name}, ideal", pen(colours().accent, 2))]
        if real:
            diameters, figures = np.array(real).T
            plot.line(diameters, figures, pen(_REAL_COLOUR, 1.2, dashed=True), dots=6)
            plot.keys = [*plot.keys, ("real", pen(_REAL_COLOUR, 1.5, dashed=True))]
        if (at := self.gallery.currentRow()) >= 0:
            plot.rule(entries[at].diameter, pen(colours().border, 1.5), upright=True)
        plot.box.autoRange(padding=0.06)

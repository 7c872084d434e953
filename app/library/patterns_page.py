"""Building a library, its gallery, and its value and yield against diameter."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.library.entry_panel import SOLVERS, EntryPanel, proof_of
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
from app.wording import counted
from app.workspace import Bench
from flo_core.model import palette
from flo_core.model.errors import InputError
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.limits import MAX_LOG_DIAMETER

BUILD, SIMULATE = "build", "simulate"


class PatternsPage(QWidget):
    """Shows the library that `libraries` has chosen."""

    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench, self._document, self._libraries = bench, bench.document, libraries
        self.diameter = 0.0
        sizes = (20, MAX_LOG_DIAMETER)
        self.first = Number(
            200, sizes, "mm", "library.first", "The first diameter", 1, 10
        )
        self.last = Number(450, sizes, "mm", "library.last", "The last diameter", 1, 10)
        self.step = Number(
            10, (0.1, 500), "mm", "library.step", "Between diameters", 1, 5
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
            "Build",
            BUILD,
            self.build,
            "Find the best pattern for each diameter (F5)",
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
        left = holding(column(controls, real))
        left.setFixedWidth(236)
        left.layout().setStretch(0, 1)  # type: ignore[union-attr]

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
        self.setLayout(
            row(
                left,
                splitter("library.columns", [(middle, 700, 3), (self.entry, 400, 1)]),
            )
        )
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
        library, grades = self.library, self._document.project.setup.grades
        self.grade.fill(
            [("Best grade", ""), *((f"Grade {name}", name) for name in grades)]
        )
        entries = library.entries if library else ()
        entry = min(
            entries, key=lambda own: abs(own.diameter - self.diameter), default=None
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
        is_outdated = library is not None and self._document.is_outdated(
            library.setup, ideal=True
        )
        self.notice.say(
            "Outdated: the setup has changed since this library was built. Build"
            " makes a new one." * is_outdated,
            "warning",
        )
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
        shown, grade = self.library, self.grade.key or None
        if shown is not None and (
            replace(shown.setup, name=setup.name),
            shown.grade,
        ) == (setup, grade):
            return self._libraries.key
        key, number = new_key(), len(self._document.project.libraries) + 1
        self._document.set_library(
            key,
            Library(
                setup, grade=grade, name=f"Library {number}: {setup.name}".rstrip(": ")
            ),
        )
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
            "alternatives": int(self.alternatives.typed()) * is_exact,
            "grade": library.grade,
            "time_limit": self.seconds.typed() or None,
        }

        def add(entry: LibraryEntry) -> None:
            if (own := self._document.project.libraries.get(key)) is not None:
                before = self._document.library_entry(key, entry.diameter)
                if before is not None and before.solver == "hand":
                    # The pattern that was chosen by hand stays as an alternative.
                    alternatives = (*entry.alternatives, before.pattern)
                    entry = replace(entry, alternatives=alternatives)
                self._document.set_library(key, own.with_entry(entry))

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
            sawn = {
                (e.diameter, p.boards): p
                for e in outcome[0].entries
                for p in e.patterns
            }

            def updated(entry: LibraryEntry) -> LibraryEntry:
                best, *others = (
                    sawn.get((entry.diameter, p.boards), p) for p in entry.patterns
                )
                return replace(entry, pattern=best, alternatives=tuple(others))

            if (own := self._document.project.libraries.get(key)) is not None:
                self._document.set_library(
                    key, replace(own, entries=tuple(map(updated, own.entries)))
                )
            self._bench.say(" ".join(outcome[1]))

        title = f"Simulating on {counted(len(logs), 'log')}"
        self._bench.runner.start(
            Job(
                SIMULATE, partial(ideal.simulate, library, logs), Lane.WORK, title, done
            )
        )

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
        plot.line(diameters, figures, pen(colours().accent, 1.8), 4)
        plot.keys = [(f"{name}, ideal", pen(colours().accent, 2))]
        if real:
            diameters, figures = np.array(real).T
            plot.line(diameters, figures, pen("#E69F00", 1.2, True), 6)
            plot.keys = [*plot.keys, ("real", pen("#E69F00", 1.5, True))]
        if (at := self.gallery.currentRow()) >= 0:
            plot.rule(entries[at].diameter, pen(colours().border, 1.5), upright=True)
        plot.box.autoRange(padding=0.06)

"""Building a library, its gallery, and its plots."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.library.build_form import BuildForm
from app.library.by_hand.own_patterns import TABLE_OF_PATTERNS, OwnPatterns
from app.library.curves import draw_recovery, draw_value
from app.library.entry_panel import EntryPanel
from app.library.gallery import Gallery, entry_tile
from app.library.sorting_panel import SortingPanel
from app.tasks import ideal
from app.widgets.controls import (
    Choice,
    button,
    column,
    holding,
    label,
    row,
    splitter,
    stacked,
    tabs,
    with_menu,
)
from app.widgets.drawing import pen
from app.widgets.panels import Notice, Panel
from app.widgets.plots import Plot
from app.widgets.theme import colours
from app.workspace import Bench
from flo_core.model.library import Library, LibraryEntry
from flo_core.model.setup import Setup, shown_like
from flo_core.studies.libraries.editing import (
    is_made_alike,
    partly_rebuilt,
    rebuilt,
    under_setup,
    with_built,
    with_simulated,
)
from flo_core.support.errors import InputError
from flo_core.support.notes import at_level
from flo_core.support.wording import counted, sentence

BUILD = "build"
SIMULATE = "simulate"
_OUTDATED = (
    "Outdated: the setup has changed since this library was built. Build makes a new"
    " one."
)
_OWN_OUTDATED = (
    "Outdated: the setup has changed since these patterns were read. Saw the logs"
    " judges them under the new one."
)


class _UndoStep(NamedTuple):
    """All that one job does to a library is undone together, under this text."""

    text: str


class PatternsPage(QWidget):
    """Shows the library that `libraries` has chosen."""

    def __init__(self, bench: Bench, libraries: Choice) -> None:
        super().__init__()
        self._bench = bench
        self._document = bench.document
        self._libraries = libraries
        self.diameter = 0.0
        self.form = BuildForm()
        self.run_button = bench.run_button(
            "Build", BUILD, self.build, "Find the best pattern for each class (F5)"
        )
        self.simulate_button = button(
            "Saw the logs",
            self.simulate,
            "inspect",
            "Saw each log with the patterns of its class. Logs that chose a pattern"
            " are left out.",
        )
        self._which_logs = label("", "muted", wrap=True)
        controls = Panel("Build patterns").add(
            self.form,
            self._which_logs,
            self.run_button,
            button("Build one by hand…", self._build_by_hand, "edit"),
            None,
        )
        self.own = OwnPatterns(self, bench, lambda: (libraries.key, self.library))
        self.own_button = with_menu(
            button(
                "Own patterns", None, "import", "The table that the mill saws today"
            ),
            self.own.entries,
        )
        purpose = (
            "Logs have taper, sweep and knots. See what these patterns give in yours."
        )
        real = Panel("Real output").add(
            label(purpose, "muted", wrap=True), self.simulate_button
        )
        panels = column(self.own_button, controls, real)
        panels.setStretch(1, 1)
        left = holding(panels)
        left.setFixedWidth(236)

        self.notice = Notice()
        self.gallery = Gallery(
            f"Press Build, or paste your own table of patterns. {TABLE_OF_PATTERNS}"
        )
        paste = QShortcut(QKeySequence.StandardKey.Paste, self, self.own.paste)
        paste.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.plots = [
            Plot(partial(self._draw, draw_value, "Value"), "diameter"),
            Plot(partial(self._draw, draw_recovery, "Recovery"), "diameter"),
        ]
        self.sorting = SortingPanel(self._build_from_logs)
        self.plot_tabs = tabs(("By diameter", "Sorting"), "library.plots")
        pages = stacked(
            self.plot_tabs, (holding(row(*self.plots, gap=12)), self.sorting)
        )
        self.entry = EntryPanel(bench)
        parts = [
            (Panel().add(self.notice).add(self.gallery, stretch=1), 380, 3),
            (Panel().add(self.plot_tabs).add(pages, stretch=1), 250, 1),
        ]
        middle = splitter("library.middle", parts, vertical=True)
        right = splitter("library.columns", [(middle, 660, 3), (self.entry, 440, 1)])
        self.setLayout(row(left, right))
        self.gallery.currentRowChanged.connect(
            lambda at: self.choose(self.gallery.tiles[at].diameter)
        )
        self.gallery.itemDoubleClicked.connect(lambda: self.entry.edit())
        for plot in self.plots:
            plot.clicked.connect(self._on_plot_click)
        self.form.source.currentIndexChanged.connect(self.show_which_logs)
        bench.choice_changed.connect(self.show_which_logs)

    @property
    def library(self) -> Library | None:
        """The chosen one."""
        return self.library_of(self._libraries.key)

    def library_of(self, key: str) -> Library | None:
        """In the project's present units and notation, and with its yearly volume."""
        project = self._document.project
        if (library := project.libraries.get(key)) is None:
            return None
        setup = shown_like(library.setup, project.setup)
        return library if setup is library.setup else replace(library, setup=setup)

    def choose(self, diameter: float) -> None:
        self.diameter = diameter
        self.show_library()

    def _on_plot_click(self, diameter: float, _height: float) -> None:
        self.choose(self._document.project.setup.display.size.stored(diameter))

    def show_which_logs(self) -> None:
        self._which_logs.setVisible(self.form.is_from_logs)
        self._which_logs.setText(
            f"From {self._bench.chosen_logs_text()}. A class with too few is topped up"
            " with generated logs."
        )

    def show_library(self) -> None:
        library = self.library
        self.form.show_setup(self._document.project.setup)
        self.show_which_logs()
        entries = library.entries if library else ()
        entry = min(
            entries, key=lambda e: abs(e.diameter - self.diameter), default=None
        )
        self.gallery.show_tiles(
            [entry_tile(library, e) for e in entries] if library else [],
            library.setup if library else None,
            entries.index(entry) if entry else -1,
        )
        self.entry.show_entry(self._libraries.key, library, entry)
        self.sorting.show_library(library)
        self.simulate_button.setEnabled(bool(entries))
        if library and self._document.is_outdated(library.setup, ideal=True):
            self.notice.say(_OWN_OUTDATED if library.is_typed else _OUTDATED, "warning")
        else:
            notes = at_level(library.notes if library else (), "warning", "info")
            self.notice.say(" ".join(notes), notes[0].level if notes else "info")
        for plot in self.plots:
            plot.refresh()

    def _draw(
        self, draw: Callable[[Plot, Library], None], name: str, plot: Plot
    ) -> None:
        library = self.library
        if library is None or not library.entries:
            plot.message = f"{name} against diameter"
            return
        if library.is_typed and not any(e.pattern.simulated for e in library.entries):
            plot.message = f"Saw the logs to see the {name.lower()}."
            return
        draw(plot, library)
        if (at := self.gallery.currentRow()) >= 0:
            diameter = library.setup.display.size.number(library.entries[at].diameter)
            plot.rule(diameter, pen(colours().border, 1.5), upright=True)

    def _new_library(
        self, setup: Setup, kind: str, grade: str | None = None
    ) -> Library:
        number = len(self._document.project.libraries) + 1
        name = f"Library {number}, {kind}: {setup.name}".rstrip(": ")
        return Library(setup, grade=grade, name=name)

    def _ideal_library_to_fill(self, step: _UndoStep) -> str | None:
        """The shown library's key if it was made the same way, else a new one's."""
        if (setup := self._bench.setup()) is None:
            return None
        options = self.form.ideal_options()
        try:
            if options["within_line"]:
                setup = replace(setup, icpp=setup.icpp.within(setup.line))
        except InputError as error:
            self._bench.say(f"{error}.", "error")
            return None
        if is_made_alike(self.library, setup, options["grade"], from_logs=False):
            return self._libraries.key
        key = new_key()
        self._store(key, self._new_library(setup, "ideal", options["grade"]), step)
        return key

    def _build_by_hand(self) -> None:
        if self.library is not None and self.library.is_typed:
            self.own.type_one()
            return
        is_for_class = self.library is not None and self.library.is_from_logs
        step = _UndoStep("New library")
        if is_for_class or self._ideal_library_to_fill(step) is not None:
            self.entry.edit(is_new=True)

    def _store(self, key: str, library: Library, step: _UndoStep) -> None:
        self._document.set_library(key, library, step.text, gesture=step)

    def _change(
        self, key: str, change: Callable[[Library], Library], step: _UndoStep
    ) -> None:
        """Change a library as it is now: it may have been edited or removed since."""
        if (latest := self._document.project.libraries.get(key)) is not None:
            self._store(key, change(latest), step)

    def build(self) -> None:
        step = _UndoStep("Build library")
        if self.form.is_from_logs:
            self._build_from_logs()
        elif (key := self._ideal_library_to_fill(step)) is not None:
            self._build_ideal(key, step)

    def _where_to_work(self) -> dict[str, Any]:
        """The same build goes on from the checkpoint, after Cancel or a failure."""
        checkpoint = self._bench.session.folder / "library.partial.json"
        return {"scheduler": self._bench.scheduler, "checkpoint": checkpoint}

    def _build_ideal(self, key: str, step: _UndoStep) -> None:
        options = self.form.ideal_options() | self._where_to_work()
        if self._bench.scheduler is None:
            options["processes"] = 1  # Most diameters take less time than a start.

        def add(entry: LibraryEntry) -> None:
            self._change(key, lambda library: with_built(library, entry), step)

        setup = self._document.project.libraries[key].setup
        task = partial(ideal.build, setup, self.form.sizes(), options)
        self._bench.runner.start(
            Job(BUILD, task, Lane.WORK, "Ideal patterns", on_partial=add)
        )

    def _has_logs(self) -> bool:
        if not self._bench.chosen_logs():
            self._bench.say(
                "There are no logs to use. Open some with File > Open, or clear the"
                " filter in Inspect.",
                "warning",
                holds=lambda: not self._bench.chosen_logs(),
            )
        return bool(self._bench.chosen_logs())

    def _build_from_logs(self, limits: tuple[float, ...] | None = None) -> None:
        if (setup := self._bench.setup()) is None or not self._has_logs():
            return
        is_rebuild = is_made_alike(self.library, setup, None, from_logs=True)
        key = self._libraries.key if is_rebuild else new_key()
        is_stored = is_rebuild
        step = _UndoStep("Build library")

        def add(arrived: Any) -> None:
            nonlocal is_stored
            if not isinstance(arrived, LibraryEntry):
                return
            if not is_stored:  # Only now, so that a failed build leaves no empty one.
                self._store(key, self._new_library(setup, "from logs"), step)
                is_stored = True
            self._change(key, partial(partly_rebuilt, Library(setup, (arrived,))), step)

        def finish(built: ideal.Built) -> None:
            merge = rebuilt if built.is_complete else partly_rebuilt
            if built.library.entries:
                self._change(key, partial(merge, built.library), step)
            if built.library.sorting is not None:
                self.plot_tabs.setCurrentIndex(1)
            self._bench.warn(built.warnings)

        logs = self._bench.chosen_logs()
        options = self.form.log_options(limits) | self._where_to_work()
        task = partial(ideal.build_from_logs, setup, logs, options)
        title = f"Patterns from {counted(len(logs), 'log')}"
        self._bench.runner.start(
            Job(BUILD, task, Lane.WORK, title, on_done=finish, on_partial=add)
        )

    def simulate(self) -> None:
        key, library = self._libraries.key, self.library
        if library is None or not self._has_logs():
            return

        step = _UndoStep("Simulate library")
        if library.is_typed and self._document.is_outdated(library.setup, ideal=True):
            try:
                library = under_setup(library, self._document.project.setup)
            except InputError as error:
                self._bench.say(sentence(str(error)), "error")
                return
            self._store(key, library, step)

        def finish(outcome: tuple[Library, list[str]]) -> None:
            simulated, notes = outcome
            change = partial(with_simulated, before=library, after=simulated)
            self._change(key, change, step)
            self._bench.say(" ".join(n for n in notes if n not in simulated.notes))

        logs = self._bench.chosen_logs()
        title = f"Simulating on {counted(len(logs), 'log')}"
        task = partial(ideal.simulate, library, logs)
        self._bench.runner.start(Job(SIMULATE, task, Lane.WORK, title, on_done=finish))

"""The controls for one of the two ways to saw."""

from functools import partial

from PySide6.QtWidgets import QFormLayout, QWidget

from app.jobs.runner import Job, Lane
from app.tasks import common
from app.widgets.controls import Choice, form, label, row, tool
from app.widgets.dialogs import SETUPS
from app.widgets.panels import Panel
from app.widgets.search_form import METHOD_NAMES, VALUATION_NAMES, SearchForm
from app.widgets.theme import swatch
from app.workspace import Bench
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.setup import Setup
from flo_core.studies.comparison.run import Contender


def search_rows(search: SearchForm, *first: tuple[str, QWidget]) -> QFormLayout:
    """A search's controls, without those that its method has no use for."""
    rows = form(
        *first,
        ("Method", search.method),
        ("Valuation", search.valuation),
        ("Time limit", search.time_limit),
        ("Evaluations", search.evaluations),
        ("Library", search.library),
        ("Draws, seed", row(search.draws, search.seed)),
    )

    def hide_unused() -> None:
        for control in (search.evaluations, search.library):
            rows.setRowVisible(control, control.isEnabled())

    search.method.currentIndexChanged.connect(hide_unused)
    hide_unused()
    return rows


class SidePanel(Panel):
    """One of the two ways to saw."""

    def __init__(self, bench: Bench, letter: str, title: str, colour: str) -> None:
        mark = label()
        mark.setPixmap(swatch(colour).pixmap(16, 16))
        super().__init__(
            mark,
            label(f"{letter}: {title}", "title"),
            None,
            tool("folder", "Use a setup file", self._open),
        )
        self._bench = bench
        self.setup = Choice(
            (),
            f"compare.{letter}.setup",
            "Keep a copy in Setup to have it offered here.",
        )
        self.form = SearchForm(bench.document, f"compare.{letter}")
        self.setup.currentIndexChanged.connect(self.follow_setup)
        self.add(search_rows(self.form, ("Setup", self.setup)))

    def follow_setup(self) -> None:
        self.form.use_setup(self.setup.key)

    def _open(self) -> None:
        for path in self._bench.files.files("Compare with a setup", SETUPS):

            def keep(setup: Setup, name: str = path.name) -> None:
                self._bench.document.keep_setup(setup, name)
                self.setup.choose(name)

            task = partial(common.call, read_setup, path)
            job = Job("kept setup", task, Lane.FILES, "Reading the setup", on_done=keep)
            self._bench.runner.start(job)

    def contender(self, current: Setup) -> Contender:
        kept = {setup.name: setup for setup in self._bench.document.project.kept_setups}
        options = self.form.options()
        words = (
            self.setup.currentText(),
            METHOD_NAMES.get(options["method"]),
            VALUATION_NAMES.get(options["valuation"]),
        )
        name = " · ".join(filter(None, words))
        return Contender(name, kept.get(self.setup.key, current), options)

"""The Setup workspace."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit

from app.design.grades_page import GradesPage
from app.design.line_page import LinePage
from app.design.network_page import NetworkPage
from app.design.products_page import ProductsPage
from app.document.typed.draft import GRADE_COLUMN, SetupDraft
from app.jobs.runner import Job, Lane
from app.tasks import common, exports
from app.widgets.controls import (
    Choice,
    MenuEntry,
    button,
    column,
    label,
    row,
    stacked,
    tabs,
    tip,
    tool,
    with_menu,
)
from app.widgets.dialogs import SETUPS, ask_name
from app.widgets.panels import Notice
from app.wording import and_more
from app.workspace import Bench, Workspace
from flo_core.io.formats.setup_file import bundled_setups, read_setup, write_setup
from flo_core.io.plausibility import setup_warnings
from flo_core.model.setup import Setup
from flo_core.support.wording import counted

_PRODUCTS_TAB, _GRADES_TAB, _LINE_TAB, _NETWORK_TAB = range(4)


class SetupWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.products = ProductsPage(bench)
        self.grades = GradesPage(self.document)
        self.line = LinePage(self.document)
        self.network = NetworkPage(bench)
        self.tabs = tabs(
            ("Products", "Grades", "Line and money", "Network"), "setup.page"
        )
        pages = stacked(
            self.tabs, (self.products, self.grades, self.line, self.network)
        )
        self.line.advanced.toggled.connect(self._show_network_tab)
        self.tabs.currentChanged.connect(self._show_network_tab)
        self._show_network_tab()
        self.name = QLineEdit(placeholderText="Name of this setup")
        hint = "How figures are shown and typed. Files stay in mm."
        self.units = Choice([("Millimetres", "mm"), ("Inches", "inches")], hint=hint)
        self.units.setMinimumWidth(112)
        self.units.activated.connect(self._choose_units)
        self.notice = Notice()
        self.name.setFixedWidth(250)
        self.name.editingFinished.connect(self._rename)
        stack = self.document.undo_stack
        undo = tool("undo", "Undo (Ctrl+Z)", bench.undo)
        redo = tool("redo", "Redo (Ctrl+Y)", bench.redo)
        for control, signal in (
            (undo, stack.canUndoChanged),
            (redo, stack.canRedoChanged),
        ):
            control.setEnabled(False)
            signal.connect(control.setEnabled)
        sources: list[MenuEntry] = [("A setup file…", self._open), None]
        sources += (
            (f"The bundled setup '{name}'", partial(self._read, path))
            for name, path in bundled_setups().items()
        )
        head = row(
            self.tabs,
            None,
            undo,
            redo,
            label("Setup", "muted"),
            self.name,
            self.units,
            with_menu(
                button(
                    "Open setup",
                    picture="folder",
                    hint="Replace this setup. Undo brings it back.",
                ),
                sources,
            ),
            button(
                "Export setup…",
                self._export,
                "export",
                "Write the setup as a file for the flo command",
            ),
            button(
                "Keep a copy…",
                self._keep,
                "copy",
                "Keep the setup as it is now, to compare with later",
            ),
        )
        layout = column(head, pages, self.notice)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self.setFocusProxy(self.products.sheet)
        self.document.changed.connect(self._on_change)
        bench.mistake_requested.connect(self.show_mistake)
        self._on_change(frozenset({"draft"}))

    def _show_network_tab(self) -> None:
        is_open = self.tabs.currentIndex() == _NETWORK_TAB
        self.tabs.setTabVisible(_NETWORK_TAB, is_open or self.line.advanced.isChecked())
        self.tabs.updateGeometry()  # Qt does not make room for the tab by itself.

    def commit(self) -> None:
        self.products.commit()
        self.grades.sheet.commit()
        self.line.commit()
        self._rename()

    def run(self) -> None:
        if self.network.isVisible():
            self.network.train()

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"setup", "weights"}:
            self.network.judge()
        if "draft" not in changed:
            return
        draft = self.document.project.draft
        self.name.setText(draft.name)
        self.name.setCursorPosition(0)  # A long name shows its start.
        self.name.setToolTip(tip(draft.description))
        self.units.choose(draft.units)
        self.products.sheet.records.show_units(draft.display)
        for page in (self.products, self.grades, self.line):
            page.show_draft()
        self.runner.drop("doubts")
        if draft.setup is None:
            self._tell_mistakes(draft)
        else:
            self._tell_doubts(draft.setup)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if (setup := self.document.project.draft.setup) is not None:
            self._tell_doubts(setup)

    def _tell_doubts(self, setup: Setup) -> None:
        """What is allowed but looks like a slip, such as a size in the wrong unit."""

        def tell(doubts: list[str]) -> None:
            self.notice.say(" ".join(doubts), "warning")

        self.notice.say("")
        if self.isVisible():
            task = partial(common.call, setup_warnings, setup)
            self.runner.start(Job("doubts", task, Lane.FILES, on_done=tell))

    def _tell_mistakes(self, draft: SetupDraft) -> None:
        first = draft.mistakes[0]
        others = and_more(len(draft.mistakes), "mistake")
        text = f"{first}{others} Nothing runs until the setup is right."
        action = ("Show", self.show_mistake)
        is_about_grade = first.part == "products" and first.column == GRADE_COLUMN
        if is_about_grade and draft.missing_grades:
            missing = counted(len(draft.missing_grades), "missing grade")
            action = (f"Add {missing}", self._add_missing_grades)
        self.notice.say(text, "error", action)

    def show_mistake(self) -> None:
        if not (mistakes := self.document.project.draft.mistakes):
            return
        mistake = mistakes[0]
        if mistake.part == "products":
            self.tabs.setCurrentIndex(_PRODUCTS_TAB)
            self.products.show_cell(mistake.row, mistake.column)
        elif mistake.part == "grades":
            self.tabs.setCurrentIndex(_GRADES_TAB)
            self.grades.show_cell(mistake.row, mistake.column)
        else:
            self.tabs.setCurrentIndex(_LINE_TAB)
            self.line.show_cell(mistake.part, mistake.column)

    def _add_missing_grades(self) -> None:
        draft = self.document.project.draft
        for name in draft.missing_grades:
            draft = draft.with_grade(name)
        self.document.edit_draft("Add missing grades", draft)
        self.tabs.setCurrentIndex(_GRADES_TAB)
        self.grades.show_cell(len(draft.grades) - 1, 0)

    def _choose_units(self) -> None:
        draft = replace(self.document.project.draft, units=self.units.key)
        self.document.edit_draft(f"Show {self.units.currentText().lower()}", draft)

    def _rename(self) -> None:
        draft = self.document.project.draft
        if self.name.text().strip() != draft.name:
            self.document.edit_draft(
                "Rename setup", replace(draft, name=self.name.text().strip())
            )

    def _open(self) -> None:
        for path in self.bench.files.files("Open setup", SETUPS):
            self._read(path)

    def _read(self, path: Path) -> None:
        def take(setup: Setup) -> None:
            self.document.edit_draft("Open setup", SetupDraft.of(setup))

        task = partial(common.call, read_setup, path)
        self.runner.start(
            Job("setup", task, Lane.FILES, "Reading the setup", on_done=take)
        )

    def _export(self) -> None:
        if (setup := self.bench.setup()) is not None:
            self.bench.export(
                "Export setup",
                setup.name or "setup",
                SETUPS,
                partial(exports.write_with, write_setup, setup),
            )

    def _keep(self) -> None:
        if (setup := self.bench.setup()) is not None:
            number = len(self.document.project.kept_setups)
            name = f"{setup.name or 'Setup'}, copy {number}"
            ask_name(
                self,
                "Keep a copy",
                "Compare can then weigh later changes against it.",
                name,
                lambda typed: self.document.keep_setup(setup, typed or name),
            )

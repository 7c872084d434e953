"""The Setup workspace."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QLineEdit

from app.design.grades_page import GradesPage
from app.design.line_page import LinePage
from app.design.network_page import NetworkPage
from app.design.products_page import ProductsPage
from app.document.draft import GRADE_COLUMN, SetupDraft
from app.jobs.runner import Job, Lane
from app.tasks import common, exports
from app.widgets.controls import (
    MenuEntry,
    button,
    column,
    label,
    row,
    stacked,
    tabs,
    tool,
    with_menu,
)
from app.widgets.dialogs import SETUPS, ask_name
from app.widgets.panels import Notice
from app.wording import and_more, counted
from app.workspace import Bench, Workspace
from flo_core.io.plausibility import setup_warnings
from flo_core.io.setup_file import bundled_setups, read_setup, write_setup
from flo_core.model.setup import Setup


class SetupWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.products, self.grades = ProductsPage(bench), GradesPage(self.document)
        self.line, self.network = LinePage(self.document), NetworkPage(bench)
        self.tabs = tabs(("Products", "Grades", "Line", "Network"), "setup.page")
        pages = stacked(
            self.tabs, (self.products, self.grades, self.line, self.network)
        )
        self.name = QLineEdit(placeholderText="Name of this setup")
        self.notice = Notice()
        self.name.setFixedWidth(240)
        self.name.editingFinished.connect(self._rename)
        stack = self.document.undo_stack
        undo = tool("undo", "Undo (Ctrl+Z)", stack.undo)
        redo = tool("redo", "Redo (Ctrl+Y)", stack.redo)
        for own, signal in ((undo, stack.canUndoChanged), (redo, stack.canRedoChanged)):
            own.setEnabled(False)
            signal.connect(own.setEnabled)
        sources: list[MenuEntry] = [("A setup file…", self._open), None]
        sources += (
            (f"The bundled setup '{name}'", partial(self._read, path))
            for name, path in bundled_setups().items()
        )
        head = row(
            *(self.tabs, None, undo, redo, label("Setup", "muted"), self.name),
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

    def commit(self) -> None:
        self.products.sheet.commit()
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
        for page in (self.products, self.grades, self.line):
            page.show_draft()
        self.runner.drop("doubts")
        if draft.setup is not None:
            self.notice.say("")
            if self.isVisible():
                task = partial(common.call, setup_warnings, draft.setup)
                self.runner.start(
                    Job(
                        "doubts",
                        task,
                        Lane.FILES,
                        "",
                        lambda doubts: self.notice.say(" ".join(doubts), "warning"),
                    )
                )
            return
        first = draft.mistakes[0]
        others = and_more(len(draft.mistakes), "mistake")
        text = f"{first}{others} Nothing runs until the setup is right."
        action = ("Show", self.show_mistake)
        if draft.missing_grades and (first.part, first.column) == (
            "products",
            GRADE_COLUMN,
        ):
            action = (
                f"Add {counted(len(draft.missing_grades), 'missing grade')}",
                self._add_missing_grades,
            )
        self.notice.say(text, "error", action)

    def show_mistake(self) -> None:
        for mistake in self.document.project.draft.mistakes[:1]:
            self.tabs.setCurrentIndex({"products": 0, "grades": 1}.get(mistake.part, 2))
            if mistake.part in ("products", "grades"):
                getattr(self, mistake.part).show_cell(mistake.row, mistake.column)
            else:
                self.line.cells[mistake.part, mistake.column].setFocus()

    def _add_missing_grades(self) -> None:
        draft = self.document.project.draft
        for name in draft.missing_grades:
            draft = draft.with_grade(name)
        self.document.edit_draft("Add missing grades", draft)
        self.tabs.setCurrentIndex(1)
        self.grades.show_cell(len(draft.grades) - 1, 0)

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

        self.runner.start(
            Job(
                "setup",
                partial(common.call, read_setup, path),
                Lane.FILES,
                "Reading the setup",
                take,
            )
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
            name = (
                f"{setup.name or 'Setup'}, copy"
                f" {len(self.document.project.kept_setups)}"
            )
            ask_name(
                self,
                "Keep a copy",
                "Compare can then weigh later changes against it.",
                name,
                lambda own: self.document.keep_setup(setup, own or name),
            )

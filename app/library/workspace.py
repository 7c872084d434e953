"""The Pattern library workspace."""

from dataclasses import replace
from functools import partial
from typing import Any

from app.library.gain.page import GainPage
from app.library.patterns_page import PatternsPage
from app.library.plan.page import PlanPage
from app.library.tally_page import TallyPage
from app.tasks import exports, ideal
from app.widgets.controls import Choice, button, column, row, stacked, tabs, tool
from app.widgets.dialogs import JSON, TABLES, ask_name
from app.workspace import Bench, Workspace
from flo_core.model.library import Library
from flo_core.model.plan import Plan


class LibraryWorkspace(Workspace):
    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self.libraries = Choice((), "library.shown", "The project's libraries")
        self.libraries.setFixedWidth(340)
        self.patterns = PatternsPage(bench, self.libraries)
        self.plan = PlanPage(bench, self.libraries)
        self.gain = GainPage(bench, self.libraries, self.patterns.library_of)
        self.tally = TallyPage(bench, self.libraries)
        titles = ("Patterns", "Production plan", "Today against best", "Test sawing")
        self.tabs = tabs(titles, "library.page")
        pages = stacked(self.tabs, (self.patterns, self.plan, self.gain, self.tally))
        self.cards_button = button(
            "Saw cards…",
            self._export_cards,
            "print",
            "Write a PDF to print, with a page for each pattern",
        )
        head = row(
            self.tabs,
            None,
            self.libraries,
            tool("edit", "Rename this library", self._rename),
            tool("remove", "Remove this library", self._remove),
            button(
                "Export…",
                self._export,
                "export",
                "Write tables, or JSON for the flo command",
            ),
            self.cards_button,
        )
        self.setLayout(column(head, pages))
        self._known: set[str] = set()
        self.libraries.currentIndexChanged.connect(self.patterns.show_library)
        self.libraries.currentIndexChanged.connect(self.gain.show_project)
        self.libraries.currentIndexChanged.connect(self.tally.show_project)
        self.document.changed.connect(self._on_change)
        self._on_change(frozenset({"setup"}))

    def _on_change(self, changed: frozenset[str]) -> None:
        if changed & {"libraries", "setup"}:
            libraries = self.document.project.libraries
            new = next((key for key in libraries if key not in self._known), None)
            self._known = set(libraries)
            named = [(library.name, key) for key, library in libraries.items()]
            self.libraries.fill(named or [("No library yet", "")], new)
            self.patterns.show_library()
            self.gain.show_project()
        if "logs" in changed:
            self.patterns.show_which_logs()
            self.gain.show_choices()
        if changed & {"yard", "orders", "plan", "setup", "libraries"}:
            self.plan.show_project(changed)
        if changed & {"tally", "logs", "setup", "libraries"}:
            self.tally.show_project()

    @property
    def _shows_plan(self) -> bool:
        return self.tabs.currentIndex() == 1

    def run(self) -> None:
        if self._shows_plan:
            self.plan.plan()
        elif self.gain.isVisibleTo(self):
            self.gain.compare()
        elif self.tally.isVisibleTo(self):
            self.tally.calibrate()
        else:
            self.patterns.build()

    def commit(self) -> None:
        self.plan.yard.sheet.commit()
        self.plan.orders.sheet.commit()
        self.tally.tally.sheet.commit()

    def _shown(self) -> tuple[str, Library | Plan | None]:
        """The shown page's content and its name. If there is none, it says so."""
        name = "plan" if self._shows_plan else "library"
        content = self.plan.shown if self._shows_plan else self.patterns.library
        if content is None:
            self.bench.say(f"There is no {name} yet. Press F5 to make one.", "warning")
        return name, content

    def cards(self) -> Library | Plan | None:
        """What Ctrl+P prints."""
        if remark := self._remark():
            self.bench.say(remark, "warning")
        return self._shown()[1]

    def _remark(self) -> str:
        is_outdated = self._shows_plan and self.plan.why_outdated()
        return "The plan is outdated." if is_outdated else ""

    def _export_cards(self) -> None:
        name, content = self._shown()
        if content is not None:
            self.bench.export(
                "Saw cards",
                f"{name} saw cards",
                {"PDF": [".pdf"]},
                partial(exports.write_saw_cards, content),
                self._remark(),
            )

    def _export(self) -> None:
        if self.tally.isVisibleTo(self):
            self.tally.export()
            return
        name, content = self._shown()
        if content is not None:
            self.bench.export(
                f"Export {name}",
                name,
                {**TABLES, **JSON},
                partial(ideal.write_ideal, content),
                self._remark(),
            )

    def _rename(self) -> None:
        if (library := self.patterns.library) is not None:
            key = self.libraries.key

            def rename(name: str) -> None:
                latest = self.document.project.libraries[key]
                renamed = replace(latest, name=name or latest.name)
                self.document.set_library(key, renamed, "Rename library")

            ask_name(
                self,
                "Rename library",
                "The name is shown wherever a library is chosen.",
                library.name,
                rename,
            )

    def _remove(self) -> None:
        if self.patterns.library is not None:
            self.document.remove_library(self.libraries.key)

    def view_state(self) -> dict[str, Any]:
        return {"library.diameter": self.patterns.diameter}

    def restore_view(self, state: dict[str, Any]) -> None:
        if isinstance(diameter := state.get("library.diameter"), int | float):
            self.patterns.choose(diameter)
        self.plan.show_project(frozenset())

"""The main window's menus and their keys."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from app.shell import yard
from app.shell.bug_report import copy_bug_report
from app.shell.undoing import UndoKeys
from app.widgets.controls import Action, with_menu
from app.widgets.dialogs import ask
from app.widgets.theme import THEMES

if TYPE_CHECKING:
    from app.shell.window import MainWindow

_MOST_RECENT = 8
_GUIDE = """\
Inspect: choose a log, press Run, and click a board to see why it has its grade.
Setup: type or paste your products, grades and line.
Pattern library: make patterns for classes of logs, and plan orders.
Compare: see what a change is worth over all logs.

F5 runs, Esc cancels, Ctrl+1 to Ctrl+4 change workspace.
Up and Down step through the logs.
In the cross-section, drag a board to move it, and right-click it for more.
Ctrl+Z takes back any edit.
In 3D, drag to turn, right-drag to pan, and scroll to zoom."""


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        UndoKeys(bar.addMenu("&Edit"), window.bench)
        self._fill_view_menu(bar.addMenu("&View"))
        self._fill_run_menu(bar.addMenu("&Run"))
        self._fill_help_menu(bar.addMenu("&Help"))
        window.keeper.used.connect(self._remember_file)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: QKeySequence.StandardKey | str = "",
    ) -> None:
        """Add an entry that first takes in whatever is still being typed."""
        action = menu.addAction(text, QKeySequence(keys), self._window.commit)
        action.triggered.connect(self._window.bench.acted)
        action.triggered.connect(lambda: act())

    def _fill_file_menu(self, menu: QMenu) -> None:
        keys = QKeySequence.StandardKey
        opener = self._window.opener
        self._add(menu, "&New project…", self._window.keeper.new, keys.New)
        self._add(menu, "&Open…", opener.ask_for_files, keys.Open)
        self._add(
            menu, "Open a &folder of logs…", opener.ask_for_folder, "Ctrl+Shift+O"
        )
        self.recent_menu = menu.addMenu("Open &recent")
        self.recent_menu.aboutToShow.connect(self._list_recent)
        menu.addSeparator()
        sources: list[Action] = [
            ("Add the sample logs", opener.add_samples),
            ("Generate logs…", opener.ask_to_generate),
        ]
        for text, act in sources:
            self._add(menu, text, act)
        openers = [
            ("Open files…", opener.ask_for_files),
            ("Open a folder…", opener.ask_for_folder),
        ]
        with_menu(self._window.inspect.logs.add_button, [*openers, None, *sources])
        menu.addSeparator()
        self._add(menu, "&Save", self._window.keeper.save, keys.Save)
        save_as = partial(self._window.keeper.save, choose_file=True)
        self._add(menu, "Save &as…", save_as, "Ctrl+Shift+S")
        export = menu.addMenu("&Export the log's pattern")
        saw_card, *others = self._window.inspect.exporter.pattern_entries
        self._add(export, *saw_card, "Ctrl+E")
        for text, act in others:
            self._add(export, text, act)
        self._add(export, "Picture of the 3D view…", self._window.inspect.scene.export)
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _fill_view_menu(self, menu: QMenu) -> None:
        for number, name in enumerate(self._window.workspaces, 1):
            self._add(
                menu, name, partial(self._window.show_workspace, name), f"Ctrl+{number}"
            )
        menu.addSeparator()
        themes = QActionGroup(menu)
        for name in THEMES:
            action = menu.addAction(
                f"{name} theme", partial(self._window.set_theme, name)
            )
            action.setCheckable(True)
            action.setChecked(name == self._window.settings.value("theme", "System"))
            themes.addAction(action)

    def _fill_run_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Run", self._window.run, "F5")
        self._add(
            menu,
            "Run &all selected or filtered logs",
            self._window.inspect.run_all,
            "Shift+F5",
        )
        batch = partial(yard.start_batch, self._window.bench, self._window.inspect.form)
        self._add(menu, "&Batch with a report…", batch, "Ctrl+B")
        self._add(menu, "&Cancel", self._window.job_bar.cancel, "Esc")
        menu.addSeparator()
        self.work_ahead = menu.addAction("&Work ahead on the next logs")
        self.work_ahead.setCheckable(True)
        is_on = bool(self._window.settings.value("work_ahead", True, bool))
        self.work_ahead.setChecked(is_on)
        self._window.inspect.ahead.switch(is_on)
        self.work_ahead.toggled.connect(self._switch_work_ahead)
        scheduler = partial(yard.ask_for_scheduler, self._window, self._window.bench)
        self._add(menu, "&Dask scheduler…", scheduler)

    def _switch_work_ahead(self, is_on: bool) -> None:
        self._window.settings.setValue("work_ahead", is_on)
        self._window.inspect.ahead.switch(is_on)

    def _fill_help_menu(self, menu: QMenu) -> None:
        guide = partial(ask, self._window, "FLO Workbench", _GUIDE, ["Close"])
        self._add(menu, "&Getting started", guide, "F1")
        self._add(menu, "Copy &versions for a bug report", copy_bug_report)

    def _recent(self) -> list[str]:
        return list(
            filter(None, str(self._window.settings.value("recent", "")).split("\n"))
        )

    def _remember_file(self, path: Path) -> None:
        recent = list(dict.fromkeys([str(path), *self._recent()]))
        self._window.settings.setValue("recent", "\n".join(recent[:_MOST_RECENT]))

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self._recent():
            self.recent_menu.addAction(
                name.replace("&", "&&"), partial(self._window.opener.open, [Path(name)])
            )
        if not self._recent():
            self.recent_menu.addAction("No projects yet").setEnabled(False)

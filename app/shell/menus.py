"""The main window's menus and their keys."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QSettings
from PySide6.QtGui import QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from app.shell import yard
from app.shell.bug_report import copy_bug_report
from app.shell.job_bar import JobBar
from app.shell.manual import Manual
from app.shell.opening import Opener
from app.shell.pages import Pages
from app.shell.printing import Printer
from app.shell.saving import Keeper
from app.shell.undoing import UndoKeys
from app.shell.welcome import Welcome
from app.widgets.controls import Action, with_menu
from app.widgets.theme import THEMES, apply_theme
from app.workspace import Bench

_MOST_RECENT = 8


class WindowParts(NamedTuple):
    """What the menus act on."""

    bench: Bench
    settings: QSettings
    pages: Pages
    keeper: Keeper
    opener: Opener
    job_bar: JobBar
    welcome: Welcome
    printer: Printer


class Menus:
    def __init__(self, window: QMainWindow, parts: WindowParts) -> None:
        self._window = window
        self._parts = parts
        self._pages = parts.pages
        self.manual: Manual | None = None
        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        UndoKeys(bar.addMenu("&Edit"), parts.bench)
        self._fill_view_menu(bar.addMenu("&View"))
        self._fill_run_menu(bar.addMenu("&Run"))
        self._fill_help_menu(bar.addMenu("&Help"))
        parts.keeper.used.connect(self._remember_file)

    def _add(
        self,
        menu: QMenu,
        text: str,
        act: Callable[[], object],
        keys: QKeySequence.StandardKey | str = "",
    ) -> None:
        """Add an entry that first takes in whatever is still being typed."""
        action = menu.addAction(text, QKeySequence(keys), self._pages.commit)
        action.triggered.connect(self._parts.bench.acted)
        action.triggered.connect(lambda: act())

    def _fill_file_menu(self, menu: QMenu) -> None:
        keys = QKeySequence.StandardKey
        opener = self._parts.opener
        self._add(menu, "&New project…", self._parts.keeper.new, keys.New)
        self._add(menu, "&Open…", opener.ask_for_files, keys.Open)
        self._add(
            menu, "Open a &folder of logs…", opener.ask_for_folder, "Ctrl+Shift+O"
        )
        self._add(menu, "Open the e&xample of a sorted line", opener.open_example)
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
        with_menu(self._pages.inspect.logs.add_button, [*openers, None, *sources])
        menu.addSeparator()
        self._add(menu, "&Save", self._parts.keeper.save, keys.Save)
        save_as = partial(self._parts.keeper.save, choose_file=True)
        self._add(menu, "Save &as…", save_as, "Ctrl+Shift+S")
        export = menu.addMenu("&Export the log's pattern")
        saw_card, *others = self._pages.inspect.exporter.pattern_entries
        self._add(export, *saw_card, "Ctrl+E")
        for text, act in others:
            self._add(export, text, act)
        self._add(export, "Picture of the 3D view…", self._pages.inspect.scene.export)
        self._add(menu, "&Print…", self._parts.printer.ask, "Ctrl+P")
        menu.addSeparator()
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q")

    def _fill_view_menu(self, menu: QMenu) -> None:
        for number, name in enumerate(self._pages.by_name, 1):
            self._add(menu, name, partial(self._pages.choose, name), f"Ctrl+{number}")
        menu.addSeparator()
        themes = QActionGroup(menu)
        for name in THEMES:
            action = menu.addAction(f"{name} theme", partial(self.set_theme, name))
            action.setCheckable(True)
            action.setChecked(name == self._parts.settings.value("theme", "System"))
            themes.addAction(action)

    def set_theme(self, name: str) -> None:
        self._parts.settings.setValue("theme", name)
        apply_theme(name)

    def _fill_run_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Run", lambda: self._pages.shown.run(), "F5")
        self._add(
            menu,
            "Run &all selected or filtered logs",
            self._pages.inspect.run_all,
            "Shift+F5",
        )
        batch = partial(yard.start_batch, self._parts.bench, self._pages.inspect.form)
        self._add(menu, "&Batch with a report…", batch, "Ctrl+B")
        self._add(menu, "&Cancel", self._parts.job_bar.cancel, "Esc")
        menu.addSeparator()
        self.work_ahead = menu.addAction("&Work ahead on the next logs")
        self.work_ahead.setCheckable(True)
        is_on = bool(self._parts.settings.value("work_ahead", True, bool))
        self.work_ahead.setChecked(is_on)
        self._pages.inspect.ahead.switch(is_on)
        self.work_ahead.toggled.connect(self._switch_work_ahead)
        scheduler = partial(yard.ask_for_scheduler, self._window, self._parts.bench)
        self._add(menu, "&Dask scheduler…", scheduler)

    def _switch_work_ahead(self, is_on: bool) -> None:
        self._parts.settings.setValue("work_ahead", is_on)
        self._pages.inspect.ahead.switch(is_on)

    def _fill_help_menu(self, menu: QMenu) -> None:
        self._add(menu, "&Manual", self._show_manual, "F1")
        self._add(menu, "&First steps", self._parts.welcome.want)
        self._add(menu, "Copy &versions for a bug report", copy_bug_report)

    def _show_manual(self) -> None:
        self.manual = self.manual or Manual(self._window)
        self.manual.showNormal()
        self.manual.activateWindow()

    def _recent(self) -> list[str]:
        return list(
            filter(None, str(self._parts.settings.value("recent", "")).split("\n"))
        )

    def _remember_file(self, path: Path) -> None:
        recent = list(dict.fromkeys([str(path), *self._recent()]))
        self._parts.settings.setValue("recent", "\n".join(recent[:_MOST_RECENT]))

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self._recent():
            self.recent_menu.addAction(
                name.replace("&", "&&"), partial(self._parts.opener.open, [Path(name)])
            )
        if not self._recent():
            self.recent_menu.addAction("No projects yet").setEnabled(False)

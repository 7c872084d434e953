"""The four workspaces, and the tabs that choose one."""

from PySide6.QtWidgets import QWidget

from app.comparison.workspace import CompareWorkspace
from app.design.workspace import SetupWorkspace
from app.inspection.workspace import InspectWorkspace
from app.library.workspace import LibraryWorkspace
from app.widgets.controls import column, stacked, tabs
from app.widgets.theme import icon
from app.workspace import Bench, Workspace


class Pages(QWidget):
    """Shows one workspace. `tabs` is for the window to place."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.inspect = InspectWorkspace(bench)
        self.design = SetupWorkspace(bench)
        self.library = LibraryWorkspace(bench)
        self.compare = CompareWorkspace(bench)
        self.by_name: dict[str, Workspace] = {
            "Inspect": self.inspect,
            "Setup": self.design,
            "Pattern library": self.library,
            "Compare": self.compare,
        }
        self.tabs = tabs(self.by_name, "window.workspace")
        self.tabs.setProperty("role", "workspaces")
        for index, picture in enumerate(("inspect", "setup", "library", "compare")):
            self.tabs.setTabIcon(index, icon(picture))
            self.tabs.setTabToolTip(index, f"Ctrl+{index + 1}")
        self.setLayout(column(stacked(self.tabs, self.by_name.values())))

    @property
    def shown(self) -> Workspace:
        return list(self.by_name.values())[self.tabs.currentIndex()]

    def choose(self, name: str) -> None:
        self.tabs.setCurrentIndex(list(self.by_name).index(name))
        self.by_name[name].setFocus()

    def show_patterns(self) -> None:
        self.choose("Pattern library")
        self.library.tabs.setCurrentIndex(0)
        self.library.patterns.gallery.setFocus()

    def commit(self) -> None:
        """Take in whatever is still being typed."""
        for workspace in self.by_name.values():
            workspace.commit()

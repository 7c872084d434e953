"""The strip that tells a newcomer of the example, and how to make it their own."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSettings
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QFrame

from app.document.project import LogEntry
from app.shell.opening import Opener
from app.shell.pages import Pages
from app.widgets.controls import ElidedLabel, button, label, row, tool, with_menu
from app.widgets.theme import colours, icon
from app.workspace import Bench
from flo_core.support.bundled import bundled_path

_IS_WANTED = "welcome"  # in the settings


class Welcome(QFrame):
    """Each step gets a tick once it is done."""

    def __init__(
        self, bench: Bench, pages: Pages, opener: Opener, settings: QSettings
    ) -> None:
        super().__init__()
        self._bench = bench
        self._pages = pages
        self._settings = settings
        self._sample_folder = bundled_path("sample_logs")
        self._had_own_logs = False
        self.text = ElidedLabel()
        self.prices = button(
            "1  Your prices", self._ask_for_prices, hint="Import or paste a price list"
        )
        self.logs = with_menu(
            button(
                "2  Your logs", hint="CT scans, laser scans or a table of diameters"
            ),
            [
                ("Open scans or a table of logs…", opener.ask_for_files),
                ("Open a folder…", opener.ask_for_folder),
            ],
        )
        own = pages.library.patterns.own
        ways = (
            ("Import a table of patterns…", own.ask_for_table),
            ("Paste a table of patterns", own.paste),
            ("Type a pattern…", own.type_one),
            ("Find the best patterns instead", self._point_to_build),
        )
        self.patterns = with_menu(
            button(
                "3  Your patterns",
                hint="See what today's patterns earn, and find better ones",
            ),
            [
                *((text, partial(self._at_patterns, act)) for text, act in ways),
                None,
                ("Open the example of a sorted line", opener.open_example),
            ],
        )
        self.close_button = tool("close", "Hide. Help > First steps brings it back.")
        self.close_button.clicked.connect(lambda: self.want(False))
        steps = (self.prices, self.logs, self.patterns)
        layout = row(self.text, label("Next:", "title"), *steps, self.close_button)
        layout.setContentsMargins(9, 3, 4, 3)
        self.setLayout(layout)
        self.setStyleSheet(
            "Welcome { background: palette(highlight); border-radius: 5px }"
        )
        self.hide()
        bench.document.changed.connect(self._on_change)
        bench.document.replaced.connect(self.hide)

    def greet(self) -> None:
        """Show it, unless the user has once closed it."""
        self.setVisible(bool(self._settings.value(_IS_WANTED, True, bool)))
        self._show_steps()

    def want(self, is_wanted: bool = True) -> None:
        self._settings.setValue(_IS_WANTED, is_wanted)
        self.greet()

    def _samples(self) -> list[LogEntry]:
        logs, folder = self._bench.document.project.logs, str(self._sample_folder)
        return [entry for entry in logs if entry.path.startswith(folder)]

    def _are_logs_mixed(self) -> bool:
        return 0 < len(self._samples()) < len(self._bench.document.project.logs)

    def _on_change(self, changed: frozenset[str]) -> None:
        if not self.isHidden() and changed & {"setup", "logs", "libraries"}:
            self._show_steps()

    def _show_steps(self) -> None:
        project, samples = self._bench.document.project, self._samples()
        is_example = project.has_example_prices
        has_own_logs = len(project.logs) > len(samples)
        if is_example and samples:
            text = "This is an example mill: its prices and its logs are made up."
        elif is_example:
            text = "The prices are still the example's, and so are the figures."
        elif left := project.example_prices_left:
            count = len(project.setup.products)
            text = f"Still the example's: {left:,} of the {count:,} prices"
            text += ", and the logs named synthetic." if samples else "."
        elif samples:
            text = "The logs named synthetic are made up."
        else:
            text = "Check the grades and the line in Setup, too."
        self.text.setText(text)
        for step, is_done in (
            (self.prices, not is_example),
            (self.logs, has_own_logs),
            (self.patterns, project.libraries),
        ):
            step.setIcon(icon("done", colours().good) if is_done else QIcon())
        if self._are_logs_mixed() and not self._had_own_logs:
            self._bench.say(
                "The made-up logs are still listed, and count in libraries and totals.",
                action=("Remove them", self._remove_samples),
                holds=self._are_logs_mixed,
            )
        self._had_own_logs = has_own_logs

    def _remove_samples(self) -> None:
        self._bench.document.remove_logs(entry.key for entry in self._samples())

    def _ask_for_prices(self) -> None:
        self._bench.acted.emit()
        self._pages.choose("Setup")
        self._pages.design.tabs.setCurrentIndex(0)
        self._bench.say(
            "Press Import to read your price list, paste it from Excel, or type over"
            " these prices."
        )

    def _at_patterns(self, act: Callable[[], object]) -> None:
        self._bench.acted.emit()
        self._pages.show_patterns()
        act()

    def _point_to_build(self) -> None:
        self._bench.say("Press Build to find the best pattern for each class of logs.")

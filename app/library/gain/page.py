"""Today against best: the mill's own patterns, and what better ones are worth."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.library.gain.view import GainView
from app.tasks import gains
from app.widgets.controls import Choice, button, check, label, row
from app.widgets.panels import Panel
from app.workspace import Bench
from flo_core.model.library import Library
from flo_core.support.wording import counted

COMPARE = "gain"
_OUTDATED = "Outdated: the setup has changed since this comparison. Compare again."


class GainPage(QWidget):
    """Shows the gains of the library that `libraries` has chosen, if it has any."""

    def __init__(
        self,
        bench: Bench,
        libraries: Choice,
        library_of: Callable[[str], Library | None],
    ) -> None:
        super().__init__()
        self._bench, self._document = bench, bench.document
        self._libraries, self._library_of = libraries, library_of
        self.today = Choice((), "gain.today", "The library of the mill's own patterns")
        self.against = Choice((), "gain.against")
        self.new_limits = check(
            "Also find new class limits",
            "gain.limits",
            "As many classes as today. What they add is stated apart.",
            True,
        )
        self._which_logs = label("", "muted", wrap=True)
        self.run_button = bench.run_button(
            "Compare", COMPARE, self.compare, "Saw the logs with both (F5)"
        )
        self.page_button = button(
            "Page for the manager…",
            self.write_page,
            "print",
            "One PDF page: the gain, where it is, and what it rests on",
        )
        self.limits_button = button(
            "Keep the new classes",
            self._keep_new_limits,
            hint="Add the best patterns for the new limits as a library",
        )
        controls = Panel("Today against best").add(
            label("Today's patterns"),
            self.today,
            label("Against"),
            self.against,
            self.new_limits,
            self._which_logs,
            self.run_button,
            None,
            self.limits_button,
            self.page_button,
        )
        controls.setFixedWidth(236)
        self.view = GainView()
        self.setLayout(row(controls, self.view))
        self._shown: tuple[object, ...] = ()
        self.against.currentIndexChanged.connect(self.show_choices)
        bench.choice_changed.connect(self.show_choices)

    @property
    def library(self) -> Library | None:
        """The chosen one, if it has gains."""
        library = self._library_of(self._libraries.key)
        return library if library and library.gains else None

    def show_project(self) -> None:
        libraries = self._document.project.libraries
        named = [(library.name, key) for key, library in libraries.items()]
        # A library that is no outcome of a comparison is most likely the mill's own.
        chosen = None if self.library else self._libraries.key
        self.today.fill(named or [("No library yet", "")], chosen)
        self.against.fill([("The best patterns", ""), *named])
        self.show_choices()
        library = self.library
        is_outdated = library and self._document.is_outdated(library.setup, ideal=True)
        shown = (library and library.gains, library and library.setup, is_outdated)
        if shown != self._shown:
            self._shown = shown
            self.view.show_gains(library, _OUTDATED if is_outdated else "")
        self.page_button.setEnabled(library is not None)
        has_limits = library and library.gains and library.gains.resorted
        self.limits_button.setEnabled(bool(has_limits))

    def show_choices(self) -> None:
        self.new_limits.setEnabled(not self.against.key)
        self._which_logs.setText(f"In {self._bench.chosen_logs_text()}.")

    def compare(self) -> None:
        today, against_key = self._library_of(self.today.key), self.against.key
        logs = self._bench.chosen_logs()
        if (setup := self._bench.setup()) is None:
            return
        if today is None or not today.entries:
            text = (
                "There are no patterns of today yet. Enter yours on the page Patterns."
            )
            self._bench.say(text, "warning")
            return
        if not logs:
            text = "There are no logs to saw. Open some with File > Open."
            self._bench.say(
                text, "warning", holds=lambda: not self._bench.chosen_logs()
            )
            return

        def finish(outcome: tuple[Library | None, list[str]]) -> None:
            best, warnings = outcome
            if best is not None:
                self._keep(best, against_key)
            self._bench.warn(warnings)

        options = {
            "setup": setup,
            "new_limits": self.new_limits.isChecked(),
            "against": self._library_of(against_key),
            "scheduler": self._bench.scheduler,
        }
        task = partial(gains.compare, today, logs, options)
        title = f"Today against best in {counted(len(logs), 'log')}"
        self._bench.runner.start(Job(COMPARE, task, Lane.WORK, title, on_done=finish))

    def _keep(self, best: Library, against_key: str) -> None:
        """A given library gets its gains, unless another setup has made a new one."""
        key = new_key()
        given = self._document.project.libraries.get(against_key)
        if given is not None and not self._document.is_outdated(given.setup, True):
            key, best = against_key, replace(given, gains=best.gains)
        self._document.set_library(key, best, "Compare with today")
        self._libraries.choose(key)

    def _keep_new_limits(self) -> None:
        if (library := self.library) is not None:
            resorted, key = library.with_new_limits(), self._libraries.key
            self._document.set_library(new_key(), resorted, "Keep the new classes")
            self._libraries.choose(key)
            self._bench.say(f"Added the library {resorted.name}.")

    def write_page(self) -> None:
        if (library := self.library) is not None:
            is_outdated = self._document.is_outdated(library.setup, ideal=True)
            self._bench.export(
                "Page for the manager",
                "what better patterns are worth",
                {"PDF": [".pdf"]},
                partial(gains.write_page, library),
                _OUTDATED if is_outdated else "",
            )

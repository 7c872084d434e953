"""The controls for asking what a scanner would be worth."""

from collections.abc import Callable
from functools import partial

from app.document.document import Document
from app.tasks import batch
from app.widgets.controls import Choice, Number, form, label
from app.widgets.panels import Panel
from flo_core.model.setup import Setup
from flo_core.studies.comparison.data import SCANNER_LOGS, Comparison

_EXPLANATION = (
    "The same logs are sawn in three ways: with a fixed pattern for each class of"
    " diameter, with the best pattern for each log's outline, and with the best pattern"
    " for its outline and knots, as a CT scanner sees them. Logs without knots get"
    " made-up ones."
)


class ScannerPanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__("What would a scanner be worth?")
        self._document = document
        hint = "The sorted line that the scanners are compared with"
        self.classes = Choice((), "compare.scanner.classes", hint)
        hint = "Of more logs, so many are sawn, spread over the diameters."
        self.logs = Number(SCANNER_LOGS, (1, 10_000), "", "compare.scanner.logs", hint)
        self.add(
            label(_EXPLANATION, "muted", wrap=True),
            form(("Classes", self.classes), ("Most logs", self.logs)),
        )
        self._list_classes()
        document.changed.connect(self._list_classes)

    def _list_classes(self, changed: frozenset[str] = frozenset({"libraries"})) -> None:
        if "libraries" in changed:
            libraries = self._document.project.libraries.items()
            named = [(library.name, key) for key, library in libraries]
            self.classes.fill([("The best for these logs", ""), *named])

    def study(self, setup: Setup) -> Callable[..., Comparison]:
        """The study, given all but its logs."""
        library = self._document.project.libraries.get(self.classes.key)
        most_logs = int(self.logs.typed())
        return partial(
            batch.study_scanners, setup=setup, library=library, most_logs=most_logs
        )

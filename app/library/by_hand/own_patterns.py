"""The mill's own patterns: pasted, imported or typed, and written as a table again."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from app.document.project import new_key
from app.importing.dialog import Use, open_preview
from app.library.by_hand.editor import PatternEditor
from app.tasks import ideal
from app.tasks.tables import Preview
from app.widgets.controls import MenuEntry
from app.widgets.dialogs import READABLE_TABLES, TABLES
from app.workspace import Bench
from flo_core.io.tables.pattern_table import typed_library
from flo_core.io.tables.reading.reader import Pasted, Source
from flo_core.model.library import FixedPattern, Library
from flo_core.studies.libraries.editing import with_class
from flo_core.support.wording import counted

TABLE_OF_PATTERNS = (
    "It has a row for each class, with the columns diameter, first saw and second saw,"
    " such as 200, 25/150/25 and 19 2*50 19."
)

_FIRST_DIAMETER = 200  # mm
_NEXT_CLASS = 20  # mm


class OwnPatterns:
    """`shown` gives the key of the library on show, and that library."""

    def __init__(
        self,
        parent: QWidget,
        bench: Bench,
        shown: Callable[[], tuple[str, Library | None]],
    ) -> None:
        self._parent, self._bench, self._shown = parent, bench, shown
        self.entries: list[MenuEntry] = [
            ("Paste a table", self.paste),
            ("Import a table…", self.ask_for_table),
            ("Type a pattern…", self.type_one),
            None,
            ("Export this library as such a table…", self._export),
        ]

    def paste(self) -> None:
        if text := QGuiApplication.clipboard().text().strip("\r\n"):
            self.preview(Pasted(text))
        else:
            self._bench.say(
                f"First copy your table of patterns. {TABLE_OF_PATTERNS}",
                "warning",
            )

    def ask_for_table(self) -> None:
        for path in self._bench.files.files("Import patterns", READABLE_TABLES):
            self.preview(path)

    def preview(self, source: Source) -> None:
        if (setup := self._bench.setup()) is None:
            return

        def take(preview: Preview) -> None:
            library = typed_library(setup, preview.records or ())
            self._bench.document.set_library(new_key(), library, "Import patterns")
            self._bench.say(
                f"Read {counted(len(library.entries), 'pattern')}. Saw the logs shows"
                " what they earn, and Today against best what better ones would add."
            )

        use = Use("Import", "Make a library of these patterns", take)
        open_preview(self._parent, self._bench, "patterns", source, [use])

    def type_one(self) -> None:
        """Add a class to the mill's own library that is on show, or begin one."""
        key, library = self._shown()
        if library is None or not library.is_typed:
            if (setup := self._bench.setup()) is None:
                return
            key, library = new_key(), typed_library(setup, ())
        diameters = [entry.diameter + _NEXT_CLASS for entry in library.entries]

        def keep(diameter: float, pattern: FixedPattern) -> None:
            latest = self._bench.document.project.libraries.get(key, library)
            changed = with_class(latest, diameter, pattern)
            self._bench.document.set_library(key, changed, "Type pattern")

        diameter, blank = max(diameters, default=_FIRST_DIAMETER), FixedPattern()
        PatternEditor(self._parent, library, diameter, blank, keep, is_own=True).ask()

    def _export(self) -> None:
        if (library := self._shown()[1]) is None:
            self._bench.say("There is no library yet.", "warning")
            return
        write = partial(ideal.write_table_of_patterns, library)
        self._bench.export("Export patterns", "patterns", TABLES, write)

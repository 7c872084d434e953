"""A library's finished classes on disk, so that stopped or failed work goes on."""

import os
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from flo_core import __version__
from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.files import data_digest
from flo_core.io.formats.library_file import read_library, write_library
from flo_core.io.inputs import Warn
from flo_core.model.library import Library
from flo_core.model.setup.table import setup_to_table
from flo_core.studies.libraries.survey import Survey
from flo_core.support.errors import InputError
from flo_core.support.notes import Note
from flo_core.support.writing import PathLike, make_folder, numbered_free_path, writing

PARTIAL = Note(
    "This library is partial: it holds only the classes that were finished.",
    "cancelled",
    "warning",
)
_SPARE_SECONDS = 30 * 24 * 3600  # after which nobody will go on with a spare file


def _spare_folder() -> Path:
    return user_cache_path("flo-workbench", False) / "unfinished"


class Checkpoint:
    """A library's file that holds it as far as it has come.

    Without a `path`, or if that cannot be written, the file lies in the user's cache.
    """

    def __init__(self, path: PathLike | None, warn: Warn) -> None:
        self._path = None if path is None else Path(path)
        self._warn = warn
        self._places: list[Path] = []
        self._mark = Note("")
        self._has_warned = False
        self.file: Path | None = None  # where the classes are, once there are any

    def resumed(self, blank: Library, request: Any) -> Library:
        """`blank` with what an earlier run finished, if `request` was the same.

        `request` is data that changes with all but the setup that decides the classes.
        """
        digest = data_digest([__version__, setup_to_table(blank.setup), request])[:20]
        text = f"The same work, marked {digest}, goes on from these classes."
        self._mark = Note(text, "checkpoint", "detail")
        self._places = [*filter(None, [self._path]), _spare_folder() / f"{digest}.json"]
        found = {place: own for place in self._places if (own := self._read(place))}
        if not found:
            return blank
        self.file = max(found, key=lambda place: len(found[place].entries))
        furthest = found[self.file]
        done = len(furthest.entries)
        classes = "1 class" if done == 1 else f"{done:,} classes"
        self._warn(
            f"The library goes on from an earlier run, which finished {classes}."
        )
        return replace(blank, entries=furthest.entries, sorting=furthest.sorting)

    def _read(self, place: Path) -> Library | None:
        """A file of other work is moved aside, since this work would replace it."""
        if not place.exists():
            return None
        with suppress(InputError):
            library = read_library(place)
            if self._mark in library.notes:
                check_library(library)
                return library
        aside = numbered_free_path(place)
        with writing(place):
            place.rename(aside)
        self._warn(f"{place} is from other settings or logs, and is now {aside.name}.")
        return None

    def keep(self, library: Library) -> None:
        """A failure to write does not end the work, which may yet be saved."""
        marked = replace(library, notes=(PARTIAL, self._mark, *library.notes))
        for place in self._places:
            try:
                make_folder(place.parent)
                write_library(marked, place)
            except InputError as error:
                if not self._has_warned:
                    self._warn(str(error))
                self._has_warned = True
            else:
                self.file = place
                return

    def discard(self) -> None:
        """For when the whole library is safe elsewhere."""
        self.file = None
        with suppress(OSError):
            for place in self._places:
                place.unlink(missing_ok=True)
            for spare in _spare_folder().iterdir():
                if time.time() - os.path.getmtime(spare) > _SPARE_SECONDS:
                    spare.unlink()


def yard_marks(survey: Survey) -> list[object]:
    """For a request: data that changes with any log of a yard."""
    return [
        (own.source.fingerprint(), own.weight, str(own.figures)) for own in survey.logs
    ]


def as_checkpoint(given: Checkpoint | PathLike | None) -> Checkpoint | None:
    """One that is named by its path alone works in silence."""
    if given is None or isinstance(given, Checkpoint):
        return given
    return Checkpoint(given, lambda _: None)

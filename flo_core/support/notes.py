"""Sentences for the user, with a kind for code to go by and a level to show them at."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal

from flo_core.support.checks import check_choice, check_text, shown
from flo_core.support.errors import InputError

Level = Literal["detail", "info", "warning"]
LEVELS: tuple[Level, ...] = ("detail", "info", "warning")
GENERAL = "general"


class Note(str):
    """A sentence that is a string in every way, and says what sort of note it is.

    Attributes
    ----------
    kind
        A short name, such as ``time-limit``. It stays when the wording changes.
    level
        ``warning`` changes what a figure means, and stands beside it. ``info`` is worth
        knowing. ``detail`` is on how the work went, and is shown on request.
    """

    kind: str
    level: Level

    def __new__(cls, text: str, kind: str = GENERAL, level: Level = "info") -> "Note":
        note = super().__new__(cls, text)
        note.kind, note.level = kind, level
        return note


def as_note(text: str) -> Note:
    """A plain string becomes a general note."""
    return text if isinstance(text, Note) else Note(text)


def of_kind(notes: Iterable[str], *kinds: str) -> list[Note]:
    return [note for note in map(as_note, notes) if note.kind in kinds]


def at_level(notes: Iterable[str], *levels: Level) -> list[Note]:
    """The notes of some levels, in the order of those levels, each once."""
    distinct = [as_note(note) for note in dict.fromkeys(notes)]
    return [note for level in levels for note in distinct if note.level == level]


def notes_to_table(notes: Iterable[str]) -> dict[str, Any]:
    """The keys of a file: `notes` holds plain sentences, and `note_kinds` the rest."""
    own = [as_note(note) for note in notes]
    table: dict[str, Any] = {"notes": [str(note) for note in own]}
    if any((note.kind, note.level) != (GENERAL, "info") for note in own):
        table["note_kinds"] = [{"kind": n.kind, "level": n.level} for n in own]
    return table


def notes_from_table(table: Mapping[str, Any]) -> tuple[Note, ...]:
    """Validate the keys that `notes_to_table` writes. Either may be left out."""
    texts = table.get("notes", [])
    if not isinstance(texts, list):
        raise InputError(f"must be a list of sentences, not {shown(texts)}", "notes")
    for text in texts:
        check_text(text, "notes")
    if "note_kinds" not in table:
        return tuple(map(_from_earlier_release, texts))
    kinds = table["note_kinds"]
    if not isinstance(kinds, list) or len(kinds) != len(texts):
        raise InputError("must be a list with an entry for each note", "note_kinds")
    for own in kinds:
        if not isinstance(own, dict) or own.keys() != {"kind", "level"}:
            cause = f"each entry must have a kind and a level, not {shown(own)}"
            raise InputError(cause, "note_kinds")
        check_text(own["kind"], "note_kinds")
        check_choice(own["level"], "note_kinds", LEVELS)
    return tuple(Note(text, **own) for text, own in zip(texts, kinds, strict=True))


# Releases before 0.3 stored sentences alone. These are their openings, which no longer
# change, for the notes whose kind or level matters.
_EARLIER_OPENINGS: dict[str, tuple[str, Level]] = {
    "The knots are generated": ("generated-knots", "warning"),
    "The log has no": ("missing-data", "warning"),
    "The search was cancelled": ("cancelled", "warning"),
    "The time limit ended": ("time-limit", "warning"),
    "A size or kerf is not a multiple": ("off-lattice", "detail"),
    "Every rotation had a quick look": ("coverage", "detail"),
    "The expected value is above the nominal one": ("edging", "detail"),
    "This pattern was changed by hand": ("by-hand", "info"),
    "It fails the checker": ("fault", "warning"),
}


def _from_earlier_release(text: str) -> Note:
    for opening, (kind, level) in _EARLIER_OPENINGS.items():
        if text.startswith(opening):
            return Note(text, kind, level)
    return Note(text)

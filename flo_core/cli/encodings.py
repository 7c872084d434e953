"""Output to a pipe or a file whose encoding lacks some signs, as on Windows."""

import codecs
import io
import unicodedata
from typing import TextIO

_HANDLER = "flo-spell-out"
_SPELLINGS = {
    "×": "x",
    "°": " deg",
    "±": "+/-",
    "−": "-",
    "–": "-",
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "€": "EUR",
    "£": "GBP",
    "\N{FRACTION SLASH}": "/",
    "\N{PRIME}": "'",
}


def _spelling(sign: str, before: str) -> str:
    """A sign in ASCII: ³ is 3, č is c, and ⅜ is 3/8."""
    parts = unicodedata.normalize("NFKD", sign)
    spelled = "".join(_SPELLINGS.get(part, part) for part in parts)
    plain = spelled.encode("ascii", "ignore").decode() or "?"
    is_mixed_number = "\N{FRACTION SLASH}" in parts and before.isdigit()
    return f" {plain}" if is_mixed_number else plain  # 1⅜ must not read as 13/8.


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, place = error.object, error.start
    before = text[place - 1] if place else ""
    return _spelling(text[place], before), place + 1


codecs.register_error(_HANDLER, _spell_out)


def spell_out_missing_signs(stream: TextIO | None) -> None:
    """Make a stream write what its encoding lacks in ASCII, and never fail on it."""
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors=_HANDLER)

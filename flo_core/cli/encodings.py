"""Output that no name can spoil, whatever the terminal's or the pipe's encoding."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO, cast

from flo_core.support.wording import printable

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


class _GuardedStream:
    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def write(self, text: str) -> int:
        return self.stream.write(printable(text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


def _guarded(stream: TextIO | None) -> TextIO:
    return cast(TextIO, stream and _GuardedStream(stream))


@contextmanager
def guarding_the_terminal() -> Iterator[None]:
    """Keep the control characters in users' names out of all that is printed."""
    with redirect_stdout(_guarded(sys.stdout)), redirect_stderr(_guarded(sys.stderr)):
        yield


def unguarded(stream: TextIO) -> TextIO:
    """The stream itself, for tables and bars, which steer the terminal on purpose."""
    return stream.stream if isinstance(stream, _GuardedStream) else stream

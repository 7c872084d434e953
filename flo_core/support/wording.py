"""Small helpers for sentences."""

import math
import re
from collections.abc import Sequence

# Control characters but tabs and line ends, those that reverse the text after them,
# and what stands for the bytes of a file's name that are in no encoding.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff"
    "\ufffe\uffff]|\r(?!\n)"
)


def counted(count: int, noun: str) -> str:
    """A count with its noun: ``1 log``, ``1,200 logs``."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(text: str) -> str:
    """With a capital and a full stop. `str.capitalize` would lower the rest."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def grades_text(names: Sequence[str]) -> str:
    """``grade A``, or ``grades A, B``."""
    return f"{'grade' if len(names) == 1 else 'grades'} {', '.join(names)}"


def printable(text: str) -> str:
    """With a visible mark for each character that would steer a terminal or a page."""
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", text)


def one_line(text: str) -> str:
    """A name as a cell or a heading can show it."""
    return printable(re.sub("[\t\r\n\u2028\u2029]+", " ", text))


def three_figures(amount: float) -> float:
    """Rounded to three figures, which is more than any yearly amount is sure to."""
    if not amount:
        return 0.0
    return round(amount, min(0, 2 - math.floor(math.log10(abs(amount)))))


def whole_percent(share: float) -> str:
    """``82%``. What is rare reads ``<1%``, so that it does not seem never to happen."""
    return "<1%" if 0 < share <= 0.005 else f"{share:.0%}"

"""Small helpers for sentences."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """A count with its noun: ``1 log``, ``1,200 logs``."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(text: str) -> str:
    """With a capital and a full stop. `str.capitalize` would lower the rest."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def grades_text(names: Sequence[str]) -> str:
    """``grade A``, or ``grades A, B``."""
    return f"{'grade' if len(names) == 1 else 'grades'} {', '.join(names)}"

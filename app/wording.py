"""Phrases that the whole window words the same way."""


def sentence(text: str) -> str:
    """A cause or a fault, with a capital and a full stop."""
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def and_more(total: int, noun: str) -> str:
    """What follows the first of `total` faults, when only that one is told."""
    return f" And {counted(total - 1, f'more {noun}')}." if total > 1 else ""


def size_text(thickness: float, width: float) -> str:
    return f"{thickness:g} × {width:g}"

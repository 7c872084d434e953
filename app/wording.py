"""Phrases that the whole window words the same way."""

from flo_core.support.wording import counted


def and_more(total: int, noun: str) -> str:
    """What follows the first of `total` faults, when only that one is told."""
    return f" And {counted(total - 1, f'more {noun}')}." if total > 1 else ""

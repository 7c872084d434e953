"""What the checker finds wrong, and the boards that it is about."""

from collections.abc import Iterable, Iterator

from flo_core.model.pattern import Board


class Fault(str):
    """A sentence that is a string in every way, and knows its boards."""

    boards: tuple[Board, ...]

    def __new__(cls, text: str, boards: Iterable[Board] = ()) -> "Fault":
        fault = super().__new__(cls, text)
        fault.boards = tuple(boards)
        return fault


def about(boards: Iterable[Board], texts: Iterable[str]) -> Iterator[Fault]:
    own = tuple(boards)
    return (Fault(text, own) for text in texts)


def boards_at_fault(fault: str) -> tuple[Board, ...]:
    """None, for a fault of the whole pattern."""
    return fault.boards if isinstance(fault, Fault) else ()

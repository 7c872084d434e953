"""The errors that the package raises on purpose."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave is wrong, or cannot be honoured.

    Parameters
    ----------
    cause
        What is wrong and, where it helps, what to do.
    place
        Where, from the outside in: for example file, table and key.
    """

    def __init__(self, cause: str, *place: str) -> None:
        super().__init__(cause, *place)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return ": ".join((*self.place, self.cause))


class PatternError(RuntimeError):
    """A solver's pattern failed the checker. This is a fault of the program."""


@contextmanager
def located(*place: str) -> Iterator[None]:
    """Put `place` in front of the place of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, *place, *error.place) from None

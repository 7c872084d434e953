"""The errors that the package raises on purpose."""

import errno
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


class OtherSetupError(InputError):
    """A folder's batch began with another setup, and could go on with that."""


class PatternError(RuntimeError):
    """A solver's pattern failed the checker. This is a fault of the program."""


class WorkerLostError(RuntimeError):
    """Every process that took a task ended, as when memory runs out."""


OUT_OF_MEMORY = (
    "the computer ran out of memory; close other programs, or use fewer processes or a"
    " coarser pitch"
)

# How PyTorch, threads and the system's loader say so, in errors of other kinds.
_MEMORY_COMPLAINTS = (
    "allocate memory",
    "can't start new thread",
    "failed to map segment",
)


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, RuntimeError | ImportError | OSError):
        is_named = any(words in str(error) for words in _MEMORY_COMPLAINTS)
        return is_named or getattr(error, "errno", None) == errno.ENOMEM
    return isinstance(error, MemoryError)


@contextmanager
def located(*place: str) -> Iterator[None]:
    """Put `place` in front of the place of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, *place, *error.place) from None

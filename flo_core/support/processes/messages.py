"""What passes between a process and its child, and how it crosses the pipe.

Both ends are this program, so the pickles are never a user's.
"""

import io
import pickle
import traceback
from dataclasses import dataclass
from enum import Enum, auto
from typing import IO, Any

import cloudpickle

from flo_core.support.errors import InputError
from flo_core.support.writing import mishap

# A child's first line. Whatever Python's start-up printed before it is no message.
GREETING = b"FLO Workbench is ready\n"

_SIZE_BYTES = 8


class Kind(Enum):
    """What a message means."""

    # To the child
    TASK = auto()  # a function of a monitor, packed
    CANCEL = auto()
    ANSWER = auto()  # to a question
    # To the parent
    PROGRESS = auto()  # the stage and the share done
    PARTIAL = auto()  # a partial result
    QUESTION = auto()  # The task waits for the answer.
    DONE = auto()  # the task's result
    FAILED = auto()  # a `TaskFailure`
    ENDED = auto()  # The process is gone. The parent sees this for itself.


class _YieldingBuffer(io.BytesIO):
    """Runs Python between pickle's frames, which gives other threads a turn."""

    def write(self, data: Any) -> int:
        return super().write(data)

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size)


def packed(content: Any) -> bytes:
    """A function or class of the caller's script travels whole, and not by name."""
    buffer = _YieldingBuffer()
    cloudpickle.dump(content, buffer, pickle.HIGHEST_PROTOCOL)
    return buffer.getvalue()


def unpacked(content: bytes) -> Any:
    return pickle.load(_YieldingBuffer(content))


def write_message(pipe: IO[bytes], kind: Kind, content: bytes) -> None:
    pipe.write(bytes([kind.value]) + len(content).to_bytes(_SIZE_BYTES))
    pipe.write(content)
    pipe.flush()


def _read_exactly(pipe: IO[bytes], size: int) -> bytes:
    content = pipe.read(size)
    if len(content) < size:
        raise EOFError
    return content


def read_message(pipe: IO[bytes]) -> tuple[Kind, bytes]:
    """Wait for the next message. Raises `EOFError` once the other end is gone."""
    head = _read_exactly(pipe, 1 + _SIZE_BYTES)
    return Kind(head[0]), _read_exactly(pipe, int.from_bytes(head[1:]))


@dataclass(frozen=True)
class TaskFailure:
    """A task's exception. It stays packed, since unpacking imports its library.

    `mishap` says what went wrong if the computer is to blame, as for lack of memory.
    """

    summary: str
    details: str
    is_bad_input: bool
    mishap: str | None
    _packed_error: bytes

    @classmethod
    def of(cls, error: Exception) -> "TaskFailure":
        try:
            packed_error = packed(error)
        except Exception:
            packed_error = b""
        return cls(
            f"{type(error).__name__}: {error}",
            "".join(traceback.format_exception(error)),
            isinstance(error, InputError),
            mishap(error),
            packed_error,
        )

    def error(self) -> Exception:
        """The exception itself, or a stand-in for one that cannot be pickled."""
        try:
            error: Exception = unpacked(self._packed_error)
        except Exception:
            error = RuntimeError(self.summary)
        if not self.is_bad_input:
            error.add_note(f"In the worker:\n{self.details}")
        return error

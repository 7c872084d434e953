"""The one way to run work in another process: a `Child` that takes tasks over a pipe.

A child starts as a fresh Python. Unlike one of `multiprocessing`, it does not run the
caller's script again, and it holds no copy of the locks of Qt's or OpenMP's threads.
"""

import atexit
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, NamedTuple

from flo_core.support.monitor import Monitor
from flo_core.support.processes.messages import (
    GREETING,
    Kind,
    packed,
    read_message,
    unpacked,
    write_message,
)
from flo_core.support.processes.windows import WindowsJob

Task = Callable[[Monitor], Any]

# A frozen build has no interpreter to call. Its programs serve when given this flag.
SERVE_FLAG = "--serve-tasks"

_SERVE = (
    "import sys; sys.path[:] = sys.argv[2:];"
    " from flo_core.support.processes.serving import serve; serve(int(sys.argv[1]))"
)

_open_children: set["Child"] = set()


class Message(NamedTuple):
    child: "Child"
    kind: Kind
    content: Any


class Inbox:
    """Where the messages of one child or of many arrive.

    A thread for each child fills it, since Windows can wait on only 63 pipes at once.
    """

    def __init__(self) -> None:
        self._arrived: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def put(self, child: "Child", kind: Kind, content: bytes) -> None:
        self._arrived.put(Message(child, kind, content))

    def receive(self, seconds: float) -> Message | None:
        """The next message, or None if none comes in that time."""
        try:
            child, kind, content = self._arrived.get(timeout=seconds)
        except queue.Empty:
            return None
        return Message(child, kind, unpacked(content))


def _command(niceness: int) -> list[str]:
    if getattr(sys, "frozen", False):
        return [sys.executable, SERVE_FLAG, str(niceness)]
    # The child finds modules where this process does, and this package in any case.
    folders = [*sys.path, str(Path(__file__).parents[3])]
    return [sys.executable, "-c", _SERVE, str(niceness), *map(os.path.abspath, folders)]


def _start(niceness: int, is_silent: bool) -> "subprocess.Popen[bytes]":
    """The child gets a group of its own, because Ctrl+C is for the parent to handle."""
    has_no_output = is_silent or sys.__stderr__ is None
    streams: dict[str, Any] = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.DEVNULL if has_no_output else None,
    }
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(_command(niceness), creationflags=flags, **streams)
    return subprocess.Popen(_command(niceness), process_group=0, **streams)


class Child:
    """A process that runs tasks one at a time. It never outlives this one.

    Each task ends with a message of the kind `DONE` or `FAILED`. If the process dies or
    is killed, its last message is `ENDED`.

    Parameters
    ----------
    inbox
        Where its messages arrive; by default an inbox of its own.
    niceness
        How far it yields to other programs, from 0 to 19. Windows has one lower step.
    is_silent
        Discard what it prints, which otherwise goes to standard error.
    """

    def __init__(
        self, inbox: Inbox | None = None, niceness: int = 0, is_silent: bool = False
    ) -> None:
        self.inbox = inbox or Inbox()
        self._process = _start(niceness, is_silent)
        self._job = WindowsJob(self._process.pid) if sys.platform == "win32" else None
        assert self._process.stdin is not None
        self._pipe = self._process.stdin
        self._killing = threading.Lock()
        self._is_killed = False
        self._listener = threading.Thread(
            target=self._listen,
            args=(self._process.stdout,),
            name=f"child {self._process.pid}",
            daemon=True,
        )
        self._listener.start()
        _open_children.add(self)

    @property
    def exit_code(self) -> int | None:
        """None until it is closed."""
        return self._process.returncode

    def start_task(self, task: Task) -> None:
        self._send(Kind.TASK, task)

    def cancel_task(self) -> None:
        """Cancel the task's monitor, which asks it for its best so far."""
        self._send(Kind.CANCEL, None)

    def answer(self, content: Any) -> None:
        """Answer the task's `ask_parent`."""
        self._send(Kind.ANSWER, content)

    def kill(self) -> None:
        """End the process and all that it started. Safe from any thread."""
        with self._killing:
            if self._is_killed:
                return
            self._is_killed = True
            if self._job is not None:
                self._job.close()
                self._process.kill()
            elif sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        """Kill it, wait until it is gone, and release its pipes."""
        self.kill()
        self._process.wait()
        with suppress(OSError):
            self._pipe.close()
        self._listener.join()
        _open_children.discard(self)

    def _send(self, kind: Kind, content: Any) -> None:
        message = packed(content)
        with suppress(OSError):  # Its death arrives as a message.
            write_message(self._pipe, kind, message)

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            with pipe, suppress(EOFError, OSError):
                for line in pipe:
                    if line.endswith(GREETING):
                        break
                while True:
                    self.inbox.put(self, *read_message(pipe))
        finally:
            self.inbox.put(self, Kind.ENDED, packed(None))


def open_children() -> set[Child]:
    """The children that this process has started and not closed."""
    return set(_open_children)


@atexit.register
def _close_children() -> None:
    for child in open_children():
        child.close()

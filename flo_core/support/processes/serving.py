"""The life of a child process: its main thread runs tasks while another listens."""

import os
import queue
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import partial
from typing import IO, Any

from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.processes.messages import (
    GREETING,
    Kind,
    TaskFailure,
    packed,
    read_message,
    unpacked,
    write_message,
)
from flo_core.support.processes.windows import lower_own_priority
from flo_core.support.writing import is_disk_full, plain_cause

_PROGRESS_SECONDS = 0.1  # between two reports of one stage


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes off the standard streams, where any library may read or print."""
    from_parent = os.fdopen(os.dup(0), "rb")
    to_parent = os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return from_parent, to_parent


class _Server:
    def __init__(self) -> None:
        self._from_parent, self._to_parent = _take_pipes()
        self._sending = threading.Lock()
        self._tasks: queue.SimpleQueue[tuple[bytes, Monitor]] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._last_stage = ""
        self._last_progress_time = 0.0

    def serve(self) -> None:
        with suppress(OSError):
            self._to_parent.write(GREETING)
            self._to_parent.flush()
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            self._run(*self._tasks.get())

    def ask(self, question: Any) -> Any:
        self._send(Kind.QUESTION, question)
        return unpacked(self._answers.get())

    def _run(self, task: bytes, monitor: Monitor) -> None:
        self._last_stage = ""
        try:
            self._send(Kind.DONE, unpacked(task)(monitor))
        except Exception as error:
            if isinstance(error, OSError) and is_disk_full(error):
                error = InputError(plain_cause(error))
            self._send(Kind.FAILED, TaskFailure.of(error))

    def _send(self, kind: Kind, content: Any) -> None:
        message = packed(content)
        with self._sending, suppress(OSError):  # The listener sees the parent go.
            write_message(self._to_parent, kind, message)

    def _send_progress(self, stage: str, share: float | None) -> None:
        now = time.monotonic()
        is_due = now - self._last_progress_time > _PROGRESS_SECONDS
        if is_due or stage != self._last_stage:
            self._last_stage, self._last_progress_time = stage, now
            self._send(Kind.PROGRESS, (stage, share))

    def _listen(self) -> None:
        monitor = Monitor()
        with suppress(EOFError, OSError):
            while True:
                kind, content = read_message(self._from_parent)
                if kind is Kind.TASK:
                    send_partial = partial(self._send, Kind.PARTIAL)
                    monitor = Monitor(self._send_progress, send_partial)
                    self._tasks.put((content, monitor))
                elif kind is Kind.ANSWER:
                    self._answers.put(content)
                else:
                    monitor.cancel()
        # The parent is gone, perhaps killed. Nothing may outlive it.
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)


_server: _Server | None = None


def serve(niceness: int) -> None:
    """Run the parent's tasks until it ends this process, or is gone."""
    global _server
    if sys.platform != "win32":
        os.nice(niceness)
    elif niceness:
        lower_own_priority()
    _server = _Server()
    _server.serve()


def ask_parent(question: Any) -> Any:
    """For a task: send the parent a question, and wait for its answer."""
    assert _server is not None, "only a task in a child process has a parent to ask"
    return _server.ask(question)

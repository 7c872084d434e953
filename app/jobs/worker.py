"""A process that runs tasks one at a time, and the window's end of its pipe.

Tasks run in processes because a thread shares the interpreter lock with the window,
cannot be stopped, and takes the window with it if a solver or a graphics driver fails.
"""

import io
import multiprocessing
import os
import pickle
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor

Task = Callable[[Monitor], Any]

_PROGRESS_SECONDS = 0.1
_CANCEL = b""  # Any other message to a worker is a task.


class TaskError(RuntimeError):
    """A task failed through a fault of the program. `details` is for a bug report."""

    def __init__(self, summary: str, details: str = "") -> None:
        super().__init__(summary, details)
        self.summary = summary
        self.details = details

    def __str__(self) -> str:
        return self.summary


class _YieldingBuffer(io.BytesIO):
    """Runs Python between pickle's frames, which gives the window a turn."""

    def write(self, data: Any) -> int:
        return super().write(data)

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size)


def _packed(message: Any) -> bytes:
    buffer = _YieldingBuffer()
    pickle.dump(message, buffer, pickle.HIGHEST_PROTOCOL)
    return buffer.getvalue()


def _unpacked(message: bytes) -> Any:
    return pickle.load(_YieldingBuffer(message))


def _kill_with_children(pid: int) -> None:
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(pid, signal.SIGKILL)


class _Server:
    """The worker's side: a thread listens while the main thread works."""

    def __init__(self, pipe: Any) -> None:
        self._pipe = pipe
        self._sending = threading.Lock()
        self._tasks: queue.SimpleQueue[tuple[bytes, Monitor]] = queue.SimpleQueue()
        self._last_progress = ("", 0.0)

    def _send(self, kind: str, content: Any) -> None:
        message = _packed((kind, content))
        with self._sending, suppress(OSError):
            self._pipe.send_bytes(message)

    def _send_progress(self, stage: str, share: float | None) -> None:
        last_stage, sent = self._last_progress
        if stage != last_stage or time.monotonic() - sent > _PROGRESS_SECONDS:
            self._last_progress = (stage, time.monotonic())
            self._send("progress", (stage, share))

    def _listen(self) -> None:
        monitor = Monitor()
        with suppress(EOFError, OSError):
            while True:
                if (message := self._pipe.recv_bytes()) != _CANCEL:
                    monitor = Monitor(
                        self._send_progress, lambda part: self._send("partial", part)
                    )
                    self._tasks.put((message, monitor))
                else:
                    monitor.cancel()
        # The window is gone, perhaps killed. Nothing may outlive it.
        _kill_with_children(os.getpid())
        os._exit(0)

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        while True:
            message, monitor = self._tasks.get()
            self._last_progress = ("", 0.0)
            try:
                self._send("done", pickle.loads(message)(monitor))
            except InputError as error:
                self._send("error", error)
            except Exception as error:
                summary = f"{type(error).__name__}: {error}"
                self._send("error", TaskError(summary, traceback.format_exc()))


def _serve(pipe: Any, niceness: int) -> None:
    if hasattr(os, "setpgid"):
        os.setpgid(0, 0)  # Its own children then end with it.
        os.nice(niceness)
    _Server(pipe).serve()


class Worker:
    """A worker process, which starts with its first task."""

    def __init__(self, niceness: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, self._far_end = context.Pipe()
        # Not a daemon, since those may not start the processes that some solvers need.
        self._process = context.Process(target=_serve, args=(self._far_end, niceness))
        self.is_usable = True

    def run(
        self,
        task: Task,
        cancelled: threading.Event,
        is_overdue: Callable[[], bool],
        on_message: Callable[[str, Any], None],
    ) -> tuple[str, Any]:
        """Run a task to its end: ``done``, ``error`` or ``stopped``, and its content.

        This blocks. The process is killed once `is_overdue` says so.
        """
        try:
            if self._process.pid is None:
                self._process.start()
                self._far_end.close()
            self._pipe.send_bytes(_packed(task))
            was_told = False
            while not is_overdue():
                if cancelled.is_set() and not was_told:
                    self._pipe.send_bytes(_CANCEL)
                    was_told = True
                if self._pipe.poll(0.02):
                    kind, content = _unpacked(self._pipe.recv_bytes())
                    if kind in ("done", "error"):
                        return kind, content
                    on_message(kind, content)
        except (EOFError, OSError):
            self.close()
            summary = "its worker process ended, perhaps for lack of memory"
            return "error", TaskError(summary, f"Exit code {self._process.exitcode}")
        except Exception as error:
            self.close()
            return "error", TaskError(str(error), traceback.format_exc())
        self.close()
        return "stopped", None

    def kill(self) -> None:
        """End the process and its children. Safe from any thread."""
        if self.is_usable and self._process.pid is not None:
            _kill_with_children(self._process.pid)
            self._process.kill()
        self.is_usable = False

    def close(self) -> None:
        """End the process and release its pipe. Not during `run`."""
        self.kill()
        if self._process.pid is not None:
            self._process.join()
        self._pipe.close()

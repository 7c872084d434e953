"""A child process that runs the window's tasks, as a thread of the runner sees it.

Tasks run in processes because a thread shares the interpreter lock with the window,
cannot be stopped, and takes the window with it if a solver or a graphics driver fails.
"""

import threading
import traceback
from collections.abc import Callable
from typing import Any

from flo_core.support.errors import InputError
from flo_core.support.processes.children import Child, Task
from flo_core.support.processes.messages import Kind, TaskFailure

_POLL_SECONDS = 0.02


class TaskError(RuntimeError):
    """A task failed through a fault of the program. `details` is for a bug report."""

    def __init__(self, summary: str, details: str = "") -> None:
        super().__init__(summary, details)
        self.summary = summary
        self.details = details

    def __str__(self) -> str:
        return self.summary


class WorkerEndedError(TaskError):
    """The process that ran a task ended without an answer."""

    def __init__(self, exit_code: int | None) -> None:
        cause = "its worker process ended, perhaps for lack of memory"
        super().__init__(cause, f"Exit code {exit_code}")


def _error_of(failure: TaskFailure) -> Exception:
    if failure.is_bad_input:
        return failure.error()
    if failure.mishap:
        return InputError(failure.mishap)  # Nothing to report as a bug.
    return TaskError(failure.summary, failure.details)


class Worker:
    """A worker process, which starts with its first task."""

    def __init__(self, niceness: int) -> None:
        self._niceness = niceness
        self._child: Child | None = None
        self.is_usable = True

    def run(
        self,
        task: Task,
        cancelled: threading.Event,
        is_overdue: Callable[[], bool],
        on_message: Callable[[Kind, Any], None],
    ) -> tuple[Kind, Any]:
        """Run a task to its end, and hand over its progress and partial results.

        This blocks. It returns `DONE` and the result, `FAILED` and the error, or
        `ENDED` if the process was killed because `is_overdue` said so.
        """
        try:
            child = self._child = self._child or Child(niceness=self._niceness)
            child.start_task(task)
            was_told = False
            while not is_overdue():
                if cancelled.is_set() and not was_told:
                    child.cancel_task()
                    was_told = True
                message = child.inbox.receive(_POLL_SECONDS)
                if message is None:
                    continue
                if message.kind is Kind.DONE:
                    return Kind.DONE, message.content
                if message.kind is Kind.FAILED:
                    return Kind.FAILED, _error_of(message.content)
                if message.kind is Kind.ENDED:
                    self.close()
                    return Kind.FAILED, WorkerEndedError(child.exit_code)
                on_message(message.kind, message.content)
        except Exception as error:
            self.close()
            return Kind.FAILED, TaskError(str(error), traceback.format_exc())
        self.close()
        return Kind.ENDED, None

    def kill(self) -> None:
        """End the process and its children. Safe from any thread."""
        self.is_usable = False
        if self._child is not None:
            self._child.kill()

    def close(self) -> None:
        """End the process and release its pipes. Not from another thread in `run`."""
        self.is_usable = False
        if self._child is not None:
            self._child.close()

"""Quick jobs that bring what a view wishes to show."""

from collections.abc import Callable
from typing import Any

from app.jobs.runner import Job, JobRunner, Lane
from flo_core.support.processes.children import Task


class ViewJob:
    """One job at a time, and none for a wish that was the last to be asked.

    One that is running is left to finish, and `again` then asks for the latest wish.
    So a drag or a live search always shows something new.
    """

    def __init__(self, runner: JobRunner, key: str, again: Callable[[], None]) -> None:
        self._runner = runner
        self._key = key
        self._again = again
        self._asked: Any = None

    def ask(
        self,
        wish: Any,
        task: Task,
        done: Callable[[Any], None],
        fail: Callable[[Exception], None] | None = None,
    ) -> None:
        if self._runner.is_active(self._key) or self._asked == wish:
            return
        self._asked = wish
        self._runner.start(
            Job(
                self._key,
                task,
                Lane.VIEW,
                on_done=done,
                on_error=fail,
                on_end=self._again,
            )
        )

    def withdraw(self) -> None:
        """Stop the job, and forget that it was asked."""
        self._runner.drop(self._key)
        self._asked = None

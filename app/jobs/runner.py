"""The job runner that all workspaces share. It needs an event loop, but no window."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from app.jobs.worker import Worker
from flo_core.support.processes.children import Task
from flo_core.support.processes.messages import Kind

WAITING = "Waiting"  # The stage of a job that has no worker yet.


class Lane(Enum):
    """A queue with workers of its own, so that a quick job never waits for a long one.

    A value is (name, the most jobs at once, how far its processes yield to the window).
    """

    FILES = ("files", 1, 2)
    SCENE = ("scene", 1, 0)
    VIEW = ("view", 1, 3)
    CHORES = ("chores", 2, 8)
    WORK = ("work", 4, 5)
    AHEAD = ("ahead", 1, 19)

    def __init__(self, _name: str, capacity: int, niceness: int) -> None:
        self.capacity = capacity
        self.niceness = niceness


@dataclass(eq=False)
class Job:
    """A task and who hears of it. The callbacks run on the runner's thread.

    Attributes
    ----------
    key
        A job supersedes any other of its key, from which nothing more is then heard.
    title
        A job with one is shown to the user, who can cancel it.
    on_done
        Gets the task's result, which after a cancel is its best so far.
    on_error
        Gets an `InputError` or a `TaskError`. Without it, the runner's `failed` does.
    on_end
        Called last, however the job ended, unless it was superseded.
    grace
        Seconds for a cancelled job of the work lane to answer before it is killed.
    keeps_worker
        False for a task that would leave its process large, as loading PyTorch does.
    """

    key: str
    task: Task
    lane: Lane = Lane.WORK
    title: str = ""
    _: KW_ONLY
    on_done: Callable[[Any], object] | None = None
    on_partial: Callable[[Any], object] | None = None
    on_error: Callable[[Exception], object] | None = None
    on_end: Callable[[], object] | None = None
    grace: float = 0.9
    keeps_worker: bool = True
    stage: str = field(default=WAITING, init=False)
    share: float | None = field(default=None, init=False)
    cancelled: threading.Event = field(default_factory=threading.Event, init=False)
    deadline: float = field(default=math.inf, init=False)

    def cancel(self) -> None:
        if not self.cancelled.is_set() and self.lane is Lane.WORK:
            self.deadline = time.monotonic() + self.grace
        self.cancelled.set()


class JobRunner(QObject):
    """Runs each job on a worker thread, which hands the computing to a process."""

    changed = Signal()  # A job with a title began, progressed or ended.
    failed = Signal(object, object)  # The job and its error.
    _heard = Signal(object, object, object)  # The job, a `Kind` and a `_Parcel`.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs: dict[str, Job] = {}
        self._waiting: list[Job] = []
        self._running: dict[Job, tuple[threading.Thread, Worker]] = {}
        self._idle: dict[Lane, list[Worker]] = {lane: [] for lane in Lane}
        self._holds: dict[Lane, str] = {}
        self._is_closed = False
        self._heard.connect(self._on_heard, Qt.ConnectionType.QueuedConnection)

    @property
    def shown_jobs(self) -> list[Job]:
        """The jobs with a title, the oldest first."""
        return [job for job in self._jobs.values() if job.title]

    @property
    def is_idle(self) -> bool:
        return not self._jobs and not self._running

    def is_active(self, key: str) -> bool:
        """Whether a job of this key is waiting or running."""
        return key in self._jobs

    def start(self, job: Job) -> None:
        if self._is_closed:
            return
        self.drop(job.key)
        self._jobs[job.key] = job
        self._waiting.append(job)
        self._dispatch()
        self._announce(job)

    def hold(self, lane: Lane, until: str) -> None:
        """Start nothing more in a lane while the job of key `until` is active."""
        self._holds[lane] = until

    def cancel(self, key: str) -> None:
        """Ask a job for its best so far."""
        if (job := self._jobs.get(key)) is None:
            return
        job.cancel()
        if job in self._waiting:
            self._waiting.remove(job)
            self._end(job, Kind.ENDED, None)
        else:
            self._announce(job)

    def drop(self, key: str) -> None:
        """Stop a job, and hear no more of it."""
        if (job := self._jobs.pop(key, None)) is not None:
            job.cancel()
            if job in self._waiting:
                self._waiting.remove(job)
            self._announce(job)

    def shutdown(self) -> None:
        """End every job, thread and process. Files are written whole or not at all."""
        self._is_closed = True
        self._jobs.clear()
        self._waiting.clear()
        for job, (thread, worker) in self._running.items():
            job.deadline = 0
            worker.kill()
            thread.join()
            worker.close()
        self._running.clear()
        for workers in self._idle.values():
            while workers:
                workers.pop().close()

    def _announce(self, job: Job) -> None:
        if job.title:
            self.changed.emit()

    def _has_room(self, lane: Lane) -> bool:
        busy = [job for job in self._running if job.lane is lane]
        # A superseded job ends in a moment, and its warm worker is worth the wait.
        is_freeing = lane is Lane.WORK and any(job.cancelled.is_set() for job in busy)
        is_held = self._holds.get(lane) in self._jobs
        return len(busy) < lane.capacity and not is_freeing and not is_held

    def _dispatch(self) -> None:
        for job in list(self._waiting):
            if self._has_room(job.lane):
                self._waiting.remove(job)
                idle = self._idle[job.lane]
                worker = idle.pop() if idle else Worker(job.lane.niceness)
                thread = threading.Thread(
                    target=self._drive, args=(job, worker), name=f"job {job.key}"
                )
                job.stage = ""
                self._running[job] = (thread, worker)
                thread.start()

    def _drive(self, job: Job, worker: Worker) -> None:
        kind, content = worker.run(
            job.task,
            job.cancelled,
            lambda: time.monotonic() > job.deadline,
            lambda kind, content: self._heard.emit(job, kind, _Parcel(content)),
        )
        if not job.keeps_worker:
            worker.close()
        self._heard.emit(job, kind, _Parcel(content))

    def _on_heard(self, job: Job, kind: Kind, parcel: "_Parcel") -> None:
        if self._is_closed:
            return
        if kind not in (Kind.PROGRESS, Kind.PARTIAL):
            thread, worker = self._running.pop(job)
            thread.join()
            if worker.is_usable:
                self._idle[job.lane].append(worker)
            self._end(job, kind, parcel.content)
        elif self._jobs.get(job.key) is not job:
            return
        elif kind is Kind.PROGRESS:
            job.stage, job.share = parcel.content
            self._announce(job)
        elif job.on_partial is not None:
            job.on_partial(parcel.content)

    def _end(self, job: Job, kind: Kind, content: Any) -> None:
        is_heard = self._jobs.get(job.key) is job
        if is_heard:
            del self._jobs[job.key]
        self._dispatch()
        if not is_heard:
            return
        try:
            if kind is Kind.DONE and job.on_done is not None:
                job.on_done(content)
            elif kind is Kind.FAILED and job.on_error is not None:
                job.on_error(content)
            elif kind is Kind.FAILED:
                self.failed.emit(job, content)
        finally:
            if job.on_end is not None:
                job.on_end()
            self._announce(job)


@dataclass(frozen=True)
class _Parcel:
    """Carries content through a signal untouched: Qt would convert lists and dicts."""

    content: Any

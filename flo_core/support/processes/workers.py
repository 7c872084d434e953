"""Independent tasks, spread over this computer's cores or over a Dask cluster.

A task is a function and an item, both of which can be pickled. It carries all that it
needs, so workers share no disk with the caller.
"""

import os
import queue
import uuid
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from importlib.metadata import version
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from flo_core.support.errors import InputError, WorkerLostError
from flo_core.support.monitor import Monitor
from flo_core.support.processes.children import Child, Inbox
from flo_core.support.processes.messages import Kind

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.1
_CONNECT_SECONDS = 10
_TRIES = 2  # A task that ends two processes would end every one.
_DISTRIBUTION = "flo-workbench"


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _raise_lost(_: Any) -> Any:
    raise WorkerLostError(
        "a worker process ended twice on the same task, perhaps for lack of memory;"
        " close other programs, or use fewer processes"
    )


def map_tasks(
    function: Callable[[Item], Answer],
    items: Iterable[Item],
    *,
    scheduler: str | None = None,
    processes: int | None = None,
    monitor: Monitor | None = None,
    on_lost: Callable[[Item], Answer] = _raise_lost,
) -> Generator[Answer, None, None]:
    """Yield `function(item)` for each item, in the order that the answers arrive.

    Items are taken only as workers come free, so memory does not grow with their
    number. A task whose worker dies is run again. A task's exception is raised here.

    Parameters
    ----------
    scheduler
        The address of a Dask scheduler. Without one, tasks run in local processes.
    processes
        How many of those; by default one for each core.
    monitor
        Cancelling it ends the iteration, and abandons the tasks under way.
    on_lost
        Gives the answer for an item that keeps ending its workers.
    """
    monitor = monitor or Monitor()
    if scheduler is not None:
        return _on_dask(function, iter(items), scheduler, monitor, on_lost)
    count = processes or available_cores()
    return _on_cores(function, iter(items), count, monitor, on_lost)


def _apply(function: Callable[[Item], Answer], item: Item, _: Monitor) -> Answer:
    return function(item)


class _Try(NamedTuple):
    item: Any
    number: int = 1


def _on_cores(
    function: Callable[[Item], Answer],
    items: Iterator[Item],
    count: int,
    monitor: Monitor,
    on_lost: Callable[[Item], Answer],
) -> Generator[Answer, None, None]:
    """The standard pools would lose every task when one process dies."""
    inbox = Inbox()
    idle: list[Child] = []
    busy: dict[Child, _Try] = {}
    waiting: list[_Try] = []
    try:
        while not monitor.is_cancelled:
            free = count - len(busy) - len(waiting)
            waiting.extend(_Try(item) for item in islice(items, free))
            # Sending may wait for a new child, so all of them are started first.
            while len(idle) < len(waiting):
                idle.append(Child(inbox))
            while waiting:
                child = idle.pop()
                busy[child] = waiting.pop(0)
                child.start_task(partial(_apply, function, busy[child].item))
            if not busy:
                return
            message = inbox.receive(_POLL_SECONDS)
            if message is None:
                continue
            child = message.child
            if message.kind is Kind.FAILED:
                raise message.content.error()
            if message.kind is Kind.DONE:
                del busy[child]
                idle.append(child)
                yield message.content
            elif message.kind is Kind.ENDED:
                child.close()
                lost = busy.pop(child, None)
                if lost is None:
                    idle.remove(child)
                elif lost.number < _TRIES:
                    waiting.append(_Try(lost.item, lost.number + 1))
                elif not monitor.is_cancelled:
                    yield on_lost(lost.item)
    finally:
        for child in [*idle, *busy]:
            child.close()


def _connect(address: str) -> Any:
    place = f"scheduler {address}"
    try:
        from distributed import Client
    except ImportError:
        cause = "Dask is not installed; install FLO Workbench with its 'dask' extra"
        raise InputError(cause, place) from None
    if not address.strip():  # Dask would start a cluster of its own.
        raise InputError("the scheduler's address is empty")
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        cause = f"cannot be reached ({error}); is `dask scheduler` running there?"
        raise InputError(cause, place) from None


def _check_releases(client: Any) -> None:
    """Another release on a worker could give other results, or none."""
    own = version(_DISTRIBUTION)
    for worker, theirs in client.run(version, _DISTRIBUTION, on_error="return").items():
        if theirs != own and not isinstance(theirs, OSError):
            cause = f"needs FLO Workbench {own}, as on this computer"
            raise InputError(cause, f"worker {worker}")


def _on_dask(
    function: Callable[[Item], Answer],
    items: Iterator[Item],
    address: str,
    monitor: Monitor,
    on_lost: Callable[[Item], Answer],
) -> Generator[Answer, None, None]:
    with _connect(address) as client:
        from distributed import KilledWorker

        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: dict[Any, Item] = {}
        _check_releases(client)
        try:
            while not monitor.is_cancelled:
                if client.status != "running":
                    raise ConnectionError
                threads = sum(client.nthreads().values())
                if not threads:
                    monitor.progress("Waiting for a Dask worker to join")
                # Two tasks a thread: none idles while its answer travels.
                for item in islice(items, max(0, 2 * max(threads, 1) - len(running))):
                    key = f"flo-{uuid.uuid4()}"
                    future = client.submit(partial(function, item), key=key)
                    running[future] = item
                    future.add_done_callback(finished.put)
                if not running:
                    return
                with suppress(queue.Empty):
                    future = finished.get(timeout=_POLL_SECONDS)
                    try:
                        answer = future.result()
                    except KilledWorker:
                        answer = on_lost(running[future])
                    del running[future]
                    future.release()
                    yield answer
        except (OSError, CancelledError):
            raise InputError(
                "the connection was lost", f"scheduler {address}"
            ) from None

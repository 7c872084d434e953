"""A store of computed maps that threads share, within a budget of memory."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Generic, TypeVar

Value = TypeVar("Value")


class MapCache(Generic[Value]):
    """Keeps the `capacity` latest values. No value is computed twice at once."""

    def __init__(self, capacity: int) -> None:
        self.capacity = max(1, capacity)
        self._values: OrderedDict[Hashable, Future[Value]] = OrderedDict()
        self._lock = threading.Lock()

    def __contains__(self, key: Hashable) -> bool:
        """Whether the value is there or under way."""
        return key in self._values

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            is_new = key not in self._values
            if is_new:
                self._values[key] = Future()
            future = self._values[key]
            self._values.move_to_end(key)
            if len(self._values) > self.capacity:
                self._values.popitem(last=False)
        if is_new:
            try:
                future.set_result(compute())
            except BaseException as error:
                future.set_exception(error)  # Others are waiting for it.
                with self._lock:
                    self._values.pop(key, None)
        try:
            return future.result()
        finally:
            del future  # An error's traceback would lead back to it, and keep all maps.

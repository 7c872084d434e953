"""What all tasks share: warming a worker up, and adapting the core's calls."""

from collections.abc import Callable
from typing import Any

from flo_core.support.monitor import Monitor


def import_core(_monitor: Monitor) -> None:
    """Spend a fresh worker's first seconds before they are waited for."""
    import flo_core.search.optimizer  # noqa: F401


def load_kernels(monitor: Monitor) -> None:
    from flo_core.search.compiling import prepare_kernels

    prepare_kernels(monitor)


def call(function: Callable[[Any], Any], argument: Any, _monitor: Monitor) -> Any:
    """A task made of a function that takes no monitor."""
    return function(argument)

"""Compile the exact solver's kernels behind a message, before any clock starts."""

from numba.core import event
from numba.extending import is_jitted

from flo_core.icpp.exact.block_kernels import bound_nodes
from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.problem import make_problem, priced_items
from flo_core.model.grade import Grade
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.monitor import Monitor

COMPILING = "Compiling the solver (first run only, a few seconds)"


class _Announcer(event.Listener):
    """numba tells it of a kernel that it did not find in its cache."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def on_start(self, _: event.Event) -> None:
        self._monitor.progress(COMPILING)

    def on_end(self, _: event.Event) -> None:
        pass


def prepare_solver(monitor: Monitor | None = None) -> None:
    """Load the kernels by solving a tiny problem, unless they are loaded."""
    if not is_jitted(bound_nodes) or bound_nodes.signatures:  # It is the last to load.
        return
    setup = Setup((Product("main", 2, 4, (100,), "A", 100),), {"A": Grade()})
    search = ExactSearch(make_problem(setup, 5, priced_items(setup)))
    with event.install_listener("numba:compile", _Announcer(monitor or Monitor())):
        search.step()

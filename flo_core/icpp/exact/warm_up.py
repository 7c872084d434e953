"""Compile the exact solver's kernels behind a message, before any clock starts."""

from numba.extending import is_jitted

from flo_core.icpp.exact.block_kernels import bound_nodes
from flo_core.icpp.exact.branching import ExactSearch
from flo_core.icpp.problem import make_problem, priced_items
from flo_core.model.grade import Grade
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.support.kernels import announcing_compilation
from flo_core.support.monitor import Monitor

COMPILING = "Compiling the solver (first run only, a few seconds)"


def prepare_solver(monitor: Monitor | None = None) -> None:
    """Load the kernels by solving a tiny problem, unless they are loaded."""
    if not is_jitted(bound_nodes) or bound_nodes.signatures:  # It is the last to load.
        return
    setup = Setup((Product("main", 2, 4, (100,), "A", 100),), {"A": Grade()})
    search = ExactSearch(make_problem(setup, 5, priced_items(setup)))
    with announcing_compilation(monitor or Monitor(), COMPILING):
        search.step()

"""From a log and a setup, through maps and a search, to a checked result."""

import os
import time
from dataclasses import replace
from typing import Any

from flo_core.grading.draws import with_expected_value
from flo_core.grading.rules import missing_data_notes
from flo_core.maps.factory import check_valuation, make_maps
from flo_core.maps.store import MapStore
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.search.compiling import prepare_kernels
from flo_core.search.conclusion import concluded
from flo_core.search.exact.all_views import search_exact
from flo_core.search.methods import DEFAULT_SECONDS, METHODS, SEED_METHODS
from flo_core.search.no_pattern import evident_reason
from flo_core.search.referee import Referee
from flo_core.search.task import Outcome, Task
from flo_core.support.checks import check_choice, check_count, check_number
from flo_core.support.errors import InputError
from flo_core.support.monitor import Abandoned, Monitor
from flo_core.support.processes.workers import available_cores


def _check_options(method: str, options: dict[str, Any]) -> None:
    check_choice(method, "method", METHODS)
    if "time_limit" in options:
        check_number(options["time_limit"], "time_limit", 0)
    if "evaluations" in options:
        check_count(options["evaluations"], "evaluations", 1, 2**63)
        if method not in SEED_METHODS:
            cause = f"the {method} method evaluates no seeds; use a time limit"
            raise InputError(cause, "evaluations")
    if "library" in options and method != "fixed":
        raise InputError(f"only the fixed method uses one, not {method}", "library")


def _search(
    task: Task,
    referee: Referee,
    method: str,
    evaluations: int | None,
    library: Library | None,
) -> Outcome:
    if method == "exact":
        return search_exact(task, referee)
    # The other methods take a second to import, which the default should not wait for.
    if method == "fixed":
        from flo_core.search.fixed import search_fixed

        return search_fixed(task, referee, library)
    from flo_core.search.seeds.selection import search_seeds

    return search_seeds(task, referee, method, evaluations)


def optimize(
    log: Log,
    setup: Setup,
    *,
    method: str = "exact",
    valuation: str | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    library: Library | None = None,
    weights: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    store: MapStore | None = None,
    monitor: Monitor | None = None,
) -> Result:
    """Find the best cutting pattern of a log. Every pattern has passed the checker.

    Parameters
    ----------
    method
        ``exact``; one of the thesis' seed searches ``random``, ``heuristic``,
        ``nomad``, ``dfl``, ``r-nomad`` and ``r-dfl``; or ``fixed``.
    valuation
        ``vmap``, ``stochastic``, ``rmap`` or ``cnn``. By default ``stochastic`` if the
        setup states its errors, else ``vmap``.
    time_limit
        Seconds of search, after which the best so far is returned. A seed search
        computes its maps before they start, and with no other end stops after 5.
    evaluations
        The most seeds that a seed search completes. Unlike a time, this repeats.
    seed
        Of all random choices.
    library
        The patterns of the fixed method. Without it, ideal ones are made for the log.
    weights
        The network's file for ``cnn``; by default the bundled one.
    threads
        By default one for each core.
    store
        Keeps this log's maps for later calls that are given the same store.
    monitor
        Gets each better `Result` as it is found, and can cancel the search.

    Raises
    ------
    InputError
        If an argument is wrong, or the method cannot honour the setup.
    """
    monitor = monitor or Monitor()
    valuation = check_valuation(setup, valuation, weights)
    if method in SEED_METHODS and time_limit is None and evaluations is None:
        time_limit = DEFAULT_SECONDS
    given = {
        "time_limit": time_limit,
        "evaluations": evaluations,
        "library": None if library is None else library.name,
        "weights": None if weights is None else os.fspath(weights),
    }
    options = {key: value for key, value in given.items() if value is not None}
    _check_options(method, options)
    check_count(seed, "seed", 0, 2**63)
    threads = available_cores() if threads is None else threads
    check_count(threads, "threads", 1, 1024)

    run = {"log": log.id, "method": method, "valuation": valuation, "seed": seed}
    blank = Result(
        placement=log.shape.placement(View(0)),
        objective=0.0,
        seconds={"maps": 0.0, "search": 0.0},
        notes=(*log.notes, *missing_data_notes(log, setup)),
        run={**run, "options": options, "setup": setup_to_table(setup)},
    )
    if reason := evident_reason(log, setup):
        result = replace(blank, bound=0.0, proven=True, notes=(reason, *blank.notes))
    else:
        maps = make_maps(log, setup, valuation, seed, weights, store, monitor)
        prepare_kernels(monitor)
        task = Task(log, setup, maps, seed, threads)
        blank = replace(blank, notes=(*blank.notes, *maps.notes))
        referee = Referee(task, blank, monitor, time_limit)
        try:
            outcome = _search(task, referee, method, evaluations, library)
        except Abandoned:
            outcome = Outcome()
        result = concluded(task, referee, outcome)

    if setup.errors is None and valuation not in ("stochastic", "cnn"):
        return result
    started = time.perf_counter()
    result = with_expected_value(result, log, setup, seed, monitor=monitor)
    draws = round(time.perf_counter() - started, 4)
    return replace(result, seconds={**result.seconds, "draws": draws})

"""From a log and a setup, through maps and a search, to a checked result."""

import os
import time
from dataclasses import replace

from flo_core.grading.draws import with_expected_value
from flo_core.grading.rules import missing_data_notes
from flo_core.maps.factory import make_maps
from flo_core.maps.valuations import chosen_valuation
from flo_core.model.checks import check_choice, check_count, check_number
from flo_core.model.log import Log
from flo_core.model.monitor import Monitor
from flo_core.model.pattern import View
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup_table import setup_to_table
from flo_core.search.compiling import prepare_kernels
from flo_core.search.exact import search_exact
from flo_core.search.grid import is_on_lattice
from flo_core.search.no_pattern import evident_reason, searched_reason
from flo_core.search.referee import RELATIVE_SLACK, Referee
from flo_core.search.task import Outcome, Task


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _concluded(task: Task, referee: Referee, outcome: Outcome) -> Result:
    """The best pattern, with what is and is not known about it."""
    result, maps, bound = referee.best, task.maps, outcome.bound
    notes, can_prove = [*outcome.notes], not maps.is_estimate
    if maps.is_estimate and not maps.is_expected:
        bound = None  # It bounds the estimates, and the objective is the real value.
    elif not maps.is_expected and not is_on_lattice(task.setup) and result.boards:
        can_prove = False
        notes.append(
            f"A size or kerf is not a multiple of the {maps.lattice.pitch:g} mm pitch, so"
            " the search read the nearest cells and its bound holds for those. Positions"
            " and values are exact."
        )
    is_met = bound is not None and bound <= referee.objective * (1 + 4 * RELATIVE_SLACK)
    was_stopped = referee.should_stop() and not is_met
    if was_stopped and referee.monitor.is_cancelled:
        notes.insert(0, "The search was cancelled; this is the best pattern so far.")
    elif was_stopped and outcome.bound is not None:
        notes.insert(0, "The time limit ended the search; this is the best so far.")
    if not result.boards and not referee.monitor.is_cancelled:
        view = View(task.rotations[0])
        notes.append(searched_reason(task.log, task.setup, maps, view))
    return replace(
        result,
        bound=referee.objective if is_met else bound,
        proven=is_met and can_prove,
        notes=(*result.notes, *notes),
    )


def optimize(
    log: Log,
    setup: Setup,
    *,
    method: str = "exact",
    valuation: str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    weights: str | os.PathLike[str] | None = None,
    threads: int | None = None,
    monitor: Monitor | None = None,
) -> Result:
    """Find the best cutting pattern of a log.

    Parameters
    ----------
    time_limit
        Seconds for maps and search, after which the best so far is returned.
    threads
        By default one for each core.
    monitor
        Gets each better `Result` as it is found, and can cancel the search.

    Raises
    ------
    InputError
        If an argument is wrong, or the method cannot honour the setup.
    """
    monitor = monitor or Monitor()
    valuation = chosen_valuation(setup, valuation)
    check_choice(method, "method", ["exact"])
    check_count(seed, "seed", 0, 2**63)
    threads = available_cores() if threads is None else threads
    check_count(threads, "threads", 1, 1024)
    if time_limit is not None:
        check_number(time_limit, "time_limit", 0)

    run = {"log": log.id, "method": method, "valuation": valuation, "seed": seed}
    if time_limit is not None:
        run["options"] = {"time_limit": time_limit}
    blank = Result(
        placement=log.shape.placement(View(0)),
        objective=0.0,
        seconds={"maps": 0.0, "search": 0.0},
        notes=(*log.notes, *missing_data_notes(log, setup)),
        run={**run, "setup": setup_to_table(setup)},
    )
    if reason := evident_reason(log, setup):
        return replace(blank, bound=0.0, proven=True, notes=(reason, *blank.notes))

    prepare_kernels(monitor)
    task = Task(
        log, setup, make_maps(log, setup, valuation, seed, weights), seed, threads
    )
    blank = replace(blank, notes=(*blank.notes, *task.maps.notes))
    referee = Referee(task, blank, monitor, time_limit)
    result = _concluded(task, referee, search_exact(task, referee))
    if setup.errors is None and not task.maps.is_expected:
        return result
    started = time.perf_counter()
    result = with_expected_value(result, log, setup, seed, monitor=monitor)
    draws = round(time.perf_counter() - started, 4)
    return replace(result, seconds={**result.seconds, "draws": draws})

"""From a log and a setup, through maps and a search, to a checked result."""

import math
import os
import time
from dataclasses import replace
from typing import Any

from flo_core.grading.checkers.checker import presentation_faults
from flo_core.grading.draws import DRAWS, needs_draws, with_expected_value
from flo_core.grading.rules import knot_measure_notes, missing_data_notes
from flo_core.maps.factory import check_valuation, make_maps, search_setup
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.store import MapStore
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.pattern import View
from flo_core.model.result import Result, Run, with_money
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.search.compiling import prepare_kernels
from flo_core.search.conclusion import concluded
from flo_core.search.exact.all_views import search_exact
from flo_core.search.locking import locked_boards, search_around
from flo_core.search.methods import (
    DEFAULT_SECONDS,
    METHODS,
    SEED_METHODS,
    check_installed,
)
from flo_core.search.no_pattern import evident_reason
from flo_core.search.referee import Referee
from flo_core.search.staged.search import search_by_stages
from flo_core.search.stop import Stop
from flo_core.search.task import Outcome, Task
from flo_core.support.checks import (
    check_choice,
    check_count,
    check_instance,
    check_number,
)
from flo_core.support.errors import InputError
from flo_core.support.monitor import Abandoned, Monitor
from flo_core.support.notes import Note
from flo_core.support.processes.workers import available_cores
from flo_core.support.records import plain
from flo_core.synthetic.scanner import (
    knot_origin,
    sawn_log,
    scanner_notes,
    scanner_of,
    seen_log,
)

_MAX_DRAWS = 1_000_000
# Seconds of a time limit that are kept for the last check, and for the fresh draws.
_FOR_CHECKING, _FOR_DRAWS = 0.05, 0.15


def _check_options(method: str, options: dict[str, Any]) -> None:
    check_choice(method, "method", METHODS)
    check_installed(method)
    if "time_limit" in options:
        check_number(options["time_limit"], "time_limit", 0)
    if "evaluations" in options:
        check_count(options["evaluations"], "evaluations", 1, 2**63)
        if method not in SEED_METHODS:
            cause = f"the {method} method evaluates no seeds; use a time limit"
            raise InputError(cause, "evaluations")
    if "library" in options and method != "fixed":
        raise InputError(f"only the fixed method uses one, not {method}", "library")
    if "keep" in options and method != "exact":
        raise InputError(f"only the exact method keeps boards, not {method}", "keep")
    if "keep" in options and "rotation" in options:
        raise InputError("locked boards have their rotation already", "rotation")
    if "draws" in options:
        check_count(options["draws"], "draws", 0, _MAX_DRAWS)
        if options["draws"] == 1:
            raise InputError("must be 0, or at least 2 to give an error", "draws")


def _check_lie(log: Log, setup: Setup, view: View, key: str) -> None:
    """Require a rotation, slope and bow at which the line can saw this log."""
    check_number(view.rotation, key)
    if faults := list(presentation_faults(log, setup, log.shape.placement(view), ())):
        raise InputError(faults[0], key)


def _unheeded_curve_notes(task: Task, method: str) -> tuple[str, ...]:
    if task.setup.line.least_curve_radius is None:
        return ()
    if method in SEED_METHODS:
        unable = f"The {method} method"
    elif not task.maps.follows_curves:
        unable = "This valuation"
    else:
        return ()
    text = f"{unable} cannot follow a curve, so this is sawn straight."
    return (Note(text, "unheeded-setting", "warning"),)


def _unneeded_kernels(setup: Setup, method: str, valuation: str) -> list[str]:
    """Parts of the warm-up. Loading each takes about a twentieth of a second."""
    is_needed = {
        "estimates": valuation in ("rmap", "cnn"),
        "mirrored": setup.line.mirrored,
        "seeds": method in SEED_METHODS,
        "ideal": method == "fixed",
    }
    return [part for part in is_needed if not is_needed[part]]


def _search(
    task: Task,
    referee: Referee,
    method: str,
    evaluations: int | None,
    library: Library | None,
) -> Outcome:
    if method == "exact" and isinstance(task.maps, StochasticMaps):
        return search_by_stages(task, referee, task.maps)
    if method == "exact":
        return search_exact(task, referee)
    # The other methods take a second to import, which the default should not wait for.
    if method == "fixed":
        from flo_core.search.fixed import search_fixed

        return search_fixed(task, referee, library)
    from flo_core.search.seeds.selection import search_seeds

    return search_seeds(task, referee, method, evaluations)


def _without_boards(blank: Result, log: Log, setup: Setup, reason: str) -> Result:
    result = with_money(blank, setup, log.shape.volume)
    score = result.net_value or 0.0
    is_proven = not result.is_chosen_by_expected_value
    notes = (Note(reason, "no-pattern", "warning"), *blank.notes)
    return replace(result, objective=score, bound=score, proven=is_proven, notes=notes)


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
    draws: int = DRAWS,
    rotation: float | None = None,
    keep: Result | None = None,
) -> Result:
    """Find the best cutting pattern of a log. Every pattern has passed the checker.

    Parameters
    ----------
    method
        ``exact``, which on stochastic maps is the staged search and proves nothing; one
        of the thesis' seed searches ``random``, ``heuristic``, ``nomad``, ``dfl``,
        ``r-nomad`` and ``r-dfl``; or ``fixed``.
    valuation
        ``vmap``, ``stochastic``, ``rmap`` or ``cnn``. By default ``stochastic`` if the
        setup states its errors, else ``vmap``.
    time_limit
        Seconds for the whole call, draws included, after which the best so far is
        returned. Compiling and loading the kernels is not counted. A seed search gets
        that long after its maps instead, and with no other end stops after 5.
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
        Gets better `Result`s while they are found, and can cancel the search.
    draws
        How many fresh draws of the line's errors give the expected value. With 0, the
        result has none.
    rotation
        In degrees: the only one to try.
    keep
        A result whose placement and boards are locked. The rest is found around them.

    Raises
    ------
    InputError
        If an argument is wrong, or the method cannot honour the setup.
    """
    check_instance(log, "log", Log)
    check_instance(setup, "setup", Setup)
    monitor = monitor or Monitor()
    valuation = check_valuation(setup, valuation, weights)
    if method in SEED_METHODS and time_limit is None and evaluations is None:
        time_limit = DEFAULT_SECONDS
    given = {
        "time_limit": time_limit,
        "evaluations": evaluations,
        "library": None if library is None else library.name,
        "weights": None if weights is None else os.fspath(weights),
        "draws": None if draws == DRAWS else draws,
        "rotation": rotation,
        "keep": None if keep is None else len(keep.boards),
    }
    options = {key: plain(value) for key, value in given.items() if value is not None}
    _check_options(method, options)
    seed, rotation = plain(seed), plain(rotation)
    check_count(seed, "seed", 0, 2**63)
    threads = available_cores() if threads is None else plain(threads)
    check_count(threads, "threads", 1, 1024)
    reason = evident_reason(log, setup)
    if not reason:
        prepare_kernels(monitor, _unneeded_kernels(setup, method, valuation))
    log, seen = sawn_log(log, setup), seen_log(log, setup)
    has_draws = bool(draws) and needs_draws(log, setup, valuation)
    # A seed search has all of its limit to itself, from when its maps are made.
    is_seeded = method in SEED_METHODS
    reserve = 0.0 if is_seeded else _FOR_CHECKING + has_draws * _FOR_DRAWS
    stop = Stop(monitor, time_limit, reserve)
    if rotation is not None:
        _check_lie(log, setup, View(rotation), "rotation")
    view, locked = (None, ()) if keep is None else locked_boards(seen, setup, keep)
    if view is not None:
        _check_lie(log, setup, view, "keep")

    run = Run(log=log.id, method=method, valuation=valuation, seed=seed)
    run |= Run(scanner=scanner_of(log, setup), knots=knot_origin(log))
    blank = Result(
        placement=log.shape.placement(View(0)),
        seconds={"maps": 0.0, "search": 0.0},
        notes=(*log.notes, *missing_data_notes(log, setup), *scanner_notes(log, setup)),
        run={**run, "options": options, "setup": setup_to_table(setup)},
    )
    if reason:
        result = _without_boards(blank, log, setup, reason)
    else:
        map_monitor = monitor if is_seeded else stop
        maps = make_maps(seen, setup, valuation, seed, weights, store, map_monitor)
        if view is not None and view.bow and not maps.follows_curves:
            raise InputError(f"{valuation} cannot follow these boards' curve", "keep")
        sampled = search_setup(log, setup, valuation)
        task = Task(seen, sampled, maps, seed, threads, rotation, locked)
        notes = (*blank.notes, *maps.notes, *_unheeded_curve_notes(task, method))
        referee = Referee(task, replace(blank, notes=notes), monitor, stop, log)
        try:
            if view is None:
                outcome = _search(task, referee, method, evaluations, library)
            else:
                outcome = search_around(task, referee, view)
        except Abandoned:
            outcome = Outcome(is_cut_short=True)
        result = concluded(task, referee, outcome)
        result = replace(result, notes=(*result.notes, *knot_measure_notes(setup)))

    if not has_draws:
        return result
    started, due = time.perf_counter(), math.inf if is_seeded else stop.ends
    result = with_expected_value(
        result, log, setup, seed, draws, monitor, threads, due=due
    )
    if 0 < len(result.draws) < draws and not monitor.is_cancelled:
        text = f"The time limit left room for {len(result.draws)} of {draws} draws."
        note = Note(text, "draws-cut-short", "detail")
        result = replace(result, notes=(*result.notes, note))
    seconds = round(time.perf_counter() - started, 4)
    return replace(result, seconds={**result.seconds, "draws": seconds})

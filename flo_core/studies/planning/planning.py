"""From a yard, orders and a library to a production plan."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

from flo_core.grading.ideal_checker import check_library
from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.model.library import Library
from flo_core.model.plan import LogClass, Order, Plan, YardLogs, yard_classes
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.survey import Survey, Workers, survey_logs
from flo_core.studies.planning.columns import Planner
from flo_core.studies.planning.ideal_yields import IdealYields
from flo_core.studies.planning.log_yields import LogYields, sample_classes
from flo_core.studies.planning.market import Market, Yields
from flo_core.support.checks import check_count, check_number
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor

PLAN_SECONDS = 45.0


def _classes(
    setup: Setup,
    given: Sequence[object],
    library: Library | None,
    class_width: float | None,
    bark: float,
) -> Sequence[LogClass]:
    rows = [row for row in given if isinstance(row, YardLogs)]
    classes = [row for row in given if isinstance(row, LogClass)]
    if len(given) not in (len(rows), len(classes)):
        raise InputError("must be rows of YardLogs, as read_yard gives them", "yard")
    classes += yard_classes(setup, rows, library, class_width, bark)
    if not classes:
        raise InputError("the yard holds no logs")
    return classes


def make_plan(
    setup: Setup,
    yard: Iterable[YardLogs] | Iterable[LogClass],
    orders: Iterable[Order] = (),
    *,
    library: Library | None = None,
    logs: GivenLogs | None = None,
    new_patterns: bool = True,
    within_line: bool = False,
    least_run: int = 1,
    surplus_share: float = 1,
    class_width: float | None = None,
    bark: float = 0,
    time_limit: float = PLAN_SECONDS,
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
) -> Plan:
    """Choose how many logs of each class to saw with which pattern.

    The plan delivers as much of the orders as the yard allows, and then makes the most
    profit: with ``[money]``, net value. If cancelled or out of time, it is the best
    with the patterns found so far.

    Parameters
    ----------
    yard
        Rows of logs, or classes that are sorted already.
    library
        Patterns to start from, which must suit `setup`, with their real output.
    logs
        Logs like the yard's, from whose maps new patterns are made. Without them, logs
        are generated like the library's. With neither, new patterns are ideal.
    new_patterns
        Whether to make patterns beyond the library's.
    within_line
        Use no ideal pattern that breaks a limit of the line. Those from logs never do.
    least_run
        A pattern saws at least this many logs, or none.
    surplus_share
        The share of the setup's price that boards beyond the orders earn.
    class_width, bark
        In mm. By default the classes are those of a library from logs, or 10 mm wide.
    time_limit
        In seconds, for finding patterns. The logs' maps are made before it starts, and
        rounding to whole logs may take 3 more.
    """
    started = time.monotonic()
    check_number(surplus_share, "surplus share", 0, 1)
    check_number(time_limit, "time limit", 0)
    check_count(least_run, "least run", 1, 10**8)
    given = list(yard)
    classes = _classes(setup, given, library, class_width, bark)
    if library is None and not new_patterns:
        raise InputError("without new patterns, a plan needs a library")
    if not any(product.price for product in setup.products):
        raise InputError("no product of the setup has a price")
    if library is not None:
        with located("the library does not suit this setup"):
            check_library(Library(setup, library.entries))

    workers = Workers(scheduler, processes, monitor or Monitor())
    market = Market(setup, library, list(orders), surplus_share)
    survey = Survey([], ())
    if logs is not None:
        survey = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    models = survey.figures
    if not models and new_patterns and library is not None:
        models = list(library.log_figures)
    samples = {}
    if models:
        prepare_kernels(workers.monitor)
        samples = sample_classes(setup, classes, survey, models, seed, workers)
    elif new_patterns:
        prepare_solver(monitor)

    yields: list[Yields] = []
    basis = "logs"
    for number, log_class in enumerate(classes):
        if number in samples and not workers.monitor.is_cancelled:
            sample = samples[number]
            yields.append(LogYields(market, log_class, sample, library, within_line))
        else:
            ideal = IdealYields(market, log_class, library, within_line)
            yields.append(ideal)
            basis = ideal.basis
    planner = Planner(
        market, classes, yields, basis, new_patterns, least_run, workers.monitor
    )
    plan = planner.plan(time_limit)
    notes = [*plan.notes, *survey.notes]
    has_taper = any(
        row.large_end_diameter for row in given if isinstance(row, YardLogs)
    )
    is_real = any(sawing.basis != "ideal" for sawing in plan.sawings)
    if is_real and not has_taper and isinstance(given[0], YardLogs):
        notes.append("The yard gives no large ends, so its volume is understated.")
    return replace(
        plan,
        seconds=time.monotonic() - started,
        notes=tuple(notes),
        library=library.digest if library else "",
    )

"""From a yard, orders and a library to a production plan."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.model.library import Library
from flo_core.model.plan import LogClass, Order, Plan, YardLogs
from flo_core.model.plan.yard import Pile, yard_digest, yard_piles
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.survey import Survey, Workers, survey_logs
from flo_core.studies.planning.class_sample import sample_class
from flo_core.studies.planning.columns import IdealPlanner
from flo_core.studies.planning.from_logs import Choices, plan_from_logs
from flo_core.studies.planning.ideal_patterns import IdealPatterns
from flo_core.studies.planning.market import Market
from flo_core.support.checks import check_count, check_number
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note

PLAN_SECONDS = 45.0


def _piles(
    setup: Setup,
    given: Sequence[object],
    library: Library | None,
    class_width: float | None,
    bark: float,
) -> list[Pile]:
    rows = [row for row in given if isinstance(row, YardLogs)]
    piles = [Pile(row) for row in given if isinstance(row, LogClass)]
    if len(given) not in (len(rows), len(piles)):
        raise InputError("must be rows of YardLogs, as read_yard gives them", "yard")
    piles += yard_piles(setup, rows, library, class_width, bark)
    if not piles:
        raise InputError("the yard holds no logs")
    return piles


def _check_suits(library: Library, setup: Setup) -> None:
    off = {product.section for product in setup.switched_off} - set(setup.sections)
    patterns = (pattern for entry in library.entries for pattern in entry.patterns)
    used = {board.section for pattern in patterns for board in pattern.boards}
    with located("the library does not suit this setup"):
        if off & used:
            sizes = ", ".join(size.text(setup.display) for size in sorted(off & used))
            raise InputError(
                f"its patterns saw {sizes}, of which every grade is switched off; build"
                " the library again, or plan without it"
            )
        check_library(Library(setup, library.entries))


def _simulated_class(pile: Pile, library: Library | None) -> LogClass:
    """Output that a library simulated needs logs as large as those that gave it."""
    entry = library.entry_for(pile.log_class.diameter) if library else None
    outputs = [p.simulated for p in entry.patterns if p.simulated] if entry else []
    return pile.of_real_logs(outputs[0].log_volume) if outputs else pile.log_class


def _volume_note(piles: Sequence[Pile], plan: Plan) -> list[Note]:
    if not plan.sawings or not any(pile.lacks_large_ends for pile in piles):
        return []
    if all(sawing.basis == "ideal" for sawing in plan.sawings):
        text = "The yard gives no large ends, so its logs count as cylinders. That"
        text += " understates their volume and cost."
    else:
        text = "The yard gives no large ends, so its logs are taken to taper as those"
        text += " that were sawn."
    return [Note(text, "no-large-ends")]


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

    With `logs`, or a library that describes its own, some logs choose the patterns and
    the `Plan.prices`, and others give every figure. Otherwise the output is ideal.

    Parameters
    ----------
    yard
        Rows of logs, or classes that are sorted already.
    library
        Patterns to start from, which must suit `setup`.
    logs
        Logs like the yard's. Without them, logs are generated like the library's.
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
        In seconds, for finding patterns and prices. The logs' maps are made before it
        starts, and the plan is judged after it.
    """
    started = time.monotonic()
    check_number(surplus_share, "surplus share", 0, 1)
    check_number(time_limit, "time limit", 0)
    check_count(least_run, "least run", 1, 10**8)
    piles = _piles(setup, list(yard), library, class_width, bark)
    if library is None and not new_patterns:
        raise InputError("without new patterns, a plan needs a library")
    if not any(product.price for product in setup.products):
        raise InputError("no product of the setup has a price")
    if library is not None:
        _check_suits(library, setup)

    workers = Workers(scheduler, processes, monitor or Monitor())
    market = Market(setup, library, list(orders), surplus_share)
    survey = Survey([], ())
    if logs is not None:
        survey = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    if survey.logs or (library and library.log_figures):
        prepare_kernels(workers.monitor)
        samples = [
            sample_class(pile, len(piles), survey, library, seed) for pile in piles
        ]
        choices = Choices(library, new_patterns, within_line, least_run, time_limit)
        plan = plan_from_logs(market, samples, choices, seed, workers)
    else:
        if new_patterns:
            prepare_solver(monitor)
        classes = [_simulated_class(pile, library) for pile in piles]
        patterns = [IdealPatterns(market, c, library, within_line) for c in classes]
        plan = IdealPlanner(
            market, classes, patterns, new_patterns, least_run, workers.monitor
        ).plan(time_limit)
    return replace(
        plan,
        seconds=time.monotonic() - started,
        notes=(*plan.notes, *survey.notes, *_volume_note(piles, plan)),
        library=library.digest if library else "",
        yard=yard_digest(pile.log_class for pile in piles),
    )

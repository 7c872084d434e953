"""Today against best: what better patterns and limits add to a mill's own.

Maps choose the best patterns on some of the logs. The judge then saws each of the
others with today's pattern and with the new ones, in the same draws.
"""

from dataclasses import replace
from functools import partial

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.model.library import Library
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.editing import under_setup
from flo_core.studies.libraries.from_logs import LEAST_LOGS, survey_notes
from flo_core.studies.libraries.look_alikes import kept_figures
from flo_core.studies.libraries.own_patterns import fitted_library
from flo_core.studies.libraries.steps import each_step
from flo_core.studies.libraries.survey import Workers, survey_logs
from flo_core.studies.libraries.today.notes import gain_notes
from flo_core.studies.libraries.today.sawing import YardSawing, saw_step
from flo_core.studies.libraries.today.ways import (
    best_ways,
    class_runs,
    entry_at,
    way_of,
    yard_steps,
)
from flo_core.support.checks import check_count
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor


def _checked(name: str, library: Library, setup: Setup) -> Library:
    with located(name):
        if not library.entries:
            raise InputError("there are none")
        check_library(library)
        return under_setup(library, setup)


def today_against_best(
    today: Library,
    logs: GivenLogs,
    *,
    setup: Setup | None = None,
    new_limits: bool = True,
    against: Library | None = None,
    least_logs: int = LEAST_LOGS,
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
) -> Library | None:
    """The best patterns for a mill's own classes, with their `Library.gains`.

    None if cancelled, since a gain of some classes would pass for that of all.

    Parameters
    ----------
    today
        The mill's own patterns.
    logs
        Logs, or files and folders of any kind. Of a large yard, a sample is sawn.
    setup
        Under which all patterns are judged. By default that of `today`.
    new_limits
        Also find the best limits for as many classes, and what they add.
    against
        Search for nothing, and compare this library with today's instead.
    least_logs
        A class of fewer logs is topped up with generated ones like them.
    """
    check_count(least_logs, "least_logs", 2, 10**4)
    check_count(seed, "seed", 0, 2**63)
    setup = setup or today.setup
    given = [_checked("today's patterns", today, setup)]
    if against is not None:
        given.append(_checked("the patterns to compare with", against, setup))

    workers = Workers(scheduler, processes, monitor or Monitor())
    yard = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    prepare_kernels(workers.monitor)
    today, *others = (fitted_library(own, yard, seed, workers) for own in given)
    against = others[0] if others else None
    if workers.monitor.is_cancelled:
        return None
    classed = [log for log in yard.logs if entry_at(today, log.figures.diameter)]
    if not classed:
        raise InputError("none lies in a class of today's patterns", "logs")
    survey = yard._replace(logs=classed)
    steps = yard_steps(survey, [today, *others], least_logs, seed)

    if against is not None:
        found = [(list(class_runs(against, steps)), way_of(against, steps))]
    elif (best := best_ways(today, steps, new_limits, seed, workers)) is not None:
        found = best
    else:
        return None
    ways = [way_of(today, steps), *(way for _, way in found)]
    stage = "Sawing other logs with today's patterns and the best"
    by_step = each_step(partial(saw_step, setup, seed, ways), steps, stage, workers)
    if by_step is None:
        return None

    sawn = [[step[way] for step in by_step] for way in range(len(ways))]
    sawing = YardSawing(today, survey, steps, ways, sawn)
    notes = survey_notes(setup, yard, survey.in_yard())
    gains = sawing.gains()
    covered, volume = (sum(o.weight * o.volume for o in s.logs) for s in (survey, yard))
    warnings = gain_notes(setup, gains)
    gains = replace(gains, covered=covered / volume, notes=(*notes, *warnings))
    if against is not None:
        return replace(against, gains=gains)
    in_own, *resorted = (
        tuple(sawing.entry(way, run) for run in runs)
        for way, (runs, _) in enumerate(found, 1)
    )
    return Library(
        setup,
        in_own,
        name=f"Best in the classes of {today.name or 'today'}",
        log_figures=kept_figures(survey.figures),
        notes=tuple(notes),
        gains=replace(gains, resorted=resorted[0] if resorted else ()),
    )

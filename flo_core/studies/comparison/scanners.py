"""What a scanner would be worth: the same logs by sorted classes, by shape and by CT.

Each log's own knots are taken as the truth. Only the CT pattern is chosen knowing them,
and all three are then valued in them, on the same draws.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from flo_core.grading.as_made import boards_as_made
from flo_core.grading.checkers.checker import check_result
from flo_core.grading.draws import DRAWS, with_expected_value
from flo_core.io.importers.logs import LogSource
from flo_core.io.importers.options import ImportOptions, with_generated_knots
from flo_core.io.inputs import GivenLogs, NamedSource, Warn, list_logs, warn_in_python
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.result import Result, Run, with_money
from flo_core.model.setup import Setup
from flo_core.search.optimizer import optimize
from flo_core.studies.comparison.data import (
    SCANNER_LOGS,
    SCANNER_SIDES,
    Comparison,
    Side,
)
from flo_core.studies.comparison.figures import per_volume
from flo_core.studies.comparison.run import Way, filled
from flo_core.studies.libraries.from_logs import LEAST_LOGS, library_from_logs
from flo_core.studies.libraries.judging import LaidLog
from flo_core.studies.libraries.look_alikes import log_figures, look_alikes
from flo_core.studies.libraries.survey import Survey, Workers, YardLog, survey_logs
from flo_core.studies.searching import given_options, is_valued_under_errors
from flo_core.support.checks import check_count
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor, progress_only
from flo_core.support.notes import Note, as_note
from flo_core.support.wording import counted

_CLASS_WIDTH = 10  # mm
_MOST_FOR_CLASSES = 400  # logs that the classes' patterns are made from
MADE_UP = Note(
    "The knots are made up, as the logs were not scanned by CT. What CT adds rests on"
    " them alone, so check their size against a test sawing.",
    "generated-knots",
    "warning",
)


def _with_scanner(setup: Setup, scanner: str) -> Setup:
    return replace(setup, line=replace(setup.line, scanner=scanner))


def _sample(logs: Sequence[YardLog], count: int) -> list[YardLog]:
    """At most so many, spread over the diameters as the yard's counts are.

    A table's row may come more than once, with other knots each time.
    """
    upto = np.cumsum([log.weight for log in logs])
    count = min(count, int(upto[-1]))
    marks = (np.arange(count) + 0.5) * upto[-1] / count
    numbers = Counter(upto.searchsorted(marks).tolist())
    return [
        logs[number]
        for number, times in numbers.items()
        for _ in range(times if logs[number].source.row else 1)
    ]


def _with_knots(logs: Iterable[YardLog]) -> list[LogSource]:
    sources = []
    for number, log in enumerate(logs):
        source, options = log.source, log.source.options
        if source.row is not None:
            options = replace(options, knots=True, seed=options.seed + number)
            source = replace(source, options=options)
        elif not log.figures.has_knots:
            source = NamedSource.of_log(with_generated_knots(source.load()[0], options))
        sources.append(source)
    return sources


def _class_library(
    setup: Setup, survey: Survey, sample: Sequence[YardLog], monitor: Monitor
) -> Library:
    """Patterns for the sample's classes, which none of its logs helps to choose."""
    taken = {id(log) for log in sample}
    others = [log for log in survey.logs if id(log) not in taken]
    sources = _with_knots(_sample(others, _MOST_FOR_CLASSES)) if others else []
    lowers = {log.figures.diameter // _CLASS_WIDTH * _CLASS_WIDTH for log in sample}
    limits = sorted(lowers | {lower + _CLASS_WIDTH for lower in lowers})
    if len(sources) < LEAST_LOGS:
        models = [log_figures(source.load()[0]) for source in _with_knots(sample)]
        rng = np.random.default_rng(0)
        alike = look_alikes(models, (limits[0], limits[-1]), LEAST_LOGS, rng, 1)
        sources += [NamedSource.of_log(log.build()) for log in alike]
    return library_from_logs(
        setup,
        sources,
        limits=limits,
        alternatives=0,
        most_logs=2 * LEAST_LOGS,
        warn=lambda _: None,  # The survey has warned of these logs.
        monitor=progress_only(monitor),
    )


def _check_sizes(library: Library, setup: Setup) -> None:
    for entry in library.entries:
        for board in entry.pattern.boards:
            if board.section not in setup.products_by_section:
                size = board.section.text(setup.display)
                diameter = setup.display.diameter.text(entry.diameter)
                cause = f"its class from {diameter} saws {size}, which the setup lacks"
                raise InputError(cause, "library")


def _can_judge(library: Library, log: YardLog) -> bool:
    entry = library.class_of(log.figures.diameter)
    return entry is not None and not (entry.logs and log.mark in entry.logs.marks)


def _by_class(library: Library, setup: Setup, log: Log, _: Monitor) -> Result:
    """A log as a fixed line saws it, with its class's pattern."""
    entry = library.class_of(log_figures(log).diameter)
    laid = LaidLog(log, replace(setup, errors=None), np.random.default_rng(0))
    planned = laid.planned_boards(entry.pattern) if entry else []
    result = Result(
        boards_as_made(log, setup, laid.placement, planned),
        laid.placement,
        run=Run(log=log.id, method="class", scanner="shape"),
    )
    # A mill's own pattern is sawn even if it breaks a limit that the setup states.
    faults = tuple(
        Note(f"A class's pattern fails the checker: {fault}.", "fault", "warning")
        for fault in check_result(log, setup, result)
    )
    return with_money(replace(result, notes=faults), setup, log.shape.volume)


def _searched(
    setup: Setup, options: Mapping[str, Any], log: Log, monitor: Monitor
) -> Result:
    result = optimize(log, setup, monitor=monitor, **{**options, "draws": 0})
    # What these say of one scanner, the study says of all three.
    said = ("scanner", "generated-knots")
    notes = tuple(note for note in result.notes if as_note(note).kind not in said)
    return replace(result, notes=notes)


def _ct_over_shape(comparison: Comparison, volumes: Sequence[float]) -> str:
    _, by_shape, by_ct = comparison.sides
    gain, margin = per_volume(np.subtract(by_ct.values, by_shape.values), volumes)
    step = replace(by_ct, volume_gain=gain, volume_margin=margin)
    text = f"{comparison.volume_gain_text(step)} {comparison.units.solid_price.name}"
    if yearly := comparison.yearly_gain_text(step):
        text += f", or {yearly} a year"
    return f"CT differs from a scanner of shape by {text}."


def study_scanners(
    logs: GivenLogs,
    setup: Setup,
    library: Library | None = None,
    options: Mapping[str, Any] | None = None,
    monitor: Monitor | None = None,
    *,
    most_logs: int = SCANNER_LOGS,
    import_options: ImportOptions | None = None,
    warn: Warn = warn_in_python,
) -> Comparison:
    """Saw the same logs by sorted classes, by their shape, and by CT.

    The classes are the baseline. Logs without knots get generated ones, and a warning
    says so. `options` are keyword arguments of `optimize`, and the rest is as in
    `compare`.

    Parameters
    ----------
    library
        The classes and their patterns. By default, the best fixed patterns for classes
        of 10 mm are made from the other logs, or from generated logs like these.
    most_logs
        Of more logs, so many are sawn, spread over their diameters.
    """
    check_count(most_logs, "most_logs", 1, 10**6)
    monitor, options = monitor or Monitor(), given_options(options)
    by_shape, by_ct = _with_scanner(setup, "shape"), _with_scanner(setup, "ct")
    if library is not None:
        _check_sizes(library, setup)
    sources = list_logs(logs, import_options, warn)
    survey = survey_logs(setup, sources, Workers(monitor=monitor), warn)
    sawable = [
        log
        for log in survey.logs
        if log.weight and (not library or _can_judge(library, log))
    ]
    setups = (by_shape, by_shape, by_ct)
    sides = zip(SCANNER_SIDES, setups, strict=True)
    blank = Comparison(
        (),
        tuple(Side(name, setup=own, is_redrawn=True) for name, own in sides),
        is_net=setup.money is not None,
    )
    if monitor.is_cancelled:
        return blank
    if not sawable:
        raise InputError(
            "no log lies in a class that it did not help to choose", "logs"
        )
    sample = _sample(sawable, most_logs)

    warnings: list[str] = []
    if not all(log.has_own_knots for log in sample):
        warnings.append(MADE_UP)
    if left_out := survey.in_yard() - sum(log.weight for log in sawable):
        logs_text = counted(left_out, "log")
        warnings.append(f"Left out, as in no class or having chosen it: {logs_text}.")
    classes = "The library's" if library else f"Best for classes of {_CLASS_WIDTH} mm"
    library = library or _class_library(by_shape, survey, sample, monitor)
    is_expected = is_valued_under_errors(setup, options)

    def valued(saw: Way, log: Log, watcher: Monitor) -> Result:
        result = saw(log, watcher)
        if not is_expected:
            return result
        seed, draws = options.get("seed", 0), options.get("draws", DRAWS)
        return with_expected_value(result, log, by_ct, seed, draws, watcher)

    saws = (
        partial(_by_class, library, by_shape),
        partial(_searched, by_shape, options),
        partial(_searched, by_ct, options),
    )
    blank = replace(
        blank,
        is_expected=is_expected,
        warnings=tuple(warnings),
        differences=(
            ("Pattern", classes, "Best for each log", "Best for each log"),
            ("Chosen from", "Diameter", "Outline", "Outline and knots"),
        ),
    )
    numbers = {id(source): number for number, source in enumerate(sources)}
    keys = [numbers[id(log.source)] for log in sample]
    ways = [partial(valued, saw) for saw in saws]
    return filled(
        blank, ways, _with_knots(sample), monitor, lambda _: None, keys, _ct_over_shape
    )

"""Sawing the same logs in several ways, and valuing all of them alike.

The search is imported only when it is needed, so the window may hold a `Contender`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from flo_core.io.importers.logs import LogSource
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, each_log, list_logs, warn_in_python
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.result import Result
from flo_core.model.setup import SETUP_TABLES, Setup
from flo_core.reports.outlines import end_outlines
from flo_core.studies.comparison import settings
from flo_core.studies.comparison.data import ComparedLog, Comparison, Side
from flo_core.studies.comparison.figures import with_figures
from flo_core.studies.searching import (
    full_options,
    given_options,
    is_valued_under_errors,
)
from flo_core.support.checks import check_number
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor

if TYPE_CHECKING:
    from flo_core.maps.store import MapStore

Way = Callable[[Log, Monitor], Result]


@dataclass(frozen=True)
class Contender:
    """A named way to saw logs: a setup, and keyword arguments of `optimize`."""

    name: str
    setup: Setup
    options: Mapping[str, Any] = field(default_factory=dict)


class _Draws(NamedTuple):
    """The errors to value patterns under, and the seed and number of draws."""

    errors: SawingErrors
    seed: int
    number: int | None  # None for the default


def _own_draws(contender: Contender) -> _Draws | None:
    """Those of its own search. None if that ends with the nominal value."""
    setup = contender.setup
    if not is_valued_under_errors(setup, contender.options):
        return None
    options = full_options(setup, contender.options)
    return _Draws(setup.errors or SawingErrors(), options["seed"], options.get("draws"))


def _common_draws(contenders: Sequence[Contender]) -> list[_Draws | None]:
    """If any contender is valued under errors, all are, with one seed."""
    every = [_own_draws(contender) for contender in contenders]
    first = next((draws for draws in every if draws is not None), None)
    if first is None:
        return every
    return [
        first if own is None else first._replace(errors=own.errors) for own in every
    ]


def _error_warnings(contenders: Sequence[Contender]) -> list[str]:
    drawn = [(c, draws) for c in contenders if (draws := _own_draws(c)) is not None]
    if not drawn:
        return []
    lender = drawn[0][0]
    source = f"those of '{lender.name}'" if lender.setup.errors else "the default ones"
    warnings = [
        f"'{contender.name}' states no errors, so its patterns are valued under"
        f" {source}, on the same draws."
        for contender in contenders
        if _own_draws(contender) is None
    ]
    if len({draws.errors for _, draws in drawn}) > 1:
        warnings.append(
            "The contenders differ in their errors, and each is valued under its own."
            " The difference therefore includes what a more exact line earns."
        )
    return warnings


def _money_warnings(contenders: Sequence[Contender]) -> list[str]:
    tables = [c.setup.money for c in contenders if c.setup.money is not None]
    warnings = []
    if 0 < len(tables) < len(contenders):
        warnings.append(
            "Only some contenders count money, so all are measured by their boards'"
            " value alone, without chips, sawdust and costs."
        )
    if len({money.currency for money in tables if money.currency}) > 1:
        warnings.append("The contenders' currencies differ, and nothing is converted.")
    return warnings


def _option_table(contender: Contender) -> dict[str, Any]:
    table = full_options(contender.setup, contender.options)
    if "library" in table:
        table["library"] = table["library"].name or "a library"
    return table


def differences(contenders: Sequence[Contender]) -> tuple[tuple[str, ...], ...]:
    """A row for each option and setting that differs: its name, then each value."""
    options = settings.table_differences([_option_table(c) for c in contenders])
    return (*options, *settings.setup_differences(*(c.setup for c in contenders)))


def _saw(
    contender: Contender,
    draws: _Draws | None,
    store: "MapStore | None",
    log: Log,
    monitor: Monitor,
) -> Result:
    from flo_core.grading.draws import DRAWS, with_expected_value
    from flo_core.search.optimizer import optimize

    setup = contender.setup
    options = given_options(contender.options)
    result = optimize(log, setup, store=store, monitor=monitor, **options)
    if draws is None or draws == _own_draws(contender):
        return result
    erring = replace(setup, errors=draws.errors)
    number = draws.number or DRAWS
    return with_expected_value(result, log, erring, draws.seed, number, monitor=monitor)


def _blank(contenders: Sequence[Contender]) -> Comparison:
    common = _common_draws(contenders)
    sides = tuple(
        Side(own.name, setup=own.setup, is_redrawn=draws != _own_draws(own))
        for own, draws in zip(contenders, common, strict=True)
    )
    is_net = all(contender.setup.money is not None for contender in contenders)
    return Comparison((), sides, is_expected=common[0] is not None, is_net=is_net)


def filled(
    comparison: Comparison,
    ways: Sequence[Way],
    sources: Sequence[LogSource],
    monitor: Monitor,
    warn: Warn,
    keys: Sequence[int] | None = None,
    conclude: Callable[[Comparison, Sequence[float]], str] | None = None,
) -> Comparison:
    """Saw each log in each way, and report the comparison so far after each.

    `keys` are the sources' places among the logs that were given, if not their own.
    `conclude` gives the conclusion, from the comparison and its logs' volumes.
    """
    from flo_core.search.compiling import prepare_kernels

    prepare_kernels(monitor)
    volumes: list[float] = []
    for index, log in each_log(sources, warn, monitor.silent()):
        results: list[Result] = []
        for way in ways:
            done = index + len(results) / len(ways)
            monitor.progress(f"Sawing {log.id}", done / len(sources))
            results.append(way(log, monitor.silent()))
            if monitor.is_cancelled:
                return comparison
        ends = tuple(end_outlines(log, result.placement) for result in results)
        key, diameter = (
            str(keys[index] if keys else index),
            log.shape.small_end_diameter,
        )
        compared = ComparedLog(key, log.id, diameter, tuple(results), ends)
        volumes.append(log.shape.volume)
        longer = replace(comparison, logs=(*comparison.logs, compared))
        comparison = with_figures(longer, volumes)
        if conclude is not None:
            comparison = replace(comparison, conclusion=conclude(comparison, volumes))
        monitor.report(comparison)
    if not comparison.logs and not monitor.is_cancelled:
        raise InputError("no log could be read")
    return comparison


def _filled(
    comparison: Comparison,
    contenders: Sequence[Contender],
    logs: GivenLogs,
    import_options: ImportOptions | None,
    monitor: Monitor | None,
    warn: Warn,
) -> Comparison:
    from flo_core.maps.store import MapStore

    sources = list_logs(logs, import_options, warn)
    # Where times are compared, each makes its own maps, or later ones seem quicker.
    store = MapStore() if comparison.setting else None
    ways = [
        partial(_saw, contender, draws, store)
        for contender, draws in zip(contenders, _common_draws(contenders), strict=True)
    ]
    return filled(comparison, ways, sources, monitor or Monitor(), warn)


def compare(
    logs: GivenLogs,
    contenders: Iterable[Contender],
    monitor: Monitor | None = None,
    *,
    import_options: ImportOptions | None = None,
    warn: Warn = warn_in_python,
) -> Comparison:
    """Saw each log in each way. The first contender is the baseline.

    If any contender is valued under errors, all are, on common draws. `logs` are logs,
    files or folders; a bad one among several is left out with a warning. `monitor` gets
    the `Comparison` so far after each log, and if it is cancelled, that is returned.
    """
    contenders = list(contenders)
    if len(contenders) < 2:
        raise InputError("a comparison needs at least two", "contenders")
    blank = replace(
        _blank(contenders),
        warnings=(*_error_warnings(contenders), *_money_warnings(contenders)),
        differences=differences(contenders),
    )
    return _filled(blank, contenders, logs, import_options, monitor, warn)


def study_levels(setting: settings.Setting, values: Iterable[float]) -> list[float]:
    """The values to try: the setup's own first, as the baseline, if it has one."""
    levels = [] if setting.value is None else [float(setting.value)]
    for value in values:
        check_number(value, setting.key)
        if float(value) not in levels:
            levels.append(float(value))
    if len(levels) < 2:
        raise InputError("a study needs at least two different values", setting.key)
    return levels


def study_setting(
    logs: GivenLogs,
    setup: Setup,
    key: str,
    values: Iterable[float],
    options: Mapping[str, Any] | None = None,
    monitor: Monitor | None = None,
    *,
    import_options: ImportOptions | None = None,
    warn: Warn = warn_in_python,
) -> Comparison:
    """Saw each log at each value of one setting, such as ``line.kerf`` or ``prices``.

    The baseline is the setup's own value or, where it gives none, the first of
    `values`. Those are in the units of a setup's file. `options` are keyword arguments
    of `optimize`, and the rest is as in `compare`.
    """
    setting = settings.find_setting(setup, key)
    levels = study_levels(setting, values)
    texts = [settings.level_text(setting.key, at, setup.display) for at in levels]
    contenders = [
        Contender(
            f"{setting.key} = {text}",
            settings.with_setting(setup, setting, level),
            options or {},
        )
        for level, text in zip(levels, texts, strict=True)
    ]
    warnings = []
    table = setting.path[0]
    if table in SETUP_TABLES and getattr(setup, table) is None:
        warnings.append(
            f"The setup states no {table}, so the other figures there are the defaults."
        )
    blank = _blank(contenders)
    sides = zip(blank.sides, levels, strict=True)
    blank = replace(
        blank,
        sides=tuple(replace(side, level=level) for side, level in sides),
        warnings=tuple(warnings),
        differences=((setting.label, *texts),),
        setting=setting.key,
    )
    return _filled(blank, contenders, logs, import_options, monitor, warn)

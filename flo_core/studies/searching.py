"""What all studies share about searching: its options, and the loop over logs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from flo_core.io.importers.logs import LogSource
from flo_core.io.inputs import Warn, each_log
from flo_core.maps.valuations import chosen_valuation
from flo_core.model.result import EXPECTED_VALUATIONS, Result
from flo_core.model.setup import Setup
from flo_core.support.checks import nearest, shown
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor

SEARCH_OPTIONS = (
    "method",
    "valuation",
    "time_limit",
    "evaluations",
    "seed",
    "library",
    "weights",
    "draws",
    "rotation",
)


def given_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """Keyword arguments of `optimize`, without None, and with plain Python numbers."""
    given = {}
    for key, value in (options or {}).items():
        if key not in SEARCH_OPTIONS:
            hint = f"the nearest is '{nearest(key, SEARCH_OPTIONS)}'"
            raise InputError(f"{shown(key)} is no search option; {hint}", "options")
        if value is not None:
            given[key] = value.item() if hasattr(value, "item") else value
    return given


def full_options(setup: Setup, options: Mapping[str, Any] | None) -> dict[str, Any]:
    """The given options, with the method, valuation and seed that `optimize` takes."""
    given = given_options(options)
    valuation = chosen_valuation(setup, given.get("valuation"))
    return {"method": "exact", "seed": 0, **given, "valuation": valuation}


def is_valued_under_errors(setup: Setup, options: Mapping[str, Any]) -> bool:
    """Whether a search with these options ends with an expected value."""
    full = full_options(setup, options)
    has_errors = setup.errors is not None or full["valuation"] in EXPECTED_VALUATIONS
    return has_errors and full.get("draws") != 0


def optimize_each(
    sources: Sequence[LogSource],
    setup: Setup,
    options: Mapping[str, Any],
    warn: Warn,
    monitor: Monitor,
) -> Iterator[tuple[int, Result]]:
    """Each log's index and result, in this process. A cancelled search gives none."""
    from flo_core.search.optimizer import optimize  # The window imports this module.

    for index, log in each_log(sources, warn, monitor.silent()):
        monitor.progress(log.id, index / len(sources))
        try:
            result = optimize(log, setup, monitor=monitor.silent(), **options)
        except InputError as error:
            warn(f"{log.id} is left out: {error}")
            continue
        if not monitor.is_cancelled:
            yield index, result

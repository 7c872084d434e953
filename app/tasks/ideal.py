"""Libraries of fixed patterns, single diameters, simulation and plans."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from app.document.project import LogEntry
from app.tasks.logs import sources_of
from flo_core.io.example import example_files
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.io.tables.pattern_table import read_patterns, write_patterns
from flo_core.io.tables.product_export import write_products
from flo_core.model.library import Library
from flo_core.model.plan import Order, Plan, YardLogs
from flo_core.model.result import Result, without_setup
from flo_core.model.setup import Setup
from flo_core.reports.ideal_export import export
from flo_core.support.monitor import Monitor, relayed


class Built(NamedTuple):
    library: Library
    is_complete: bool
    warnings: list[str]


def build(
    setup: Setup,
    sizes: tuple[float, float, float],
    options: Mapping[str, Any],
    monitor: Monitor,
) -> None:
    """Report an ideal entry for each diameter of (first, last, step)."""
    from flo_core.icpp.library import diameter_range
    from flo_core.studies.libraries.ideal import ideal_library

    ideal_library(setup, diameter_range(*sizes), monitor=monitor, **options)


def build_from_logs(
    setup: Setup,
    entries: Sequence[LogEntry],
    options: Mapping[str, Any],
    monitor: Monitor,
) -> Built:
    """Report any sorting, and each class's entry."""
    from flo_core.studies.libraries.from_logs import library_from_logs

    warnings: list[str] = []
    library = library_from_logs(
        setup, sources_of(entries), warn=warnings.append, monitor=monitor, **options
    )
    return Built(library, not monitor.is_cancelled, warnings)


def solve(
    library: Library,
    diameter: float,
    solver: str,
    seconds: float | None,
    start: Result | None,
    monitor: Monitor,
) -> Result:
    from flo_core.icpp.solve import solve_icpp

    watcher = relayed(monitor, without_setup)
    result = solve_icpp(
        library.setup,
        diameter,
        solver,
        grade=library.grade,
        time_limit=seconds,
        start=start,
        monitor=watcher,
    )
    return without_setup(result)


def simulate(
    library: Library, entries: Sequence[LogEntry], monitor: Monitor
) -> tuple[Library, list[str]]:
    from flo_core.studies.libraries.simulation import simulate_library

    warnings: list[str] = []
    simulated, notes = simulate_library(
        library, sources_of(entries), warn=warnings.append, monitor=monitor
    )
    return simulated, [*notes, *warnings]


def plan(
    setup: Setup,
    yard: Sequence[YardLogs],
    orders: Sequence[Order],
    entries: Sequence[LogEntry],
    options: Mapping[str, Any],
    monitor: Monitor,
) -> tuple[Plan, list[str]]:
    from flo_core.studies.planning.planning import make_plan

    warnings: list[str] = []
    logs = sources_of(entries) or None
    made = make_plan(
        setup, yard, orders, logs=logs, warn=warnings.append, monitor=monitor, **options
    )
    return made, warnings


def write_ideal(content: Library | Plan, path: Path, _monitor: Monitor) -> None:
    export(content, path, system_csv_style())


def write_table_of_patterns(library: Library, path: Path, _monitor: Monitor) -> None:
    write_patterns(library, path, style=system_csv_style())


def read_example(_monitor: Monitor) -> tuple[Library, Path]:
    """The example's own patterns, and its table of logs."""
    files = example_files()
    return read_patterns(files.patterns, read_setup(files.setup))[0], files.logs


def write_prices(plan: Plan, path: Path, _monitor: Monitor) -> None:
    write_products(plan.prices, path, plan.setup.units, system_csv_style())


def write_model(
    library: Library, diameter: float, path: Path, _monitor: Monitor
) -> None:
    from flo_core.icpp.solve import write_model

    write_model(library.setup, diameter, path, library.grade)

"""Ideal patterns: libraries, single diameters, simulation and plans."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

from app.document.project import LogEntry, without_setup
from app.tasks.common import load_kernels
from app.tasks.exports import Page, write_saw_cards
from flo_core.io.files import write_bytes
from flo_core.io.formats.library_file import write_library
from flo_core.io.formats.log_file import read_log
from flo_core.io.formats.plan_file import write_plan
from flo_core.io.tables.spreadsheet import write_sheets
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import LogClass, Order, Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.ideal_sheets import library_sheets, plan_sheets
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor, relayed
from flo_core.support.processes.workers import map_tasks


def build(
    setup: Setup,
    sizes: tuple[float, float, float],
    options: Mapping[str, Any],
    scheduler: str | None,
    monitor: Monitor,
) -> None:
    """Report an entry for each diameter of (first, last, step)."""
    from flo_core.icpp.library import build_library, diameter_range

    mapper = (
        partial(map_tasks, scheduler=scheduler, monitor=monitor) if scheduler else None
    )
    diameters = diameter_range(*sizes)
    build_library(setup, diameters, mapper=mapper, monitor=monitor, **options)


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

    warnings = []

    def readable() -> Iterator[Log]:
        for entry in entries:
            try:
                yield read_log(entry.path)
            except InputError as error:
                warnings.append(f"{entry.name} is left out: {error}")

    load_kernels(monitor)
    simulated, notes = simulate_library(
        library, readable(), count=len(entries), monitor=monitor
    )
    return simulated, [*notes, *warnings]


def plan(
    setup: Setup,
    classes: Sequence[LogClass],
    orders: Sequence[Order],
    options: Mapping[str, Any],
    monitor: Monitor,
) -> Plan:
    from flo_core.studies.planning.columns import make_plan

    return make_plan(setup, classes, orders, monitor=monitor, **options)


def write_ideal(content: Library | Plan, path: Path, _monitor: Monitor) -> None:
    """As JSON for the ``flo`` command, or as tables, by the name's ending."""
    is_json = path.suffix.lower() == ".json"
    if isinstance(content, Library):
        if is_json:
            write_library(content, path)
        else:
            write_sheets(library_sheets(content), path)
    elif is_json:
        write_plan(content, path)
    else:
        write_sheets(plan_sheets(content), path)


def write_model(
    library: Library, diameter: float, path: Path, _monitor: Monitor
) -> None:
    from flo_core.icpp.solve import milp_text

    kind: Literal["lp", "mps"] = "mps" if path.suffix.lower() == ".mps" else "lp"
    text = milp_text(library.setup, diameter, kind, library.grade)
    write_bytes(path, text.encode())


def write_ideal_cards(content: Library | Plan, path: Path, monitor: Monitor) -> None:
    if isinstance(content, Library):
        pages = [
            Page(content.result(e), content.setup)
            for e in content.entries
            if e.pattern.boards
        ]
    else:
        pages = [
            Page(
                content.result(s),
                content.setup,
                title=f"pattern {number}, class {s.diameter:g} mm",
            )
            for number, s in enumerate(content.sawings, 1)
        ]
    write_saw_cards(pages, path, monitor)

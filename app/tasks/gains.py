"""Today against best, and its page for the manager."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from app.document.project import LogEntry
from app.tasks.logs import sources_of
from flo_core.model.library import Library
from flo_core.support.monitor import Monitor


def compare(
    today: Library,
    entries: Sequence[LogEntry],
    options: Mapping[str, Any],
    monitor: Monitor,
) -> tuple[Library | None, list[str]]:
    from flo_core.studies.libraries.today import today_against_best

    warnings: list[str] = []
    best = today_against_best(
        today, sources_of(entries), warn=warnings.append, monitor=monitor, **options
    )
    return best, warnings


def write_page(library: Library, path: Path, _monitor: Monitor) -> None:
    from flo_core.reports.gains.page import write_gain_page

    write_gain_page(library, path)

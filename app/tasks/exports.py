"""Writing what the window shows to files."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from app.document.project import LogEntry, with_setup
from app.tasks.logs import read_entry
from flo_core.io.formats.result_file import write_result
from flo_core.io.tables.csv_style import system_csv_style
from flo_core.model.library import Library
from flo_core.model.log import Log
from flo_core.model.plan import Plan
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.reports.cards import Card, write_cards
from flo_core.studies.batch import sheets
from flo_core.studies.comparison import export
from flo_core.studies.comparison.data import Comparison
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.writing import replacing


def write_with(
    writer: Callable[[Any, Path], object], content: Any, path: Path, _monitor: Monitor
) -> None:
    writer(content, path)


def write_saw_cards(
    cards: Sequence[Card] | Library | Plan, path: Path, _monitor: Monitor
) -> None:
    write_cards(cards, path)


def write_end_view(page: Card, path: Path, _monitor: Monitor) -> None:
    from flo_core.reports.picture import write_picture

    write_picture(page.result, page.setup, path, page.log)


def write_pixels(pixels: np.ndarray, path: Path, _monitor: Monitor) -> None:
    """A PNG of bytes with the shape (height, width, 3)."""
    from matplotlib.image import imsave

    with replacing(path) as scratch:
        imsave(scratch, pixels, format="png")


def write_result_file(page: Card, path: Path, _monitor: Monitor) -> None:
    write_result(with_setup(page.result, page.setup), path)


def write_saw_card(page: Card, path: Path, monitor: Monitor) -> None:
    write_saw_cards([page], path, monitor)


def write_results(
    rows: Sequence[tuple[LogEntry, Result]], setup: Setup, path: Path, monitor: Monitor
) -> None:
    """The tables of a batch, for results that the project has."""

    def pairs() -> Iterator[tuple[Log, Result]]:
        for done, (entry, result) in enumerate(rows):
            if monitor.is_cancelled:
                raise InputError("is not written, since that was cancelled", str(path))
            monitor.progress(entry.name, done / len(rows))
            yield read_entry(entry), result

    sheets.write_results(pairs(), setup, path, system_csv_style())


def write_comparison(
    comparison: Comparison, log: str | None, path: Path, _monitor: Monitor
) -> None:
    export.write_comparison(comparison, path, log, system_csv_style())

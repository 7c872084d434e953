"""Writing what the window shows to files. Each task gives the path that it wrote."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from app.document.project import with_setup
from flo_core.io.result_file import write_result
from flo_core.model.errors import InputError
from flo_core.model.log import Log
from flo_core.model.monitor import Monitor
from flo_core.model.result import Result
from flo_core.model.setup import Setup


class Page(NamedTuple):
    """The content of a `flo_core.io.saw_card.Card`, without importing matplotlib."""

    result: Result
    setup: Setup
    log: Log | None = None
    title: str = ""


def write_with(
    writer: Callable[[Any, Path], object], content: Any, path: Path, _monitor: Monitor
) -> Path:
    writer(content, path)
    return path


def read_with(reader: Callable[[Any], Any], source: Any, _monitor: Monitor) -> Any:
    return reader(source)


def write_saw_cards(pages: Sequence[Page], path: Path, _monitor: Monitor) -> Path:
    from flo_core.io.saw_card import Card, write_cards

    if not pages:
        raise InputError("there is no pattern to make a saw card of")
    write_cards([Card(*page) for page in pages], path)
    return path


def write_end_view(page: Page, path: Path, _monitor: Monitor) -> Path:
    from flo_core.io.picture import write_picture

    write_picture(page.result, page.setup, path, page.log)
    return path


def write_result_file(page: Page, path: Path, _monitor: Monitor) -> Path:
    write_result(with_setup(page.result, page.setup), path)
    return path


def write_saw_card(page: Page, path: Path, monitor: Monitor) -> Path:
    return write_saw_cards([page], path, monitor)

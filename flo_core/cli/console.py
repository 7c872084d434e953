"""Progress on standard error, and results on standard output."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from flo_core.cli import stopping
from flo_core.cli.encodings import unguarded
from flo_core.support.monitor import Monitor
from flo_core.support.wording import one_line, printable


def _console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is, and does not fold it into a pipe."""
    stream = unguarded(sys.stderr if stderr else sys.stdout)
    width = None if stream.isatty() else 200
    return Console(file=stream, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def progress_bar(
    describe: Callable[[Any], str] | None = None,
    rescue: Callable[[Any], object] | None = None,
) -> Iterator[Monitor]:
    """A monitor that draws a bar, or prints each stage where there is no terminal.

    Ctrl+C cancels it. `describe` turns the latest partial result into the text beside
    the bar, and `rescue` writes it to the command's outputs if the work fails.
    """
    console = _console(stderr=True)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[latest]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=None, latest="")

    def on_progress(stage: str, share: float | None) -> None:
        (shown,) = bar.tasks
        stage = one_line(stage)
        if bar.disable and stage != shown.description:
            console.print(f"{stage}...")
        # `update` neither forgets a total nor restarts the clock after a full bar.
        shown.total = None if share is None else 1
        shown.finished_time = None
        bar.update(task, description=stage, completed=share or 0)

    latest: list[Any] = []

    def rescue_latest() -> None:
        if rescue is not None and latest:
            rescue(latest[0])

    def on_result(result: Any) -> None:
        latest[:] = [result]
        if describe is not None:
            bar.update(task, latest=one_line(describe(result)))

    monitor = Monitor(on_progress, on_result)
    with stopping.rescuing(rescue_latest), bar, stopping.cancelling(monitor):
        yield monitor


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. A heading that starts with ``>`` aligns its column right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        is_number = heading.startswith(">")
        name = printable(heading.lstrip(">"))
        table.add_column(name, justify="right" if is_number else "left")
    for row in rows:
        table.add_row(*(Text(one_line(cell)) for cell in row))
    _console().print(table)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


def warn(message: str) -> None:
    print(f"flo: warning: {message}", file=sys.stderr)

"""Progress on standard error, and results on standard output."""

import json
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from flo_core.support.monitor import Monitor


def _console(stderr: bool = False) -> Console:
    """A console that prints users' text as it is, and does not fold it into a pipe."""
    is_terminal = (sys.stderr if stderr else sys.stdout).isatty()
    width = None if is_terminal else 200
    return Console(
        stderr=stderr, markup=False, emoji=False, highlight=False, width=width
    )


@contextmanager
def _cancel_on_interrupt(monitor: Monitor) -> Iterator[None]:
    """The first Ctrl+C asks for the best so far, and the second stops at once."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def cancel(*_: Any) -> None:
        monitor.cancel()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    previous = signal.signal(signal.SIGINT, cancel)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def progress_bar(describe: Callable[[Any], str] | None = None) -> Iterator[Monitor]:
    """A monitor that draws a bar, or prints each stage where there is no terminal.

    `describe` turns the latest partial result into the text beside the bar.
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
        if bar.disable and stage != shown.description:
            console.print(f"{stage}...")
        # `update` neither forgets a total nor restarts the clock after a full bar.
        shown.total = None if share is None else 1
        shown.finished_time = None
        bar.update(task, description=stage, completed=share or 0)

    def on_result(result: Any) -> None:
        if describe is not None:
            bar.update(task, latest=describe(result))

    monitor = Monitor(on_progress, on_result)
    with bar, _cancel_on_interrupt(monitor):
        yield monitor


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table. A heading that starts with ``>`` aligns its column right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading in headings:
        is_number = heading.startswith(">")
        table.add_column(heading.lstrip(">"), justify="right" if is_number else "left")
    for row in rows:
        table.add_row(*map(Text, row))
    _console().print(table)


def print_json(content: Any) -> None:
    print(json.dumps(content, indent=1, allow_nan=False))


def warn(message: str) -> None:
    print(f"flo: warning: {message}", file=sys.stderr)

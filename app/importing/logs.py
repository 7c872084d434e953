"""The preview of each table of logs among the files that are opened."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from app.importing.dialog import Use, open_preview
from app.jobs.runner import Job, Lane
from app.tasks.tables import Preview, find_log_tables
from app.workspace import Bench
from flo_core.io.tables.choices import TableChoices


def preview_log_tables(
    parent: QWidget,
    bench: Bench,
    paths: Sequence[Path],
    then: Callable[[dict[str, TableChoices]], object],
) -> None:
    """Unless the user cancels, `then` gets what `ImportOptions.table_by_file` takes."""
    chosen: dict[str, TableChoices] = {}

    def show_next(tables: list[tuple[Path, str]]) -> None:
        if not tables:
            then(chosen)
            return

        path, kind = tables[0]

        def take(preview: Preview) -> None:
            chosen[str(path)] = preview.choices
            QTimer.singleShot(
                0, parent, partial(show_next, tables[1:])
            )  # once it has closed

        use = Use("Continue", "Read the logs as they are shown", take)
        open_preview(parent, bench, kind, path, [use])

    task = partial(find_log_tables, paths)
    bench.runner.start(
        Job("find tables", task, Lane.FILES, "Opening", on_done=show_next)
    )

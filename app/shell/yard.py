"""Work on a whole yard: a batch with its report, here or on a Dask cluster."""

from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QLineEdit, QWidget

from app.jobs.runner import Job, Lane
from app.tasks import batch
from app.widgets.controls import form
from app.widgets.dialogs import FormDialog
from app.widgets.search_form import SearchForm
from app.workspace import Bench
from flo_core.support.wording import counted


def ask_for_scheduler(parent: QWidget, bench: Bench) -> None:
    field = QLineEdit(bench.scheduler or "")
    field.setPlaceholderText("tcp://host:8786")

    def use() -> None:
        bench.scheduler = field.text().strip() or None

    purpose = (
        "Batches, libraries and training data go to this Dask scheduler until the"
        " window closes. It belongs on a trusted network. Leave the address empty to"
        " work on this computer."
    )
    content = form(("Address", field))
    FormDialog(parent, "Dask scheduler", purpose, content, "OK", use).ask()


def start_batch(bench: Bench, search: SearchForm) -> None:
    """Saw all logs into a folder, going on from any earlier run there."""
    entries = bench.document.project.logs
    if not entries:
        bench.say("There are no logs to saw. Open some with File > Open.", "warning")
        return
    setup = bench.setup()
    if setup is None or not (folder := bench.files.directory("Folder for the batch")):
        return

    def announce(done: batch.BatchSummary) -> None:
        text = f"Wrote the report and the tables of {counted(done.sawn, 'log')}."
        if done.left:
            text += f" Choose {folder} again to go on with the other {done.left}."
        show = partial(QDesktopServices.openUrl, QUrl.fromLocalFile(str(done.report)))
        level = "warning" if done.failures else "info"
        bench.say("\n".join([text, *done.failures]), level, ("Open the report", show))

    options = search.options()
    task = partial(batch.saw_yard, entries, setup, options, folder, bench.scheduler)
    # A cancelled batch still writes its report, which takes a few seconds.
    bench.runner.start(
        Job("batch", task, Lane.WORK, "Batch", on_done=announce, grace=8)
    )

"""Work on a whole yard: a batch with its report, here or on a Dask cluster."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from app.document.project import LogEntry
from app.jobs.runner import Job, Lane
from app.tasks.batch import BatchRequest, BatchSummary, saw_yard
from app.widgets.controls import Action, form
from app.widgets.dialogs import FormDialog
from app.widgets.search_form import SearchForm
from app.workspace import Bench, open_file
from flo_core.model.result import Result
from flo_core.support.errors import OtherSetupError
from flo_core.support.wording import counted, sentence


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


def _patterns_by_hand(bench: Bench, entries: Sequence[LogEntry]) -> dict[int, Result]:
    """Those that hold under the present setup, by their log's index."""
    document = bench.document
    patterns = {}
    for index, entry in enumerate(entries):
        sawn = document.project.results.get(entry.key)
        if sawn and sawn.is_by_hand and (result := document.current_result(entry.key)):
            patterns[index] = result
    return patterns


def _is_grading(bench: Bench, entries: Sequence[LogEntry]) -> bool:
    document = bench.document
    keys = (entry.key for entry in entries if document.has_current_result(entry.key))
    return any(document.project.results[key].is_being_graded for key in keys)


def _outcome_text(bench: Bench, request: BatchRequest, done: BatchSummary) -> str:
    text = f"The batch holds {counted(done.sawn, 'log')}"
    text += f", {done.resumed:,} from earlier runs." if done.resumed else "."
    if request.patterns:
        text += f" It uses {counted(len(request.patterns), 'pattern')} changed by hand."
    results = bench.document.project.results
    sawn = (results.get(entry.key) for entry in request.entries)
    by_hand = sum(own is not None and own.is_by_hand for own in sawn)
    if (unused := by_hand - len(request.patterns)) > 0:
        text += (
            f" It searched {counted(unused, 'log')} afresh, whose changes by hand are"
            " outdated or fail the checker."
        )
    if done.left:
        text += f" Choose {request.folder} again to go on with the other {done.left}."
    return "\n".join([text, *map(sentence, done.unwritten), *done.failures])


def _run_batch(bench: Bench, request: BatchRequest) -> None:
    def announce(done: BatchSummary) -> None:
        bench.report_written.emit(done.report)
        action: Action = ("Open the report", partial(open_file, done.report))
        if done.unwritten:
            action = ("Write again", partial(_run_batch, bench, request))
        level = "warning" if done.failures or done.unwritten else "info"
        bench.say(_outcome_text(bench, request, done), level, action)

    def warn(warning: str | None) -> None:
        if warning:
            bench.warn([warning])

    def fail(error: Exception) -> None:
        if not isinstance(error, OtherSetupError):
            bench.runner.failed.emit(job, error)
            return
        text = (
            f"The batch in {request.folder} began with another setup. Go on with that,"
            " or start again and choose another folder."
        )
        go_on = partial(_run_batch, bench, request._replace(setup=None))
        bench.say(text, "warning", ("Go on with its setup", go_on))

    title = f"Batch of {counted(len(request.entries), 'log')}"
    task = partial(saw_yard, request)
    # A cancelled batch still writes its report, which takes a few seconds.
    job = Job(
        "batch",
        task,
        Lane.WORK,
        title,
        on_done=announce,
        on_partial=warn,
        on_error=fail,
        grace=8,
    )
    bench.runner.start(job)


def start_batch(bench: Bench, search: SearchForm) -> None:
    """Saw the chosen logs into a folder, going on from any earlier run there."""
    entries = bench.chosen_logs()
    if not entries:
        text = (
            "There are no logs to saw. Open some with File > Open, or clear the filter."
        )
        bench.say(text, "warning", holds=lambda: not bench.chosen_logs())
        return
    if _is_grading(bench, entries):
        text = "Your changes by hand are still being graded. Start again in a moment."
        bench.say(text, "warning", holds=partial(_is_grading, bench, entries))
        return
    if (setup := bench.setup()) is None:
        return
    if folder := bench.files.directory(
        f"Folder for a batch of {bench.chosen_logs_text()}"
    ):
        patterns = _patterns_by_hand(bench, entries)
        options = search.options()
        _run_batch(
            bench,
            BatchRequest(entries, setup, options, patterns, folder, bench.scheduler),
        )

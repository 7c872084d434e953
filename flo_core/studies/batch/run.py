"""A batch from start to finish, or from wherever an earlier run stopped."""

import time
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.files import content_digest, data_digest, read_bytes
from flo_core.io.formats.library_file import library_to_table
from flo_core.io.formats.result_file import result_to_table
from flo_core.io.importers.logs import LogSource
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import (
    GivenLogs,
    Warn,
    as_list,
    list_logs,
    paths_among,
    warn_in_python,
)
from flo_core.io.tables.csv_style import PLAIN_CSV, CsvStyle
from flo_core.model.result import Result
from flo_core.model.setup import Setup
from flo_core.model.setup.table import setup_to_table
from flo_core.studies.batch import folder as files
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.sawing import Answer, BatchTask, FailedLog, Sawyer, lost
from flo_core.studies.batch.tables import TableKeeper
from flo_core.studies.batch.totals import Totals
from flo_core.studies.searching import full_options, given_options
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import available_cores, map_tasks
from flo_core.support.writing import PathLike

_HOPELESS = 3  # like refusals, with no log sawn, that stop a batch


class BatchOutcome(NamedTuple):
    """How a batch ended.

    Attributes
    ----------
    resumed, left
        How many logs earlier runs had done, and how many are still to do.
    report
        The HTML page, which has the tables beside it.
    unwritten
        A sentence for each file that is out of date, such as one that Excel holds.
        The next run writes it, and saws nothing twice.
    """

    totals: Totals
    resumed: int
    left: int
    report: Path
    unwritten: tuple[str, ...]


def _recorded(setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as data, with their defaults, and with files as digests."""
    recorded = full_options(setup, options)
    if "library" in recorded:
        recorded["library"] = data_digest(library_to_table(recorded["library"]))
    if "weights" in recorded:
        recorded["weights"] = content_digest(recorded["weights"])
    return recorded


def _tasks(
    sources: Sequence[LogSource], patterns: Mapping[int, Result]
) -> list[BatchTask]:
    """Each log's key survives reordering, and tells identical logs apart."""
    tasks = []
    seen = Counter[str]()
    for index, source in enumerate(sources):
        try:
            fingerprint = source.fingerprint()
        except InputError:  # Loading it will report why.
            fingerprint = "unreadable"
        seen[fingerprint] += 1
        key = f"{fingerprint}-{seen[fingerprint]}"
        if pattern := patterns.get(index):
            table = result_to_table(pattern)
            key += f"-{data_digest([table.get('placement'), table['boards']])[:12]}"
        tasks.append(BatchTask(key, source, pattern))
    return tasks


def time_left_text(seconds: float) -> str:
    """A duration, no more exactly than it can be known."""
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return f"about {hours} h {minutes} min left"
    return f"about {minutes} min left"


def _saw(
    waiting: Sequence[BatchTask],
    sawyer: Sawyer,
    total: int,
    scheduler: str | None,
    processes: int,
    monitor: Monitor,
) -> Generator[Answer, None, None]:
    """Each waiting log's answer as it arrives, with progress and the time left."""
    if scheduler is None:
        # Slow to import, which help and bad input should not wait for.
        from flo_core.search.compiling import prepare_kernels

        prepare_kernels(monitor)  # Once, rather than in each worker at the same time.
    before = total - len(waiting)
    started = time.monotonic()
    monitor.progress(f"{before:,} of {total:,} logs done", before / total)
    answers = map_tasks(
        sawyer,
        (task._replace(source=task.source.packed()) for task in waiting),
        scheduler=scheduler,
        processes=processes,
        monitor=monitor,
        on_lost=lost,
    )
    sawn = 0
    with closing(answers):
        for done, answer in enumerate(answers, before + 1):
            yield answer
            stage = f"{done:,} of {total:,} logs done"
            sawn += not isinstance(answer, FailedLog)  # Those take no time.
            if sawn >= processes and done < total:
                pace = (time.monotonic() - started) / sawn
                stage += f", {time_left_text(pace * (total - done))}"
            monitor.progress(stage, done / total)


def _check_not_hopeless(journal: Journal, failures: Mapping[str, FailedLog]) -> None:
    """Stop if the first logs are all refused in the same words: a setting is wrong."""
    if journal.is_empty:
        refusals = [failure.refusal for failure in failures.values() if failure.refusal]
        if len(refusals) >= _HOPELESS and len(set(refusals)) == 1:
            raise InputError(refusals[0])


def _answers(
    tasks: Sequence[BatchTask], journal: Journal, failures: Mapping[str, FailedLog]
) -> Iterator[Answer]:
    """What there is so far, in the order of the input."""
    for key in (task.key for task in tasks):
        if key in journal:
            yield journal.read(key)
        elif key in failures:
            yield failures[key]


def run_batch(
    logs: GivenLogs,
    setup: Setup | None,
    folder: PathLike,
    options: Mapping[str, Any] | None = None,
    *,
    import_options: ImportOptions | None = None,
    patterns: Mapping[int, Result] | None = None,
    csv_style: CsvStyle = PLAIN_CSV,
    scheduler: str | None = None,
    processes: int | None = None,
    monitor: Monitor | None = None,
    warn: Warn = warn_in_python,
) -> BatchOutcome:
    """Optimise each log that `folder` has no result for, and write tables and a report.

    A log that fails is reported, and is tried again by the next run.

    Parameters
    ----------
    logs
        Logs, files or folders of any kind. `import_options` is for scans and tables.
    setup
        None goes on with the setup that the folder's batch began with. So does a
        bundled setup that a release has changed since, with a warning.
    options
        Keyword arguments of `optimize`, such as the method.
    patterns
        By a log's index, a pattern to use instead of a search: one made by hand, say.
    scheduler, processes
        The address of a Dask scheduler, or how many processes work on this computer.
    monitor
        Is given each log as it is done. If it is cancelled, the tables and the report
        hold the logs done so far.
    """
    options = given_options(options)
    monitor = monitor or Monitor()
    folder = Path(folder)
    setup = files.setup_to_go_on_with(folder, setup, warn)
    recorded = files.options_to_go_on_with(folder, _recorded(setup, options), warn)
    given = as_list(logs)
    files.check_apart(folder, paths_among(given))
    sources = list_logs(given, import_options, warn)
    files.check_apart(folder, [options.get("weights"), *(s.path for s in sources)])
    tasks = _tasks(sources, patterns or {})
    failures: dict[str, FailedLog] = {}
    with files.opened(folder, setup, recorded) as journal:
        answers = partial(_answers, tasks, journal, failures)
        tables = TableKeeper(folder, journal, setup, answers, csv_style, warn)
        waiting = [task for task in tasks if task.key not in journal]
        if waiting:
            tables.start()
            cores = available_cores()
            processes = int(min(processes or cores, len(waiting)))
            threads = max(1, cores // processes) if scheduler is None else 1
            weights = read_bytes(options["weights"]) if "weights" in options else None
            sawyer = Sawyer(setup, options, weights, threads)
            arriving = _saw(waiting, sawyer, len(tasks), scheduler, processes, monitor)
            with closing(arriving):
                for answer in arriving:
                    if isinstance(answer, FailedLog):
                        failures[answer.key] = answer
                        _check_not_hopeless(journal, failures)
                    else:
                        journal.append(answer)
                    tables.add(answer)
                    monitor.report(answer)

        monitor.progress("Writing the tables and the report")
        totals = Totals.of(answers(), setup)
        left = len(tasks) - totals.whole.logs - len(failures)
        tables.finish(totals, left)
    resumed = len(tasks) - len(waiting)
    unwritten = tuple(tables.behind.values())
    return BatchOutcome(totals, resumed, left, folder / files.REPORT, unwritten)


def read_batch(folder: PathLike) -> Iterator[tuple[str, Result]]:
    """The name and result of each log that a batch's folder has ever sawn."""
    journal = Journal(Path(folder, files.JOURNAL))
    setup = setup_to_table(journal.setup)
    for log in journal:
        yield log.id, replace(log.result, run={**log.result.run, "setup": setup})

"""A batch from start to finish, or from wherever an earlier run stopped."""

import time
from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

from flo_core.io.files import content_digest, data_digest, read_bytes
from flo_core.io.formats.library_file import library_to_table
from flo_core.io.importers.logs import LogSource
from flo_core.maps.valuations import chosen_valuation
from flo_core.model.setup import Setup
from flo_core.studies.batch import folder as files
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.report import write_report
from flo_core.studies.batch.sawing import Answer, FailedLog, Sawyer, lost
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.processes.workers import available_cores, map_tasks
from flo_core.support.writing import PathLike

_HOPELESS = 3  # like refusals, with no log sawn, that stop a batch


class BatchOutcome(NamedTuple):
    """The sums, how many logs earlier runs had done, and how many are left."""

    totals: Totals
    resumed: int
    left: int


def _recorded(setup: Setup, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as data, with their defaults, and with files as digests."""
    given = {key: value for key, value in options.items() if value is not None}
    recorded = {"method": "exact", "seed": 0, **given}
    recorded["valuation"] = chosen_valuation(setup, given.get("valuation"))
    if "library" in given:
        recorded["library"] = data_digest(library_to_table(given["library"]))
    if "weights" in given:
        recorded["weights"] = content_digest(given["weights"])
    return recorded


def _keyed(sources: Sequence[LogSource]) -> dict[str, LogSource]:
    """A key for each log that survives reordering, and tells identical ones apart."""
    keyed = {}
    seen = Counter[str]()
    for source in sources:
        try:
            fingerprint = source.fingerprint()
        except InputError:  # Loading it will report why.
            fingerprint = "unreadable"
        seen[fingerprint] += 1
        keyed[f"{fingerprint}-{seen[fingerprint]}"] = source
    return keyed


def time_left_text(seconds: float) -> str:
    """A duration, no more exactly than it can be known."""
    if seconds < 55:
        return f"about {max(5, 5 * round(seconds / 5))} s left"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours:
        return f"about {hours} h {minutes} min left"
    return f"about {minutes} min left"


def _saw(
    waiting: Mapping[str, LogSource],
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
        ((key, source.packed()) for key, source in waiting.items()),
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
    keys: Sequence[str], journal: Journal, failures: Mapping[str, FailedLog]
) -> Iterator[Answer]:
    """What there is so far, in the order of the input."""
    for key in keys:
        if key in journal:
            yield journal.read(key)
        elif key in failures:
            yield failures[key]


def run_batch(
    sources: Sequence[LogSource],
    setup: Setup,
    folder: PathLike,
    options: Mapping[str, Any] | None = None,
    *,
    scheduler: str | None = None,
    processes: int | None = None,
    monitor: Monitor | None = None,
) -> BatchOutcome:
    """Optimise each log that `folder` has no result for, and write tables and a report.

    A log that fails is reported, and is tried again by the next run.

    Parameters
    ----------
    options
        Keyword arguments of `optimize`, such as the method.
    scheduler, processes
        Where the work is done: see `map_tasks`.
    monitor
        Is given each `SawnLog` or `FailedLog`. If it is cancelled, the tables and the
        report hold the logs done so far.
    """
    options = options or {}
    monitor = monitor or Monitor()
    folder = Path(folder)
    recorded = _recorded(setup, options)
    keyed = _keyed(sources)
    failures: dict[str, FailedLog] = {}
    with files.opened(folder, setup, recorded) as journal:

        def answers() -> Iterator[Answer]:
            return _answers(list(keyed), journal, failures)

        waiting = {key: source for key, source in keyed.items() if key not in journal}
        if waiting:
            files.write_csv_files(folder, answers)
            cores = available_cores()
            processes = min(processes or cores, len(waiting))
            threads = max(1, cores // processes) if scheduler is None else 1
            weights = read_bytes(options["weights"]) if "weights" in recorded else None
            sawyer = Sawyer(setup, options, weights, threads)
            arriving = _saw(waiting, sawyer, len(keyed), scheduler, processes, monitor)
            with closing(arriving):
                for answer in arriving:
                    if isinstance(answer, FailedLog):
                        failures[answer.key] = answer
                        _check_not_hopeless(journal, failures)
                    else:
                        journal.append(answer)
                    files.append_to_csv_files(folder, answer)
                    monitor.report(answer)

        monitor.progress("Writing the tables and the report")
        totals = Totals()
        for answer in answers():
            totals.add(answer)
        left = len(keyed) - totals.whole.logs - len(failures)
        files.write_csv_files(folder, answers)
        write_report(folder / files.REPORT, answers(), totals, journal, left)
        files.write_workbook(folder, answers, totals)
    return BatchOutcome(totals, len(keyed) - len(waiting), left)

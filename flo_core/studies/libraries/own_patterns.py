"""A mill's own patterns as a library, judged in the mill's logs."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.icpp.typed import board_options, reopened, with_fitted_widths
from flo_core.io.formats.library_file import library_to_table
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.io.tables.pattern_table import read_patterns, typed_entry, typed_library
from flo_core.io.tables.reading.reader import Source
from flo_core.model.library import ClassLogs, FixedPattern, Library, LibraryEntry
from flo_core.model.notation import PatternText
from flo_core.model.pattern import Board
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.checkpoint import Checkpoint, as_checkpoint, yard_marks
from flo_core.studies.libraries.from_logs import survey_notes
from flo_core.studies.libraries.judging import LaidLog, SawnLog, Standing
from flo_core.studies.libraries.look_alikes import kept_figures, log_draws
from flo_core.studies.libraries.naming import judged_pattern
from flo_core.studies.libraries.survey import (
    SampledLog,
    Survey,
    Workers,
    build_log,
    survey_logs,
)
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.checks import check_count, check_instance
from flo_core.support.errors import located
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.writing import PathLike

FITTING_LOGS = 120  # of a class: a width is one choice among a few
_LOGS_PER_TASK = 50
_CANCELLED = Note(
    "Cancelled; only the classes that were finished have figures.",
    "cancelled",
    "warning",
)
_OPEN_WIDTHS = Note(
    "Side boards without a width are shown at one that fits the class's thinnest log."
    " Logs will give each the width that earns most.",
    "open-widths",
)


class _Batch(NamedTuple):
    """Some logs of the class at an index, and the patterns to saw each with."""

    number: int
    patterns: tuple[FixedPattern, ...]
    logs: tuple[SampledLog, ...]


def _saw_batch(
    setup: Setup, seed: int, monitor: Monitor | None, batch: _Batch
) -> tuple[int, list[tuple[str, list[SawnLog]]]]:
    """The class's index, and each log's name with what each pattern gives."""
    sawn = []
    for source, standing in batch.logs:
        if monitor and monitor.is_cancelled:
            break
        log = build_log(source)
        laid = LaidLog(log, setup, log_draws(log, seed), standing)
        sawn.append((log.id, [laid.saw(pattern) for pattern in batch.patterns]))
    return batch.number, sawn


def _ends(library: Library, survey: Survey) -> list[float]:
    """Where each class ends. The last takes all thicker logs."""
    last, thickest = library.entries[-1], survey.logs[-1].figures.diameter
    end = math.floor(thickest) + 1
    if end <= last.diameter:
        end = math.ceil(library.upper_limit(last))
    return [*(entry.diameter for entry in library.entries[1:]), end]


def _class_verdicts(
    library: Library,
    patterns: Mapping[int, Sequence[FixedPattern]],
    survey: Survey,
    most_logs: int | None,
    seed: int,
    workers: Workers,
    stage: str,
) -> Iterator[tuple[int, list[Verdict]]]:
    """As each class with logs is done: its index, and a verdict on each pattern.

    `most_logs` are spread evenly over a class's diameters.
    """
    ends, waiting = _ends(library, survey), Counter[int]()
    batches: list[_Batch] = []
    for number, own in patterns.items():
        given = survey.within(library.entries[number].diameter, ends[number])
        count = min(len(given), most_logs or len(given))
        taken = (given[(2 * n + 1) * len(given) // (2 * count)] for n in range(count))
        logs = [SampledLog(log.source, Standing(log.weight)) for log in taken]
        waiting[number] = count
        batches += (
            _Batch(number, tuple(own), tuple(logs[first : first + _LOGS_PER_TASK]))
            for first in range(0, count, _LOGS_PER_TASK)
        )
    monitor, total = workers.monitor, waiting.total()
    tasks = len(batches) if total > _LOGS_PER_TASK else 1
    watcher = monitor.silent() if workers.run_here(tasks) else None
    sent = (batch._replace(logs=workers.sent(batch.logs)) for batch in batches)
    sawn: dict[int, list[tuple[str, list[SawnLog]]]] = {n: [] for n in patterns}
    monitor.progress(stage, 0)
    saw = partial(_saw_batch, library.setup, seed, watcher)
    for number, arrived in workers.map(saw, sent, tasks):
        sawn[number] += arrived
        waiting[number] -= len(arrived)
        monitor.progress(stage, 1 - waiting.total() / total)
        if not waiting[number]:
            # Batches arrive in any order, and sums must not depend on it.
            in_order = sorted(
                sawn.pop(number), key=lambda log: (log[0], log[1][0].volume)
            )
            by_pattern = zip(*(own for _, own in in_order), strict=True)
            yield number, [Verdict(library.setup, own) for own in by_pattern]


def needs_fitting(library: Library) -> bool:
    """Whether side boards still lack a width. An edger chooses that in each log."""
    is_open = any(entry.pattern.open_widths for entry in library.entries)
    return is_open and not library.setup.line.edger


def fitted_library(
    library: Library, survey: Survey, seed: int, workers: Workers
) -> Library:
    """A library whose side boards without a width have the one that earns most."""
    if not needs_fitting(library) or not survey.logs:
        return library
    setup, entries = library.setup, list(library.entries)
    options: dict[int, list[Board]] = {
        number: list(board_options(setup, reopened(setup, entry.pattern)).values())
        for number, entry in enumerate(entries)
        if entry.pattern.open_widths
    }
    alone = {n: [FixedPattern((b,)) for b in boards] for n, boards in options.items()}
    stage = "Finding the side boards' widths"
    for number, verdicts in _class_verdicts(
        library, alone, survey, FITTING_LOGS, seed, workers, stage
    ):
        # What the log earns with no board at all is the same for every width.
        earned = [verdict.per_log(verdict.earned).value for verdict in verdicts]
        earning = dict(zip(options[number], earned, strict=True)).__getitem__
        pattern = with_fitted_widths(setup, entries[number].pattern, earning)
        entries[number] = replace(entries[number], pattern=pattern)
    return replace(library, entries=tuple(entries))


def judged_library(
    library: Library,
    logs: GivenLogs,
    *,
    most_logs: int | None = None,
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
) -> Library:
    """A library of typed patterns with what they give. See `library_from_patterns`."""
    check_count(seed, "seed", 0, 2**63)
    if most_logs is not None:
        check_count(most_logs, "most_logs", 1, 10**9)
    check_library(library)
    setup, workers = library.setup, Workers(scheduler, processes, monitor or Monitor())
    monitor = workers.monitor
    survey = survey_logs(setup, list_logs(logs, options, warn), workers, warn)
    prepare_kernels(monitor)
    if monitor.is_cancelled:
        return replace(library, notes=(_CANCELLED,))
    done = replace(library, entries=())
    if kept := as_checkpoint(checkpoint):
        request = [library_to_table(library), yard_marks(survey), most_logs, seed]
        done = kept.resumed(done, request)
    library = fitted_library(library, survey, seed, workers)
    entries = [
        replace(entry, logs=ClassLogs(end, survey.in_yard(entry.diameter, end), 0))
        for entry, end in zip(library.entries, _ends(library, survey), strict=True)
    ]
    finished = {entry.diameter: entry for entry in done.entries}
    entries = [finished.get(entry.diameter, entry) for entry in entries]
    patterns = {
        n: e.patterns for n, e in enumerate(entries) if e.diameter not in finished
    }
    for entry in done.entries:
        monitor.report(entry)
    for number, verdicts in _class_verdicts(
        library, patterns, survey, most_logs, seed, workers, "Sawing each class's logs"
    ):
        best, *others = map(judged_pattern, patterns[number], verdicts)
        entries[number] = replace(
            entries[number], pattern=best, alternatives=(*others,)
        )
        if kept:
            done = done.with_entry(entries[number])
            kept.keep(done)
        monitor.report(entries[number])
    if kept and kept is not checkpoint and not monitor.is_cancelled:
        kept.discard()

    notes = survey_notes(setup, survey, survey.in_yard(entries[0].diameter))
    if bare := sum(
        entry.logs is not None and not entry.logs.in_yard for entry in entries
    ):
        text = f"No log lies in {bare} of the {len(entries)} classes."
        notes.append(Note(text, "classes-without-logs"))
    return replace(
        library,
        entries=tuple(entries),
        log_figures=kept_figures(survey.figures),
        notes=(_CANCELLED, *notes) if monitor.is_cancelled else tuple(notes),
    )


def library_from_patterns(
    setup: Setup,
    patterns: Source | Mapping[float, PatternText],
    logs: GivenLogs | None = None,
    *,
    most_logs: int | None = None,
    seed: int = 0,
    choices: TableChoices | None = None,
    explain: Explain | None = None,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
    checkpoint: PathLike | Checkpoint | None = None,
) -> Library:
    """The mill's own patterns as a library, with what they give in its logs.

    A pattern that breaks a limit of the line is kept; `broken_limits` names the limit.

    Parameters
    ----------
    patterns
        A table's file, or `Pasted` text, or the patterns by their classes' lower limits
        in mm. The last class takes all thicker logs.
    logs
        Logs, or files and folders of any kind. Side boards that state no width get the
        one that earns most in them.
    most_logs
        Of a class with more, an even sample is sawn. By default all are.
    choices, explain
        How to read the table, and what is told how it was read.
    options
        How laser scans and tables of diameters become logs.
    scheduler, processes
        A Dask scheduler's address, or how many processes to use on this computer.
    monitor
        Is given each `LibraryEntry` once it is judged.
    checkpoint
        As for `library_from_logs`.
    """
    check_instance(setup, "setup", Setup)
    if isinstance(patterns, Mapping):
        library = typed_library(setup, _typed_entries(setup, patterns))
    else:
        library, warnings = read_patterns(patterns, setup, choices, explain)
        for warning in warnings:
            warn(warning)
    if logs is None or not library.entries:
        return replace(library, notes=(_OPEN_WIDTHS,) if needs_fitting(library) else ())
    return judged_library(
        library,
        logs,
        most_logs=most_logs,
        seed=seed,
        options=options,
        scheduler=scheduler,
        processes=processes,
        warn=warn,
        monitor=monitor,
        checkpoint=checkpoint,
    )


def _typed_entries(
    setup: Setup, patterns: Mapping[float, PatternText]
) -> Iterator[LibraryEntry]:
    for diameter, text in patterns.items():
        with located(f"the pattern of {diameter}"):
            check_instance(text, "pattern", PatternText)
            yield typed_entry(setup, diameter, text)

"""What fixed patterns really give, from virtual boards in logs (thesis 7.3)."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.grading.rules import missing_data_notes
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, each_log, list_logs, warn_in_python
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.library.sorting import LogFigures
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.libraries.judging import LaidLog, SawnLog, Standing
from flo_core.studies.libraries.look_alikes import (
    has_chosen,
    kept_figures,
    log_draws,
    log_figures,
)
from flo_core.studies.libraries.naming import judged_pattern
from flo_core.studies.libraries.own_patterns import (
    fitted_library,
    judged_library,
    needs_fitting,
)
from flo_core.studies.libraries.survey import Workers, survey_logs
from flo_core.studies.libraries.verdict import Verdict
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note
from flo_core.support.wording import counted

# Stored figures of logs are thinned whenever there are this many.
_MOST_FIGURES = 5000


class Simulation(NamedTuple):
    """A library with its simulated output, and what the user should be told."""

    library: Library
    notes: tuple[str, ...]


def _patterns_of(entry: LibraryEntry) -> list[FixedPattern]:
    return [*entry.patterns, *([] if entry.ideal is None else [entry.ideal])]


def _with_output(
    setup: Setup, entry: LibraryEntry, sawn: Sequence[Sequence[SawnLog]]
) -> LibraryEntry:
    best, *others = (
        judged_pattern(pattern, Verdict(setup, (own[n] for own in sawn)))
        for n, pattern in enumerate(_patterns_of(entry))
    )
    ideal = None if entry.ideal is None else others.pop()
    return replace(entry, pattern=best, alternatives=tuple(others), ideal=ideal)


def _coverage_notes(
    entries: Sequence[LibraryEntry], seen: int, unclassed: int, choosing: int
) -> list[str]:
    notes: list[str] = []
    if unclassed:
        text = f"{unclassed} of {seen} logs lie in no diameter class of the library."
        notes.append(Note(text, "logs-left-out", "warning"))
    if choosing:
        logs = counted(choosing, "log")
        text = f"Left out, since they chose their class's patterns: {logs}."
        notes.append(Note(text, "logs-that-chose"))
    if bare := sum(entry.pattern.simulated is None for entry in entries):
        text = f"{bare} of {len(entries)} diameter classes have had no log."
        notes.append(Note(text, "classes-without-logs"))
    return notes


def simulate_library(
    library: Library,
    logs: GivenLogs,
    *,
    seed: int = 0,
    options: ImportOptions | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
) -> Simulation:
    """Saw each log with every pattern of its diameter class, and keep the mean output.

    A log that chose a class's patterns is left out. Classes that get no log keep what
    they had. If cancelled, the logs so far count.

    Parameters
    ----------
    logs
        Logs, or files and folders of any kind, which are read one at a time.
    seed
        Of the line's errors. All patterns meet the same draw in a log.
    """
    if library.is_typed:
        judged = judged_library(
            library, logs, seed=seed, options=options, warn=warn, monitor=monitor
        )
        return Simulation(judged, judged.notes)
    monitor = monitor or Monitor()
    check_library(library)
    sources = list_logs(logs, options, warn)
    prepare_kernels(monitor)
    if needs_fitting(library):  # A typed pattern may stand among built ones.
        workers = Workers(monitor=monitor)
        survey = survey_logs(library.setup, sources, workers, lambda _: None)
        library = fitted_library(library, survey, seed, workers)
    sawn: dict[float, list[list[SawnLog]]] = {}
    figures: list[LogFigures] = []
    log_notes: dict[str, None] = {}
    seen = unclassed = choosing = 0
    sources = [source for source in sources if source.count]
    for index, log in each_log(sources, warn, monitor, "Sawing logs"):
        seen += 1
        figures.append(log_figures(log))
        entry = library.class_of(figures[-1].diameter)
        if len(figures) > _MOST_FIGURES:
            figures = list(kept_figures(figures))
        if entry is None:
            unclassed += 1
        elif has_chosen(entry, log):
            choosing += 1
        else:
            laid = LaidLog(
                log, library.setup, log_draws(log, seed), Standing(sources[index].count)
            )
            own = [laid.saw(pattern) for pattern in _patterns_of(entry)]
            sawn.setdefault(entry.diameter, []).append(own)
            log_notes |= dict.fromkeys(log.notes)
            log_notes |= dict.fromkeys(missing_data_notes(log, library.setup))
    entries = tuple(
        _with_output(library.setup, entry, sawn[entry.diameter])
        if entry.diameter in sawn
        else entry
        for entry in library.entries
    )
    notes = [*log_notes, *_coverage_notes(entries, seen, unclassed, choosing)]
    if monitor.is_cancelled:
        text = "The simulation was cancelled; it covers the logs sawn until then."
        notes.append(Note(text, "cancelled", "warning"))
    kept = kept_figures(figures) or library.log_figures
    return Simulation(replace(library, entries=entries, log_figures=kept), tuple(notes))

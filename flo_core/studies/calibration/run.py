"""From the logs, patterns and tally of a test sawing to a setup that fits it."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.grading.rules import missing_data_notes
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import GivenLogs, Warn, list_logs, warn_in_python
from flo_core.model.library import Library
from flo_core.model.library.tally import TallyRow
from flo_core.model.setup import Setup
from flo_core.search.compiling import prepare_kernels
from flo_core.studies.calibration.data import (
    UNTRIED,
    Calibration,
    Settings,
    Simulated,
    TallyLine,
)
from flo_core.studies.calibration.fitting import SettingsFit, Target
from flo_core.studies.calibration.sawing import (
    Repeats,
    Resawing,
    SawingRun,
    SawnSource,
    heeds_knots,
)
from flo_core.studies.calibration.tally import (
    TallySum,
    assortments,
    check_tally,
    sums_of,
    tally_volumes,
)
from flo_core.studies.libraries.own_patterns import fitted_library
from flo_core.studies.libraries.survey import Survey, Workers, build_log, survey_logs
from flo_core.support.checks import check_count
from flo_core.support.errors import InputError, located
from flo_core.support.monitor import Monitor
from flo_core.support.notes import Note, as_note, of_kind
from flo_core.support.wording import counted

# The scatter of a sawing is taken from at least so many repeats of a log.
_LEAST_REPEATS, _REPEATED_LOGS = 3, 300
_REPEAT_DRAWS, _FINE_DRAWS = 2, 3
_FALSE_ALARMS = 0.05  # the chance that any line of a right setup is flagged
# No setting makes us the mill. These shares of a figure are allowed for that, so that
# the fit does not give up the totals for the sake of one size or grade.
_ALLOWED = {"volume": 0.002, "value": 0.002, "size": 0.05, "grade": 0.1}
_FEW_LOGS, _MOST_COPIES = 40, 300


def _sawn_sources(survey: Survey, library: Library) -> list[SawnSource]:
    """Each log with its class's pattern. The last class takes all thicker logs."""
    size, sources, in_all = library.setup.display.size, [], survey.in_yard()
    for log in survey.logs:
        entry = library.entry_for(log.figures.diameter)
        if entry is None or not entry.pattern.boards:
            cause = f"it has no pattern for a log of {size.text(log.figures.diameter)}"
            raise InputError(f"{cause}, but every log of the test sawing needs one")
        # A table's row may stand for many logs, each with its own luck.
        copies = math.ceil(log.weight * min(1, _MOST_COPIES / in_all))
        sources += [SawnSource(log.source, entry.pattern, log.weight / copies)] * copies
    return sources


def _board_volumes(setup: Setup, survey: Survey) -> np.ndarray:
    """Of one board of each assortment, as long as a mean log, in m³."""
    length = np.mean([log.figures.length for log in survey.logs])
    return np.array([a.thickness * a.width * length * 1e-9 for a in assortments(setup)])


def _covariance(
    sawn: Repeats, loss: float, weights: np.ndarray, boards: np.ndarray
) -> np.ndarray:
    """Of the differences between a tally's figures and ours, if the setup is right."""
    kept = 1 - loss / 100
    own = kept**2 * sawn.covariance * (1 + 1 / sawn.draws)
    own += np.diag(kept * (1 - kept) * sawn.mean * boards)  # Boards are lost whole.
    # What never came in our draws may still come once.
    one_board = np.array(
        [(row * boards)[row > 0].mean() if row.any() else 1 for row in weights]
    )
    covariance: np.ndarray = weights @ own @ weights.T + np.diag(one_board**2)
    return covariance


def _target(
    sums: Sequence[TallySum],
    tally: np.ndarray,
    sawn: Repeats,
    loss: float,
    boards: np.ndarray,
) -> tuple[Target, np.ndarray]:
    weights = np.array([own.weights for own in sums])
    figures = weights @ tally
    allowed = np.maximum(figures, weights @ sawn.mean) * [
        _ALLOWED[s.kind] for s in sums
    ]
    covariance = _covariance(sawn, loss, weights, boards) + np.diag(allowed**2)
    return Target(figures, covariance), weights


def _beside(
    sums: Sequence[TallySum],
    tally: np.ndarray,
    sawn: Repeats,
    loss: float,
    boards: np.ndarray,
) -> list[Simulated]:
    weights = np.array([own.weights for own in sums])
    figures = (1 - loss / 100) * weights @ sawn.mean
    chances = np.sqrt(np.diag(_covariance(sawn, loss, weights, boards)))
    reach = ndtri(1 - _FALSE_ALARMS / 2 / len(sums))
    return [
        Simulated(float(ours), float(chance), bool(abs(ours - theirs) > reach * chance))
        for ours, theirs, chance in zip(figures, weights @ tally, chances, strict=True)
    ]


def _notes_on_missing_knots(setup: Setup, survey: Survey) -> set[str]:
    """What the survey says of a log without knots, which here gets some."""
    bare = replace(build_log(survey.logs[0].source), knots=None, knot_model=None)
    knotty = replace(bare, knots=())
    return {*missing_data_notes(bare, setup)} - {*missing_data_notes(knotty, setup)}


def _notes(setup: Setup, fitted: Setup, survey: Survey, fits_knots: bool) -> list[Note]:
    notes = [UNTRIED]
    if survey.in_yard() < _FEW_LOGS:
        text = f"A test sawing of {counted(survey.in_yard(), 'log')} settles little."
        notes.append(Note(f"{text} Saw {_FEW_LOGS} or more.", "few-logs", "warning"))
    if fits_knots:
        text = "Knots that were not measured are generated, afresh in each draw."
        notes.append(Note(text, "generated-knots"))
    elif heeds_knots(setup):
        notes.append(Note("The knots were measured, so their size is not fitted."))
    if any(log.source.row for log in survey.logs):
        text = "A table's logs are smooth cones. What their real shapes cost goes into"
        notes.append(Note(f"{text} the fitted alignment error and loss.", "table-logs"))
    if setup.errors is None and fitted.errors is not None:
        text = "The fitted setup has errors, so its searches go by expected value."
        notes.append(Note(text, "new-errors"))
    stale = _notes_on_missing_knots(setup, survey)
    stale.update(of_kind(survey.notes, "generated-knots"))
    return notes + [as_note(note) for note in survey.notes if note not in stale]


def calibrate(
    setup: Setup,
    logs: GivenLogs,
    library: Library,
    tally: Iterable[TallyRow],
    *,
    tally_name: str = "the tally",
    seed: int = 0,
    options: ImportOptions | None = None,
    scheduler: str | None = None,
    processes: int | None = None,
    warn: Warn = warn_in_python,
    monitor: Monitor | None = None,
) -> Calibration | None:
    """Put what a setup gives beside the tally of a test sawing, and fit it to that.

    Only the alignment error, the size of generated knots and the loss are fitted. No
    real mill's tally has been tried. It returns None if it is cancelled.

    Parameters
    ----------
    logs
        All logs of the test sawing. Those whose knots were not measured get generated
        ones.
    library
        The patterns that sawed them: each log takes the first of its class. Side boards
        that state no width get the one that earns most in these logs.
    tally_name
        What an error calls the tally, such as its file.
    """
    started = time.monotonic()
    check_count(seed, "seed", 0, 2**63)
    with located(tally_name):
        counted_volumes = tally_volumes(setup, list(tally))
    with located("the library does not suit this setup"):
        check_library(Library(setup, library.entries))
    workers = Workers(scheduler, processes, monitor or Monitor())
    sources = list_logs(logs, options, warn)
    survey = survey_logs(setup, sources, workers, warn)
    if workers.monitor.is_cancelled:
        return None
    if missing := sum(source.count > 0 for source in sources) - len(survey.logs):
        cause = f"{missing} of them cannot be read, but the tally is of all"
        raise InputError(cause, "logs")
    prepare_kernels(workers.monitor)
    library = fitted_library(Library(setup, library.entries), survey, seed, workers)
    if workers.monitor.is_cancelled:
        return None
    with located("the library"):
        sawn_sources = _sawn_sources(survey, library)
    log_volume = sum(log.weight * log.volume for log in survey.logs)
    with located(tally_name):
        patterns = [source.pattern for source in sawn_sources]
        check_tally(setup, counted_volumes, patterns, log_volume)

    species = (options and options.species) or "spruce"
    resawing = Resawing(setup, sawn_sources, species, seed, workers)
    start, boards = Settings.of(setup), _board_volumes(setup, survey)
    fits_knots = heeds_knots(setup) and not all(
        log.has_own_knots for log in survey.logs
    )
    fit = SettingsFit(start, fits_knots)
    repeats = max(
        _LEAST_REPEATS, min(30, math.ceil(_REPEATED_LOGS / len(sawn_sources)))
    )

    def saw(
        middle: Settings, others: Sequence[SawingRun], stage: str
    ) -> Repeats | None:
        """Teach the fit some settings, and give the scatter at one of them."""
        runs = [SawingRun(middle, _REPEAT_DRAWS)] * repeats + list(others)
        if (volumes := resawing.saw(runs, stage)) is None:
            return None
        for run, total in zip(runs, resawing.totals(volumes), strict=True):
            fit.add(run.settings, total, run.draws)
        return resawing.repeats(volumes[:repeats], _REPEAT_DRAWS)

    def target(sawn: Repeats, loss: float) -> tuple[Target, np.ndarray]:
        sums = sums_of(setup, counted_volumes + fit.mean_volumes > 0)
        return _target(sums, counted_volumes, sawn, loss, boards)

    wide = [SawingRun(settings, 1) for settings in fit.coarse()]
    if (before := saw(start, wide, "Sawing the logs again")) is None:
        return None
    guess, _ = fit.fitted(*target(before, start.loss))
    close = [SawingRun(settings, _FINE_DRAWS) for settings in fit.around(guess)]
    if (near := saw(guess, close, "Fitting the settings")) is None:
        return None
    best, _ = fit.fitted(*target(near, guess.loss))
    if (after := saw(best, [], "Trying the fitted setup")) is None:
        return None
    _, settings = fit.fitted(*target(after, best.loss), chosen=best)

    sums = sums_of(setup, counted_volumes + before.mean + after.mean > 0)
    lines = [
        TallyLine(own.kind, float(own.weights @ counted_volumes), given, got, *own[2:])
        for own, given, got in zip(
            sums,
            _beside(sums, counted_volumes, before, start.loss, boards),
            _beside(sums, counted_volumes, after, best.loss, boards),
            strict=True,
        )
    ]
    fitted = best.applied(setup)
    return Calibration(
        setup,
        fitted,
        survey.in_yard(),
        log_volume,
        tuple(lines),
        settings,
        tuple(_notes(setup, fitted, survey, fits_knots)),
        time.monotonic() - started,
    )

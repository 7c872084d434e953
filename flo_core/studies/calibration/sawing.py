"""Sawing the logs of a test sawing again, with the one judge, at many settings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from flo_core.io.importers.logs import LogSource
from flo_core.model.library import FixedPattern
from flo_core.model.line import NO_ERRORS
from flo_core.model.log import KnotModel, Log
from flo_core.model.output import offer_volume
from flo_core.model.setup import Setup
from flo_core.studies.calibration.data import Settings
from flo_core.studies.calibration.tally import Assortment, assortments
from flo_core.studies.libraries.judging import LaidLog
from flo_core.studies.libraries.survey import Workers, build_log
from flo_core.synthetic.knots import knot_species

_LOGS_PER_TASK = 5


class SawnSource(NamedTuple):
    """A log of the test sawing, the pattern that sawed it, and how many like it."""

    source: LogSource
    pattern: FixedPattern
    logs: float = 1


class SawingRun(NamedTuple):
    """All logs sawn at some settings, without loss, each in so many draws."""

    settings: Settings
    draws: int


class Repeats(NamedTuple):
    """What the whole test sawing gives of each assortment, in m³, before any loss.

    `covariance` is that of one such sawing, and `mean` is as sure as `draws` of them.
    """

    mean: np.ndarray
    covariance: np.ndarray
    draws: float


def heeds_knots(setup: Setup) -> bool:
    return any(grade.has_knot_rules for grade in setup.used_grades.values())


def with_knots(log: Log, setup: Setup, species: str) -> Log:
    """A log whose knots were not measured gets generated ones in each draw."""
    if log.knots is not None or not heeds_knots(setup):
        return log
    species = knot_species(log.species, species)
    return replace(log, knots=(), knot_model=KnotModel(species))


def _run_setup(setup: Setup, settings: Settings) -> Setup:
    """Generated knots are not the log's own, so each draw must have others."""
    setup = settings.applied(setup)
    line = replace(setup.line, scanner="shape")
    return replace(setup, line=line, errors=setup.errors or NO_ERRORS)


def _saw_logs(
    setup: Setup,
    runs: Sequence[SawingRun],
    species: str,
    seed: Sequence[int],
    task: tuple[int, Sequence[SawnSource]],
) -> tuple[int, np.ndarray]:
    """Shape (runs, logs, assortments), in m³."""
    first, sources = task
    places = assortments(setup)
    lossless = replace(setup, line=replace(setup.line, loss=0))
    setups = [_run_setup(setup, run.settings) for run in runs]
    volumes = np.zeros((len(runs), len(sources), len(places)), np.float32)
    for n, (source, pattern, _) in enumerate(sources):
        log = with_knots(build_log(source), setup, species)
        rng = np.random.default_rng([*seed, first + n])
        laid = LaidLog(log, lossless, rng, draws=1)
        pattern = laid.with_side_boards(pattern)
        for r, (run, own) in enumerate(zip(runs, setups, strict=True)):
            laid.redraw(own, rng, run.draws)
            for offer, pieces in laid.saw(pattern).pieces.items():
                place = places[Assortment.of(offer.product)]
                volumes[r, n, place] += pieces * offer_volume(offer)
    return first, volumes


class Resawing:
    """The logs of a test sawing, ready to be sawn at any settings in fresh draws."""

    def __init__(
        self,
        setup: Setup,
        logs: Sequence[SawnSource],
        species: str,
        seed: int,
        workers: Workers,
    ) -> None:
        self._setup, self._logs, self._species = setup, logs, species
        self._seed, self._workers = seed, workers
        self._counts = np.array([log.logs for log in logs], float)
        self._calls = 0

    def saw(self, runs: Sequence[SawingRun], stage: str) -> np.ndarray | None:
        """Shape (runs, logs, assortments), in m³. None if it is cancelled."""
        workers, firsts = self._workers, range(0, len(self._logs), _LOGS_PER_TASK)
        self._calls += 1
        seed = (self._seed, self._calls)

        def task(first: int) -> tuple[int, list[SawnSource]]:
            own = self._logs[first : first + _LOGS_PER_TASK]
            if workers.scheduler:
                own = [log._replace(source=log.source.packed()) for log in own]
            return first, list(own)

        work = partial(_saw_logs, self._setup, runs, self._species, seed)
        parts = {}
        workers.monitor.progress(stage, 0)
        for first, volumes in workers.map(work, map(task, firsts), len(firsts)):
            parts[first] = volumes
            workers.monitor.progress(stage, len(parts) / len(firsts))
        if len(parts) < len(firsts):
            return None
        return np.concatenate([parts[first] for first in firsts], axis=1)

    def totals(self, volumes: np.ndarray) -> np.ndarray:
        """Shape (runs, assortments): over all logs."""
        summed: np.ndarray = np.einsum("rla,l->ra", volumes, self._counts)
        return summed

    def repeats(self, volumes: np.ndarray, draws: int) -> Repeats:
        """Of several runs at the same settings, each of `draws`."""
        runs, counts = len(volumes), self._counts
        scatter = (volumes - volumes.mean(axis=0)) * np.sqrt(counts)[:, None]
        rows = scatter.reshape(-1, volumes.shape[2])
        # A row that stands for many logs is drawn no more often than any other.
        worth = runs * draws * counts.sum() / np.square(counts).sum()
        covariance = rows.T @ rows * draws / (runs - 1)
        return Repeats(self.totals(volumes).mean(axis=0), covariance, worth)

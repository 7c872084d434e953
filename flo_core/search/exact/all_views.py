"""The exact search over the patterns of thesis definition 3.1.13."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.line import Line
from flo_core.model.pattern import View
from flo_core.search.exact.one_view import solve_view
from flo_core.search.parts.grid import is_on_lattice
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.referee import Referee
from flo_core.search.task import Candidate, Outcome, Task
from flo_core.support.monitor import Abandoned
from flo_core.support.notes import Note

# Where virtual boards may overrule the maps, this many patterns are tried on them.
_RESERVES_PER_VIEW, _RESERVES = 4, 16

NESTED_NOTE = Note("Nested side cuts were given one board each.", "unheeded-setting")
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Searched(NamedTuple):
    """What a view gave: its best score, a bound, and the patterns worth settling."""

    view: View
    score: float
    bound: float
    candidates: list[Candidate]


def spread_rotations(task: Task) -> list[float]:
    """The rotations, in an order in which any first few cover the half turn evenly."""
    places = np.argsort(np.arange(len(task.rotations)) / _GOLDEN % 1)
    return [task.rotations[k] for k in np.argsort(places)]


def area_bound(task: Task) -> float:
    """A bound on any pattern's score: the best price over the whole disc."""
    setup, lattice = task.setup, task.maps.lattice
    density = overhang = 0.0
    for (_, thickness, width), offers in setup.offers.items():
        fitting = [offer for offer in offers if offer.length <= task.log.length + 1e-6]
        if fitting:
            density = max(density, fitting[0].gain / (thickness * width))
        face, edge = max(thickness, width), min(thickness, width)
        for grade in {setup.grades[offer.product.grade] for offer in offers}:
            surfaces = grade.on_surface("face", face), grade.on_surface("edge", edge)
            overhang = max(overhang, min(rules.wane for rules in surfaces))
    return math.pi * (lattice.half * lattice.pitch + overhang) ** 2 * density


def unnested(line: Line) -> Line | None:
    """A looser line to bound with, if the search cannot try all of this one."""
    most_cuts = max(line.vertical_cuts[1], line.horizontal_cuts[1])
    is_nested = line.nested_side_cuts and not line.mirrored  # That search tries all.
    if is_nested and line.boards_per_side_cut > 1 and most_cuts > 1:
        return replace(line, nested_side_cuts=False)
    return None


class _ExactSearch:
    def __init__(self, task: Task, referee: Referee) -> None:
        self._task, self._referee = task, referee
        self._main = MainCuts(task.setup, task.maps.lattice)
        self._blocks = self._main.every_block()
        self.views = task.views(spread_rotations(task))
        self.looser_line = unnested(task.setup.line)
        self._is_certain = is_on_lattice(task.setup) and not task.maps.is_estimate
        self._is_over = False
        # Workers only read these two. They hold what earlier views gave, so ties go to
        # the earlier view however the threads interleave.
        self._floors: dict[float, float] = {}
        self.reserves: list[Candidate] = []

    def searched_views(self) -> Iterator[_Searched | None]:
        """Each view in order, or None for one that there was no time for."""
        with ThreadPoolExecutor(self._task.threads, "flo-search") as pool:
            try:
                for searched in pool.map(self._search, self.views):
                    if searched is not None:
                        self._remember(searched)
                    yield searched
            finally:
                self._is_over = True

    def _should_stop(self) -> bool:
        return self._is_over or self._referee.stop.is_due()

    def _remember(self, searched: _Searched) -> None:
        rotation = searched.view.rotation
        self._floors[rotation] = max(searched.score, self._floors.get(rotation, 0.0))
        reserves = sorted(self.reserves + searched.candidates, key=lambda c: -c.score)
        self.reserves = reserves[:_RESERVES]

    def _reserve_floor(self) -> float:
        """What a pattern must score to have a chance of being settled."""
        reserves = self.reserves
        last = reserves[-1].score if len(reserves) == _RESERVES else 0.0
        return max(last, self._referee.objective)

    def _search(self, view: View) -> _Searched | None:
        with suppress(Abandoned):
            if not (self._is_over or self._referee.stop.is_cancelled):
                return self._solve(view)
        return None

    def _solve(self, view: View) -> _Searched:
        task, stop = self._task, self._should_stop
        # Each rotation is solved in full, which shows how much turning the log matters.
        floors = [self._floors.get(view.rotation, 0.0)]
        if not self._is_certain:
            floors = [0.0] + [self._reserve_floor()] * (_RESERVES_PER_VIEW - 1)
        parts = ViewParts(task, self._main, view, task.setup.line)
        solved, bound = solve_view(parts, self._blocks, floors, stop)
        candidates = [
            s.traced(parts) for s in solved if s.score > self._reserve_floor()
        ]
        if self.looser_line is not None:
            parts = ViewParts(task, self._main, view, self.looser_line)
            _, bound = solve_view(parts, self._blocks, [bound], stop)
        return _Searched(view, solved[0].score if solved else 0.0, bound, candidates)


def _offer_quick_pattern(task: Task, referee: Referee) -> None:
    """A pattern from rounded maps, so that a time limit can end even the first view.

    Exact maps need planes of their own for each size that is off the lattice.
    """
    lattice, stop = task.maps.lattice, referee.stop
    maps = ExactMaps(task.log, task.setup, lattice, monitor=stop, is_rounded=True)
    main, view = MainCuts(task.setup, lattice), View(task.rotations[0])
    with suppress(Abandoned):
        parts = ViewParts(replace(task, maps=maps), main, view, task.setup.line)
        for block in solve_view(parts, main.every_block(), [0.0], stop.is_due)[0]:
            referee.offer(block.traced(parts))


def search_exact(task: Task, referee: Referee) -> Outcome:
    """Find the pattern that scores most on the maps, and bound all others."""
    search, monitor = _ExactSearch(task, referee), referee.monitor
    bound, reached = 0.0, 0
    offered: list[Candidate] = []
    monitor.progress("Searching", 0)
    is_slow = isinstance(task.maps, ExactMaps) and not is_on_lattice(task.setup)
    if is_slow and referee.stop.limit < math.inf:
        _offer_quick_pattern(task, referee)
    for searched in search.searched_views():
        if searched is None:
            continue
        referee.stop.arm()
        bound, reached = max(bound, searched.bound), reached + 1
        referee.note_score(searched.view.rotation, searched.score)
        for candidate in searched.candidates:
            is_record = not offered or candidate.score > offered[-1].score
            if referee.would_improve(candidate.score) and (
                is_record or not referee.has_pattern
            ):
                referee.offer(candidate)
                offered.append(candidate)
        monitor.progress("Searching", reached / len(search.views))

    for candidate in search.reserves:
        is_new = candidate not in offered and referee.would_improve(candidate.score)
        if is_new and not referee.stop.is_due():
            monitor.progress("Verifying with virtual boards")
            referee.offer(candidate)

    notes = []
    if reached < len(search.views):
        bound = max(bound, area_bound(task))
        text = (
            f"Only {reached} of {len(search.views)} rotations and slopes were searched;"
            " the bound for the rest is a rough one, from the log's size."
        )
        notes.append(Note(text, "coverage"))
    if search.looser_line is not None:
        text = f"{NESTED_NOTE} The bound also covers cuts of several boards."
        notes.append(Note(text, "proof-scope"))
    return Outcome(bound, tuple(notes))

"""Tiny problems that between them call every kernel, so that each gets compiled.

The parts share few kernels, so they can compile side by side.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flo_core.grading.draws import draw_sales
from flo_core.grading.knot_errors import KnotErrors
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.icpp.exact.warm_up import prepare_solver
from flo_core.maps.estimates import dmaps
from flo_core.maps.estimates.rmap_values import RuleValueMaps
from flo_core.maps.interface import Lattice, ViewMaps
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.store import MapStore
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.grade import Grade
from flo_core.model.line import Line, SawingErrors
from flo_core.model.log import Knot, Log
from flo_core.model.pattern import Board, View
from flo_core.model.product import Product
from flo_core.model.rules import KNOT_MEASURES, KnotCluster, KnotCount
from flo_core.model.setup import SearchSettings, Setup
from flo_core.search.exact.one_view import solve_view
from flo_core.search.mirrored.solving import MirroredParts
from flo_core.search.parts import row_kernels, stack_kernels
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.seeds import kernels as seed_kernels
from flo_core.search.task import Task


def _problem() -> tuple[Log, Setup]:
    knot = Knot(np.array([[0, 50, 0, 2], [40, 60, 5, 9]]), dead_from=20)
    radii, pith = np.full((2, 4), 50.0), np.zeros((2, 2))
    log = Log("warm-up", np.array([0, 100]), pith, radii, (knot,), radii * 0.9)
    grade = Grade(
        wane_width=3,
        wane_length=50,
        face_wane=5,
        face_knot=15,
        knot_counts=(KnotCount(3, per="metre"),),
        knot_clusters=(KnotCluster(30),),
        heartwood=1,
        pith_free=True,
        pith_length=50,
    )
    grades = {name: replace(grade, knot_measure=name) for name in KNOT_MEASURES}
    products = (
        *(Product("main", 20, 40, (100,), name, 100) for name in grades),
        Product("side", 10, 20, (100,), "mean", 100),
    )
    line, search = Line(kerf=0, main_cuts=(1, 1)), SearchSettings(pitch=10)
    return log, Setup(products, grades, line, search)


def _grade() -> None:
    log, setup = _problem()
    board = Board("main", 0, -20, 2, 40, 20)
    virtual = VirtualBoard(log, setup, log.shape.placement(View(0)), board)
    virtual.verdict(virtual.offers[0])
    virtual.graded()
    KnotErrors(log, SawingErrors()).draw(np.random.default_rng(0))


def _draw() -> None:
    log, setup = _problem()
    board = Board("main", 0, -20, 2, 40, 20)
    draw_sales(log, setup, log.shape.placement(View(0)), [board], draws=1)


def _map() -> None:
    log, setup = _problem()
    errors, line = SawingErrors(rotation=0), replace(setup.line, edger=True)
    StochasticMaps(log, replace(setup, errors=errors, line=line)).at(View(0))
    # One trim fits in a narrow grid, and many need a wide one.
    longer = replace(log, y=np.array([0, 140]))
    many_trims = replace(setup, search=replace(setup.search, trim_step=1))
    for case in ((log, setup), (longer, many_trims)):
        ExactMaps(*case).at(View(0))
        ExactMaps(*case, store=MapStore()).at(View(0))


def _estimate() -> None:
    log, setup = _problem()
    RuleValueMaps(log, setup).at(View(0))
    dmaps.DefectMaps(log, Lattice(10.0, 6)).at(View(0), ["knots"])


class _EvenMaps:
    """Maps in which a board is worth the same anywhere near the middle."""

    is_expected, is_estimate, follows_curves = False, True, False
    notes: tuple[str, ...] = ()
    lattice = Lattice(10.0, 6)

    def __init__(self, setup: Setup) -> None:
        self.sections = setup.sections

    def at(self, view: View) -> ViewMaps:
        maps = np.zeros((3, self.lattice.size, self.lattice.size), np.float32)
        maps[:, 1:8, 1:8] = 1
        return ViewMaps(view, self.lattice, self.sections, maps[:2], maps[2:])


def _search() -> None:
    log, setup = _problem()
    task = Task(log, setup, _EvenMaps(setup))
    main = MainCuts(setup, task.maps.lattice)
    parts = ViewParts(task, main, View(0), setup.line)
    solved, _ = solve_view(parts, main.every_block(), [0.0], lambda: False)
    solved[0].traced(parts)
    cells = parts.cut_maps.courses[0]
    row_kernels.raise_to_window(cells.copy(), cells, 1)  # As nested side cuts do.
    columns = np.empty((1, 2, 1, len(main.heights)), np.float32)
    limits = np.empty((1, 2), np.int64)
    stack_kernels.load_cuts(
        columns, limits, main.table, parts.cut_maps, np.array([[0, 10]])
    )


def _search_mirrored() -> None:
    log, setup = _problem()
    line = replace(setup.line, mirrored=True)
    task = Task(log, replace(setup, line=line), _EvenMaps(setup))
    main = MainCuts(task.setup, task.maps.lattice)
    parts = ViewParts(task, main, View(0), line)
    solved, _ = solve_view(parts, main.every_block(), [0.0], lambda: False)
    solved[0].traced(parts)
    MirroredParts(parts).side_values(np.array([[100, 100]]), 400, 200)


def _complete_seed() -> None:
    intervals = seed_kernels.Intervals(np.arange(4), (1, 1))
    columns, rises = np.ones((1, 2, 1, 4), np.float32), np.array([1])
    layers, limits, splits = np.array([[0, 1]]), np.array([[4, 0]]), np.array([[1]])
    rewards, shares = np.zeros((1, 4), np.float32), np.ones(1, np.float32)
    seed_kernels.complete_block(
        columns, rises, layers, limits, shares, splits, intervals, rewards, rewards
    )
    kept, holder = seed_kernels.new_sequences(intervals), np.zeros(4, np.int64)
    seed_kernels.stack_from(kept, holder, columns[0], rises, 1, 1, intervals)


PARTS: dict[str, Callable[[], None]] = {
    "draws": _draw,
    "maps": _map,
    "estimates": _estimate,
    "grading": _grade,
    "search": _search,
    "mirrored": _search_mirrored,
    "seeds": _complete_seed,
    "ideal": prepare_solver,
}

"""On small random maps the exact search equals enumeration, and no seed beats it."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.pattern import View
from flo_core.search.exact.one_view import solve_view
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.seeds.completion import SeedCompleter
from flo_core.search.seeds.space import SeedSpace
from flo_core.search.task import Task
from tests.builders import cylinder, product, setup_of, with_line
from tests.search.enumeration import Enumeration, MirroredEnumeration, RandomMaps

LINES = {
    "plain": {},
    "no kerf": {"kerf": 0},
    "no narrow boards": {"narrow_main_boards": False},
    "two boards a side cut": {"boards_per_side_cut": 2},
    "three boards, no kerf": {"boards_per_side_cut": 3, "edger_kerf": 0},
    "compulsory cuts": {
        "vertical_cuts": (1, 2),
        "horizontal_cuts": (1, 1),
        "main_cuts": (2, 3),
    },
    "no side cuts": {"vertical_cuts": (0, 0), "horizontal_cuts": (0, 0)},
    "fractional kerf": {"kerf": 0.6, "main_cuts": (1, 2)},
    "fractional edger": {"kerf": 0.5, "boards_per_side_cut": 2, "main_cuts": (1, 2)},
    "kerfs by blade": {
        "first_kerf": 0,
        "second_kerf": 1,
        "main_cut_kerf": 2,
        "vertical_kerfs": (1,),
        "horizontal_kerfs": (0, 2),
    },
    "two boards a main cut": {"boards_per_main_cut": 2},
    "one board a main cut": {"boards_per_main_cut": 1},
    "symmetric": {"symmetric_side_cuts": True},
    "thinner outwards": {"thinner_outwards": True, "kerf": 0, "vertical_cuts": (2, 2)},
    "nested": {"nested_side_cuts": True, "horizontal_cuts": (2, 2), "kerf": 0},
    "centre cut": {"centre_cut": True},
    "centre cut, no kerf": {"centre_cut": True, "kerf": 0},
    "core": {"core_sizes": ((3, 3),)},
    "cant height": {"cant_height": (5, 7)},
    "skew": {"vertical_skew_steps": 1},
    "profiling line": {
        "nested_side_cuts": True,
        "symmetric_side_cuts": True,
        "thinner_outwards": True,
        "vertical_skew_steps": 1,
        "vertical_cuts": (1, 2),
        "boards_per_main_cut": 3,
        "centre_cut": True,
        "kerf": 0,
    },
}
LOG = cylinder(length=1000, gap=500)


def random_task(line, seed, **search):
    mains = [product(t, w) for t, w in ((2, 3), (3, 3), (3, 4), (4, 5))]
    sides = [product(t, w, "side") for t, w in ((1, 2), (1, 4), (2, 3), (2, 5))]
    search = {
        "interval_step": 0.1,
        "split_step": 1,
        "shift_step": 1,
        "shift_steps": 2,
        **search,
    }
    setup = setup_of(*mains, *sides, search=search, **{"kerf": 1, **LINES[line]})
    return Task(LOG, setup, RandomMaps(setup, seed, density=(0.3, 0.45, 0.6)[seed % 3]))


def assert_sound(task, candidate, score):
    """The pattern can be sawn, and its boards' cells add up to its score."""
    assert layout_faults(candidate.boards, task.setup.line) == []
    values = []
    for board in candidate.boards:
        at_middle = replace(board, z=board.z + board.slope[1] * LOG.shape.middle)
        values.append(task.maps.at(View(0, board.slope)).value(at_middle))
    assert min(values) > 0
    assert sum(values) == pytest.approx(score, rel=1e-5)
    assert candidate.score == pytest.approx(score, rel=1e-5)


def solve(task, wanted=1):
    main = MainCuts(task.setup, task.maps.lattice)
    parts = ViewParts(task, main, View(0), task.setup.line)
    return parts, *solve_view(parts, main.every_block(), [0.0] * wanted, lambda: False)


@pytest.mark.parametrize("line", LINES)
def test_exact_search_equals_enumeration(line):
    """Every limit of the line, with the traced pattern checked too."""
    optima = []
    for seed in range(3):
        task = random_task(line, seed)
        by_skew = {s: task.maps.at(View(0, (0, s))) for s in (0, *task.vertical_skews)}
        optima.append(Enumeration(by_skew, task.setup.line).best())
        parts, solved, bound = solve(task, wanted=3)
        assert bound == pytest.approx(optima[-1], rel=1e-5)
        for block in solved:
            assert_sound(task, block.traced(parts), block.score)
    assert max(optima) > 0


@pytest.mark.parametrize(
    ("line", "edger"),
    [(line, False) for line in LINES]
    + [(line, True) for line in ("fractional edger", "profiling line", "skew")],
)
def test_mirrored_search_equals_enumeration(line, edger):
    """The maps are denser, since each board needs up to three twins."""
    setup = with_line(random_task(line, 0).setup, mirrored=True, edger=edger)
    task = Task(LOG, setup, RandomMaps(setup, list(LINES).index(line), density=0.65))
    by_skew = {s: task.maps.at(View(0, (0, s))) for s in (0, *task.vertical_skews)}
    optimum = MirroredEnumeration(by_skew, setup.line).best()
    parts, solved, bound = solve(task, wanted=3)
    assert bound == pytest.approx(optimum, rel=1e-5)
    assert optimum > 0
    for block in solved:
        assert_sound(task, block.traced(parts), block.score)


@pytest.mark.parametrize("split_seeds", [False, True])
@pytest.mark.parametrize("line", LINES)
def test_completed_seeds_are_sound_and_never_better(line, split_seeds):
    """Algorithms 1 to 4 honour every limit of the line, and stay under the optimum."""
    task = random_task(line, 2, split_seeds=split_seeds)
    _, _, optimum = solve(task)
    main = MainCuts(task.setup, task.maps.lattice)
    space = SeedSpace(task, main)
    completer, values = SeedCompleter(task, main, space), []
    for point in space.random_points(np.random.default_rng(0), 6000):
        seed, violation = space.decode(point)
        if violation == 0 and len(values) < 25:
            value, candidate = completer.complete(seed)
            if value > 0:
                assert_sound(task, candidate(), value)
                values.append(value)
    assert values
    assert max(values) <= optimum * (1 + 1e-5)


def test_interrupted_search_bounds_the_optimum(knotty_log, case_setup):
    """Stopped after its first blocks, it still has a pattern and a valid bound."""
    setup = with_line(case_setup, symmetric_side_cuts=True)
    parts, _, optimum = solve(Task(knotty_log, setup, ExactMaps(knotty_log, setup)))
    solved, bound = solve_view(parts, parts.main.every_block(), [0.0], lambda: True)
    assert solved[0].score <= optimum < bound

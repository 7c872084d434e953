"""`mirrored` and `cant_height` in the checker, and in each method."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import InputError, check_result, generate_log, load_setup, optimize
from flo_core.grading.checkers.ideal_checker import broken_limits
from flo_core.grading.checkers.layout_rules import extent, layout_faults
from flo_core.icpp.problem import priced_items
from flo_core.maps.class_maps import exact_maps
from flo_core.maps.either_way import EitherWay, mirror_image
from flo_core.model.line import SawingErrors
from flo_core.model.notation import PatternText, parse_pattern
from flo_core.model.pattern import View
from flo_core.search.in_circle import patterns_within_line
from flo_core.search.settle import Settlement
from flo_core.search.task import Candidate, Task
from tests.builders import cylinder, product, setup_of, with_line, with_search

SETUP = setup_of(
    *(product(t, w) for t in (38, 50) for w in (100, 150)),
    *(product(t, w, "side") for t in (19, 25) for w in (75, 100)),
    mirrored=True,
)


def laid(*cells, **named):
    return parse_pattern(PatternText(*cells, **named), SETUP).boards(SETUP.line)


@pytest.mark.parametrize(
    ("cells", "plain", "edged"),
    [
        (("25/150/25", "19 38 50 38 19", "", "first saw +7"), True, True),
        (("100/100", "[38x100 | 38]"), True, True),
        (("150", "38 50"), False, False),
        (("100/150", "50"), False, False),
        (("100/100", "[38 | 50]"), False, False),
        (("19/150/25", "50"), False, False),
        (("150", "50 25"), False, False),
        (("25x75/150/25x100", "50"), False, True),
        (("150", "25 50 25", "", "top 1 +1; bottom 1 +1"), False, True),
        (("25/150/25", "50", "", "second saw +1"), False, True),
    ],
)
def test_the_checker_knows_a_mirrored_pattern(cells, plain, edged):
    boards = laid(*cells)
    assert (not layout_faults(boards, SETUP.line)) == plain
    assert (not layout_faults(boards, replace(SETUP.line, edger=True))) == edged
    assert set(broken_limits(SETUP, boards)) == (set() if plain else {"mirrored"})


def test_the_cant_is_the_whole_block():
    setup = with_line(SETUP, cant_height=(120, 200))
    for cant, is_allowed in (("100", False), ("150", True), ("100/100", False)):
        assert (
            "cant_height" not in broken_limits(setup, laid(cant, "50"))
        ) == is_allowed


@pytest.fixture(scope="module")
def log():
    return generate_log(42, diameter=240, species="spruce")


@pytest.fixture(scope="module")
def setup(case_setup):
    limited = with_line(case_setup, mirrored=True, cant_height=(90, 190))
    return with_search(limited, rotation_step=90)


def is_mirrored(boards):
    """By the rectangles alone, without the checker."""
    block = [board for board in boards if board.cut == "main"]
    x, z = (sum(extent(block, axis)) / 2 for axis in "xz")
    own = {
        (round(b.x + b.dx / 2 - x, 3), round(b.z + b.dz / 2 - z, 3), b.dx, b.dz)
        for b in boards
    }
    return all({(-u, v, *size), (u, -v, *size)} <= own for u, v, *size in own)


def test_methods_honour_both_keys(log, setup):
    exact = optimize(log, setup)
    free = optimize(log, with_line(setup, mirrored=False, cant_height=None))
    fixed = optimize(log, setup, method="fixed")
    staged = optimize(log, replace(setup, errors=SawingErrors()), draws=0)
    mains = tuple(board for board in exact.boards if board.cut == "main")
    locked = optimize(log, setup, keep=replace(exact, boards=mains[:1]))
    for result in (exact, fixed, staged, locked):
        assert len(result.boards) > 2
        assert is_mirrored(result.boards)
        assert check_result(log, setup, result) == []
    assert not is_mirrored(free.boards)
    assert 0.5 * free.value < fixed.value <= exact.value < free.value
    assert locked.value == pytest.approx(exact.value)


def test_ideal_patterns_of_a_mirrored_line_stay_in_their_circles():
    """An edger's boards have no twins, so centring the block could push one out."""
    mill = with_line(load_setup("mill"), mirrored=True)
    for diameter in (220, 230, 240, 250):
        for pattern in patterns_within_line(mill, diameter, priced_items(mill), 3):
            assert pattern.smallest_diameter <= diameter
            assert not broken_limits(mill, pattern.boards)


def test_seed_searches_keep_the_cant_and_refuse_mirrors(log, setup):
    with pytest.raises(InputError, match="mirrored: a seed search cannot"):
        optimize(log, setup, method="random", evaluations=10)
    narrow = with_line(setup, mirrored=False, cant_height=(0, 110))
    boards = optimize(log, narrow, method="heuristic", evaluations=30).boards
    assert extent([board for board in boards if board.cut == "main"], "x").size <= 110


def test_a_board_without_a_grade_takes_its_twins_along():
    """Set 8 mm high, the outer top board lies outside the log, and its twin inside."""
    log = cylinder(215)
    boards = laid("100", "19 19 2*50 19 19", "", "second saw +8")
    task = Task(log, SETUP, exact_maps(log, SETUP, 1))
    gains = [task.nominal_gain(log.shape.placement(View(0)), b) for b in boards]
    assert [bool(gain) for gain in gains] == [True] * 5 + [False]
    settled = Settlement(task, Candidate(View(0), boards, tuple(gains))).settled()
    assert [board.cut for board in settled.boards] == ["main", "main", "bottom", "top"]


def test_mirrored_maps_are_those_of_the_mirrored_log(log):
    half = log.outline.shape[1] // 2
    bare = replace(log, knots=(), heartwood=None, splits=None)
    image = replace(
        bare,
        pith=bare.pith * (-1, 1),
        outline=np.roll(bare.outline[:, ::-1], half + 1, axis=1),
    )
    own, other = (
        exact_maps(one, SETUP, 1).stacked(View(0), None) for one in (bare, image)
    )
    assert not np.array_equal(own, other)
    np.testing.assert_allclose(mirror_image(own, SETUP, 1, 0), other, atol=1e-6)


def test_only_logs_that_are_not_lopsided_alike_count_their_images():
    rng, swept = np.random.default_rng(0), generate_log(1, diameter=200, sweep=10)

    def is_symmetric(log, noises):
        summed = EitherWay(SETUP, 25)
        for noise in noises:
            summed.add(log, np.pad(noise, ((0, 0), (0, 7), (0, 7))))
        mean = summed.mean()[2]  # 50 × 100, which is 4 by 2 cells
        both = (mean[:-4], mean.T[:-2])
        return tuple(np.allclose(one, one[::-1], atol=1e-5) for one in both)

    noises = np.zeros((6, 12, 24, 24), np.float32)
    noises[:, :, 7:, 7:] = rng.normal(size=(6, 12, 17, 17))
    assert is_symmetric(cylinder(), noises) == (True, True)
    assert is_symmetric(swept, noises) == (True, False)
    assert is_symmetric(cylinder(), noises + 2 * noises[0]) == (False, False)

"""Searching at one rotation, or around locked boards."""

from dataclasses import replace

import pytest

from flo_core import InputError, check_result, generate_log, optimize, read_setup
from flo_core.model.pattern import Board, View
from flo_core.model.result import Result
from tests.builders import cylinder, product, setup_of, with_line, with_search


@pytest.fixture(scope="module")
def case():
    setup = with_search(replace(read_setup(), errors=None), rotation_step=60)
    log = generate_log(7, 260, sweep=8)
    return log, with_line(setup, least_curve_radius=60)


def places(boards):
    return {(b.section, round(b.x, 6), round(b.z, 6)) for b in boards}


def test_one_rotation_gives_the_best_of_that_rotation(case):
    for rotation, score in optimize(*case).by_rotation:
        result = optimize(*case, rotation=rotation)
        assert (result.placement.rotation, result.value) == (
            rotation,
            pytest.approx(score),
        )


def test_locking_boards_of_the_best_pattern_costs_nothing(case):
    best = optimize(*case)
    for locked in (best.boards[:1], best.boards[1::3], best.boards):
        result = optimize(*case, keep=replace(best, boards=locked))
        assert places(result.boards) >= places(locked)
        assert result.value == pytest.approx(best.value)
        assert not result.proven


def test_a_locked_board_off_the_lattice_stays_exactly_where_it_is(case):
    log, setup = case
    board = Board("main", 0, -61.3, 10.4, 100, 45)
    result = optimize(*case, keep=Result((board,), log.shape.placement(View(33))))
    assert places(result.boards) > places([board])
    assert check_result(log, setup, result) == []
    assert result.value > 0.6 * optimize(*case, rotation=33).value


def test_boards_that_no_pattern_can_hold_are_refused():
    log, setup = cylinder(300), setup_of(product(40, 100))
    placement = log.shape.placement(View(0))
    low, high, outside = (Board("main", 0, -50, z, 100, 40) for z in (-50, 10, 140))
    with pytest.raises(InputError, match="no pattern that the line can saw"):
        optimize(log, setup, keep=Result((low, high), placement))
    with pytest.raises(InputError, match="locked board 2 makes no product"):
        optimize(log, setup, keep=Result((low, outside), placement))


@pytest.mark.parametrize("valuation", ["stochastic", "vmap"])
def test_the_own_result_of_a_line_with_an_edger_can_be_locked(valuation):
    """Its sizes are off the lattice, and it is moved as a nudge would move it."""
    log, setup = generate_log(5, 230), with_search(read_setup("mill"), pitch=2)
    setup = replace(setup, products=setup.products[:16] + setup.products[-32:])
    options = {"valuation": valuation, "draws": 0}
    found = optimize(log, setup, rotation=20, **options)
    for shift in (0, -0.3):
        boards = tuple(replace(b, x=round(b.x + shift, 9)) for b in found.boards)
        mains = tuple(board for board in boards if board.cut == "main")
        for locked in (boards, mains):
            result = optimize(log, setup, keep=replace(found, boards=locked), **options)
            assert places(result.boards) >= places(mains)
            assert result.value > 0.95 * found.value

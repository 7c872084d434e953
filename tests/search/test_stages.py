"""The search by expected value goes by stages, and keeps to a time limit."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import Monitor, check_result, generate_log, optimize, read_setup
from flo_core.grading.draws import with_expected_value
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from tests.builders import cylinder, product, setup_of, with_line, with_search

SMALL_ERRORS = SawingErrors(rotation=1, alignment=2)


def oval(angle):
    """Only a board that lies along its long axis, at `angle` degrees, fits in it."""
    round_log = cylinder(gap=500)
    towards = np.radians(np.arange(360) - angle)
    radii = 1 / np.hypot(np.cos(towards) / 112, np.sin(towards) / 36)
    return Log(
        "oval", round_log.y, round_log.pith, np.tile(radii, (len(round_log.y), 1))
    )


def test_the_rotation_is_refined_between_steps_and_the_rest_are_marked_rough():
    setup = setup_of(product(30, 180), errors=SMALL_ERRORS, search={"rotation_step": 5})
    shown = []
    result = optimize(oval(72.5), setup, monitor=Monitor(None, shown.append))
    assert result.placement.rotation == 72.5
    in_full = [r for r, _ in result.by_rotation if r not in result.rough_rotations]
    assert {70, 72.5, 75} <= set(in_full)
    assert len(result.by_rotation) > len(result.rough_rotations) >= 31
    (note,) = (note for note in result.notes if "Searched in full" in note)
    assert all(f"{rotation:g}°" in note for rotation in in_full)
    scores = [partial.objective for partial in shown]
    assert scores == sorted(scores)


def test_a_refined_rotation_keeps_to_horns_down():
    log = generate_log(4, 190, sweep=10)
    setup = with_search(read_setup(), pitch=2)
    setup = with_line(setup, horns_down_above=5, horns_down_window=4)
    result = optimize(log, setup, draws=0)
    for rotation, _ in result.by_rotation:
        assert abs((rotation - log.shape.horns_down + 180) % 360 - 180) <= 4


def test_slopes_are_climbed_to_the_one_that_fits():
    """Two thirds of the log run straight, off the axis that its kinked end pulls up."""
    log = cylinder(112, 4500)
    log = replace(log, pith=np.outer(np.maximum(log.y - 3000, 0) * 0.022, (0, 1)))
    search = {"vertical_slope_steps": 4, "horizontal_slope_steps": 1}
    plank = product(95, 30, lengths=(3000,))
    setup = setup_of(plank, errors=SMALL_ERRORS, search=search)
    result = optimize(log, setup)
    level = optimize(log, with_search(setup, vertical_slope_steps=0))
    assert result.placement.slope == pytest.approx((0, 0), abs=0.0015)
    assert result.expected_value > level.expected_value + 3 * level.expected_stderr


@pytest.mark.slow
def test_stages_earn_as_much_as_every_rotation_in_full():
    """Judged on common draws that chose none of the patterns."""
    log, setup = (
        generate_log(31, 200),
        with_search(read_setup(), rotation_step=20, pitch=2),
    )
    results = [optimize(log, setup, draws=0)]
    results += [optimize(log, setup, rotation=r, draws=0) for r in range(0, 180, 20)]
    staged, *each = (
        with_expected_value(r, log, setup, 7, 400).expected_value for r in results
    )
    assert staged > 0.99 * max(each)
    assert staged > 1.02 * np.mean(each)


@pytest.mark.parametrize("valuation", ["stochastic", "vmap"])
def test_a_time_limit_covers_the_draws_and_still_gives_a_checked_pattern(valuation):
    log, setup = generate_log(3, 240), read_setup()
    result = optimize(log, setup, valuation=valuation, time_limit=0, threads=1)
    assert result.boards
    assert check_result(log, setup, result) == []
    assert (len(result.draws), result.proven, result.headroom) == (2, False, None)
    assert "time limit ended the search" in result.notes[0]
    assert "room for 2 of 200 draws" in result.notes[-1]


def test_the_number_of_draws_can_be_set_and_does_not_change_the_pattern():
    log, setup = cylinder(), setup_of(product(40, 100), errors=SawingErrors())
    none, few, many = (optimize(log, setup, draws=draws) for draws in (0, 7, 60))
    assert none.boards == few.boards == many.boards
    assert (none.expected_value, none.draws) == (None, ())
    assert few.draws == many.draws[:7]
    assert len(many.draws) == 60


def test_a_search_that_is_cut_short_has_a_pattern_whose_boards_all_fit():
    """Stopped where the second look starts, as a time limit might stop it."""
    log = generate_log(13, 205, sweep=14)
    setup = with_search(read_setup("mill"), rotation_step=20)
    setup = replace(setup, products=setup.products[:16] + setup.products[-32:])

    def stop(stage, _share):
        if stage.startswith("Looking again"):
            monitor.cancel()

    monitor = Monitor(stop)
    short = optimize(log, setup, time_limit=1e6, draws=0, monitor=monitor)
    short = with_expected_value(short, log, setup)
    assert short.expected_value > 0.93 * optimize(log, setup).expected_value
    assert short.objective == pytest.approx(short.expected_net_value, abs=1)

"""The search by expected value goes by stages, and keeps to a time limit."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from flo_core import Monitor, check_result, generate_log, optimize, read_setup
from flo_core.grading.draws import ErrorDraws, with_expected_value
from flo_core.maps.stochastic import StochasticMaps
from flo_core.model.line import SawingErrors
from flo_core.model.log import Log
from flo_core.model.pattern import Board, View
from flo_core.model.result import Result, may_replace
from flo_core.search.conclusion import CANCELLED, OUT_OF_TIME
from flo_core.search.referee import Referee
from flo_core.search.settle import Settled
from flo_core.search.staged.race import Race
from flo_core.search.staged.tuning import StageTuning
from flo_core.search.task import Task
from flo_core.support.notes import of_kind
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
    result = optimize(oval(72.5), setup)
    assert result.placement.rotation == 72.5
    in_full = [r for r, _ in result.by_rotation if r not in result.rough_rotations]
    assert {70, 72.5, 75} <= set(in_full)
    assert len(result.by_rotation) > len(result.rough_rotations) >= 31
    (note,) = of_kind(result.notes, "coverage")
    assert all(f"{rotation:g}°" in note for rotation in in_full)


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
    assert (len(result.draws), result.proven) == (2, False)
    assert "time limit ended the search" in result.notes[0]
    assert "room for 2 of 200 draws" in result.notes[-1]


def test_the_number_of_draws_can_be_set_and_does_not_change_the_pattern():
    log, setup = cylinder(), setup_of(product(40, 100), errors=SawingErrors())
    none, few, many = (optimize(log, setup, draws=draws) for draws in (0, 7, 60))
    assert none.boards == few.boards == many.boards
    assert (none.expected_value, none.draws) == (None, ())
    assert few.draws == many.draws[:7]
    assert len(many.draws) == 60


@pytest.fixture(scope="module")
def watched():
    """A search with an edger, a curve and money, and each result that it showed."""
    log = generate_log(13, 205, sweep=14)
    setup = with_search(read_setup("mill"), rotation_step=20)
    setup = replace(setup, products=setup.products[:16] + setup.products[-32:])
    shown = []
    result = optimize(log, setup, monitor=Monitor(None, shown.append))
    return log, setup, result, shown


def test_every_pattern_that_is_shown_is_whole(watched):
    log, setup, result, shown = watched
    assert [own.stage for own in (shown[0], result)] == ["first pattern", "race"]
    assert shown[-1].boards == result.boards
    for own in {own.boards: own for own in shown}.values():
        assert all(board.grade for board in own.boards)
        fresh = with_expected_value(own, log, setup)
        assert fresh.expected_value > 0.93 * result.expected_value


def test_each_figure_of_the_history_is_a_mean_of_draws_and_is_never_changed(watched):
    log, setup, result, shown = watched
    assert [own.objective for own in shown] == [score for _, score in result.history]
    assert tuple(own.stage for own in shown) == result.stages
    source = ErrorDraws(log, setup, is_choosing=True)
    batch = source.next_batch(StageTuning().showing_draws)
    gains = source.sell(shown[0].placement, shown[0].boards, batch).gains.sum(axis=1)
    net = gains.mean() + setup.money.chipped(log.shape.volume)
    assert shown[0].objective == pytest.approx(net, abs=0.01)
    assert result.bound is None


def test_a_cancelled_search_returns_the_pattern_on_show(watched):
    log, setup, _, shown = watched
    monitor = Monitor(None, lambda _: monitor.cancel())
    result = optimize(log, setup, monitor=monitor)
    assert (result.boards, result.objective) == (shown[0].boards, shown[0].objective)
    assert of_kind(result.notes, "cancelled")


def test_the_pattern_is_the_same_on_any_number_of_threads(watched):
    log, setup, result, _ = watched
    alone = optimize(log, setup, threads=1, draws=0)
    assert (alone.boards, alone.objective) == (result.boards, result.objective)


@pytest.mark.parametrize("has_edger", [False, True])
def test_the_race_is_won_by_what_earns_most_whatever_the_maps_say(has_edger):
    """Boards ever nearer to the bark fail ever more often, but claim more."""
    log, errors = cylinder(), SawingErrors(rotation=0, alignment=4)
    setup = setup_of(product(40, 100), errors=errors, re_edging=has_edger)
    task, placement = Task(log, setup, StochasticMaps(log, setup)), View(0)
    safe, risky, reckless = (
        Settled(log.shape.placement(placement), (Board("main", 0, -50, z, 100, 40),), z)
        for z in (20, 41, 46)
    )
    referee = Referee(task, Result(), Monitor())
    with ThreadPoolExecutor(2) as pool:
        race = Race(task, referee, pool, StageTuning())
        race.challenge(risky, "first pattern")
        race.challenge(reckless, "quick look")
        assert referee.best.boards[0].z == 41
        assert race.decide([reckless, risky, safe], "race")
    assert referee.best.boards[0].z == 20
    assert referee.best.objective == pytest.approx(1.6)
    assert referee.best.stages == ("first pattern", "race")


def test_an_unfinished_result_replaces_only_what_it_is_shown_to_beat(watched):
    *_, result, shown = watched
    first, last = (replace(own, notes=(CANCELLED,)) for own in (shown[0], shown[-1]))
    timed = replace(result, notes=(OUT_OF_TIME,))
    worse, better = (
        replace(timed, expected_net_value=result.expected_net_value + by)
        for by in (-0.1, 0.1)
    )
    lucky = replace(first, objective=result.expected_net_value + 1)
    assert not any(may_replace(own, result) for own in (first, lucky, worse))
    assert may_replace(better, result)
    assert may_replace(replace(worse, notes=()), result)
    assert may_replace(lucky, last)
    assert not may_replace(last, lucky)

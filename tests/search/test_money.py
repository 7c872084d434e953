"""With [money], a search maximises net value, and the volumes add up."""

import math
from dataclasses import replace

import numpy as np
import pytest

from flo_core import generate_log, optimize, read_result, read_setup, write_result
from flo_core.grading.draws import draw_sales
from flo_core.model.line import Line
from flo_core.model.money import Money
from flo_core.model.result import with_money
from flo_core.reports.balance import highest_log_cost, volume_balance
from flo_core.support.errors import InputError
from tests.builders import cylinder, product, setup_of, with_search

MONEY = Money("EUR", chips=45, sawdust=20, log_cost=80, board_cost=0.1)


def test_the_balance_of_a_cylinder_equals_closed_forms(tmp_path):
    """Two boards of 52 × 104, a kerf of 3 apart, are all that a 160 mm log holds."""
    plank = product(50, 100, price=200, sawn_thickness=52, sawn_width=104)
    setup = replace(setup_of(plank, kerf=3), money=MONEY)
    result = optimize(cylinder(160), setup)
    log, boards = math.pi * 0.08**2 * 4, 2 * 0.052 * 0.104 * 4
    sawdust = 2 * 0.055 * 0.107 * 4 - boards
    chips = log - boards - sawdust
    assert volume_balance(result) == pytest.approx(
        (0.04, boards - 0.04, sawdust, chips), rel=2e-4
    )
    assert sum(volume_balance(result)) == pytest.approx(result.volumes.log)
    net = 8 + 45 * chips + 20 * sawdust - 80 * log - 0.2
    assert (result.value, result.net_value) == pytest.approx((8, net), rel=2e-4)
    assert (result.objective, result.bound) == pytest.approx((net, net), rel=2e-4)
    assert result.proven

    highest = replace(MONEY, log_cost=highest_log_cost(result, setup))
    even = optimize(cylinder(160), replace(setup, money=highest))
    assert even.net_value == pytest.approx(0, abs=1e-9)
    write_result(result, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == result


def test_a_board_that_is_worth_less_than_its_chips_is_not_sawn():
    setup = setup_of(product(50, 100, price=200), product(20, 60, "side", price=50))
    log = cylinder(220)
    without, counted = optimize(log, setup), optimize(log, replace(setup, money=MONEY))
    assert {board.cut for board in without.boards} > {"main"}
    assert {board.cut for board in counted.boards} == {"main"}
    assert (without.volumes, without.net_value) == (None, None)

    dear_chips = replace(setup, money=replace(MONEY, chips=300))
    chipped = optimize(log, dear_chips)
    assert chipped.boards == ()
    assert chipped.net_value == pytest.approx(220 * log.shape.volume)
    assert "chips" in chipped.notes[0]


@pytest.mark.parametrize("method", ["exact", "heuristic"])
def test_no_pattern_that_was_found_without_money_nets_more(method):
    plain = with_search(read_setup(), rotation_step=90)
    setup, log = replace(plain, money=MONEY), generate_log(11, 270)
    options = {"valuation": "vmap", "method": method, "draws": 0}
    options |= {} if method == "exact" else {"evaluations": 300}
    best = optimize(log, setup, **options)
    other = with_money(optimize(log, plain, **options), setup, log.shape.volume)
    assert best.net_value >= other.net_value + (0.01 if method == "exact" else 0)
    assert best.objective == pytest.approx(best.net_value)


def test_expected_net_value_is_the_mean_of_each_draw_s_balance():
    setup = replace(with_search(read_setup(), rotation_step=180, pitch=2), money=MONEY)
    log = generate_log(11, 270)
    result = optimize(log, setup, draws=20)
    sales = draw_sales(log, setup, result.placement, result.boards, draws=20)
    nets = []
    for row in sales.sold:
        sold = [
            (b, sales.offers[n])
            for b, n in zip(result.boards, row, strict=True)
            if n >= 0
        ]
        boards = [
            replace(b, length=offer.length, value=offer.value) for b, offer in sold
        ]
        nets.append(
            with_money(
                replace(result, boards=boards), setup, log.shape.volume
            ).net_value
        )
    assert result.draws == pytest.approx(nets, abs=1e-5)
    assert result.expected_net_value == pytest.approx(np.mean(nets))
    assert result.expected_value == pytest.approx(sales.values.sum(axis=1).mean())


def test_a_negative_price_and_a_radius_of_0_are_refused():
    with pytest.raises(InputError, match="chips: must be at least 0"):
        Money(chips=-1)
    with pytest.raises(
        InputError, match=r"least_curve_radius: .* is in m.* leave it out"
    ):
        Line(least_curve_radius=0)

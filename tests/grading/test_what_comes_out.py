"""A result's list, output and errors are true of what the line makes."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import check_result, generate_log, optimize, read_setup
from flo_core.grading.as_made import boards_as_made
from flo_core.grading.draws import draw_sales, with_expected_value
from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.pattern import Board, View
from flo_core.model.result import Result, with_money
from flo_core.reports.summary import summary_text
from flo_core.support.notes import of_kind
from tests.builders import cylinder, product, setup_of, with_line, with_search

NO_ERRORS = SawingErrors(0, 0, 0, 100, 0, 0)
LOG = generate_log(5, 230, sweep=6)
MILL = with_search(read_setup("mill"), pitch=2)
LINES = {
    "mill": MILL,
    "no edger": with_line(MILL, edger=False, re_edging=False),
    "two boards a cut": with_line(MILL, boards_per_side_cut=2, nested_side_cuts=True),
    "inches": with_line(with_search(read_setup("american"), pitch=2), re_edging=True),
}


@pytest.fixture(scope="module", params=LINES)
def sawn(request):
    setup = LINES[request.param]
    return setup, optimize(LOG, setup, rotation=30, draws=60, valuation="stochastic")


def test_without_errors_the_output_is_the_list(sawn):
    setup, result = sawn
    exact = with_expected_value(result, LOG, replace(setup, errors=NO_ERRORS), draws=3)
    listed = with_money(Result(result.boards), setup, LOG.shape.volume)
    assert exact.expected_value == pytest.approx(result.value, rel=1e-12)
    assert exact.expected_net_value == pytest.approx(result.net_value, rel=1e-9)
    assert exact.expected_rips == result.rips
    assert [vars(row) for row in exact.output] == [
        pytest.approx(vars(row)) for row in listed.output
    ]
    assert vars(exact.expected_volumes) == pytest.approx(vars(result.volumes))
    assert [(f.board, f.width, f.grade, f.share) for f in exact.fates] == [
        (n, b.width, b.grade, 1) for n, b in enumerate(result.boards)
    ]


def test_the_output_adds_up_to_the_leading_figure(sawn):
    setup, result = sawn
    money, volumes = setup.money, result.expected_volumes
    value = sum(row.value for row in result.output)
    assert value == pytest.approx(result.expected_value)
    assert sum(f.share * f.value for f in result.fates) == pytest.approx(value)
    net_value = value + money.chips * volumes.chips + money.sawdust * volumes.sawdust
    net_value -= (
        money.log_cost * LOG.shape.volume + money.rip_cost * result.expected_rips
    )
    net_value -= money.board_cost * sum(row.pieces for row in result.output)
    assert net_value == pytest.approx(result.expected_net_value)


def test_a_result_survives_its_file_and_passes_the_checker(sawn):
    setup, result = sawn
    again = result_from_table(result_to_table(result))
    assert (again.boards, again.output, again.fates) == (
        result.boards,
        result.output,
        result.fates,
    )
    assert [(n.kind, n.level) for n in again.notes] == [
        (getattr(n, "kind", "general"), getattr(n, "level", "info"))
        for n in result.notes
    ]
    assert check_result(LOG, setup, again) == []


def ripping(rip_cost):
    """In a circle of 200 mm, wood 40 to 80 mm above the centre is 120 mm wide."""
    products = (product(40, 150, price=100), product(40, 110, "side", price=100))
    setup = setup_of(*products, re_edging=True)
    setup = replace(setup, money=Money(rip_cost=rip_cost))
    log = cylinder(200)
    placement = log.shape.placement(View(0))
    boards = boards_as_made(log, setup, placement, [Board("main", 0, -75, 40, 150, 40)])
    return log, setup, with_money(Result(boards, placement), setup, log.shape.volume)


def test_a_rip_keeps_the_sawn_board_and_sells_the_strip_less_its_cost():
    log, setup, result = ripping(rip_cost=0.25)
    (board,) = result.boards
    assert (board.x, board.dx, board.rip[1], board.width) == (-75, 150, 110, 110)
    assert -60 <= board.rip[0] <= -50
    strip = 0.040 * 0.110 * board.length / 1000
    assert result.volumes.boards == pytest.approx(strip)
    assert result.net_value == pytest.approx(100 * strip - 0.25)
    assert check_result(log, setup, result) == []


def test_a_rip_that_costs_more_than_it_earns_is_not_made():
    *_, result = ripping(rip_cost=5)
    assert [(board.rip, board.grade) for board in result.boards] == [(None, "")]


@pytest.mark.parametrize(
    ("rip", "fault"),
    [
        ((-75, 110), "does not make grade"),
        ((-30, 110), "does not lie in it"),
        ((-55, 100), "no product is sawn"),
    ],
)
def test_the_checker_holds_a_rip_to_its_board_and_its_wood(rip, fault):
    log, setup, result = ripping(rip_cost=0)
    wrong = replace(result, boards=(replace(result.boards[0], rip=rip),))
    assert fault in " ".join(check_result(log, setup, wrong))
    unable = with_line(setup, re_edging=False)
    assert "cannot do" in " ".join(check_result(log, unable, result))


def test_a_proof_on_a_line_that_rips_says_what_it_covers():
    log, setup, _ = ripping(rip_cost=0)
    result = optimize(log, with_search(setup, rotation_step=180))
    assert result.proven
    assert of_kind(result.notes, "proof-scope")
    assert summary_text(result).endswith("before edging")


def test_nothing_is_proven_where_the_edger_beats_the_search():
    """Only a rip can make the dearer size, as the line has no side cuts."""
    products = (product(40, 150, price=100), product(40, 110, "side", price=300))
    no_sides = {"vertical_cuts": (0, 0), "horizontal_cuts": (0, 0)}
    result = optimize(cylinder(200), setup_of(*products, re_edging=True, **no_sides))
    assert result.rips == len(result.boards) == 3
    assert result.value == pytest.approx(result.objective * 2.2, rel=1e-5)
    assert (result.proven, result.bound) == (False, None)
    assert of_kind(result.notes, "proof-scope")


def test_few_draws_give_no_error(sawn):
    setup, result = sawn
    few = with_expected_value(result, LOG, setup, draws=29)
    assert (few.expected_stderr, few.expected_net_stderr) == (None, None)
    assert "±" not in summary_text(few, setup)
    assert of_kind(few.notes, "few-draws")
    enough = with_expected_value(few, LOG, setup, draws=30)
    assert enough.expected_stderr > 0
    assert not of_kind(enough.notes, "few-draws")


@pytest.mark.slow
@pytest.mark.parametrize("sawn", ["mill", "no edger"], indirect=True)
def test_two_standard_errors_cover_the_truth_19_times_in_20(sawn):
    setup, result = sawn
    gains = draw_sales(LOG, setup, result.placement, result.boards, 99, 2000).gains
    truth = gains.sum(axis=1).mean() + setup.money.chipped(LOG.shape.volume)
    runs = [with_expected_value(result, LOG, setup, seed, 30) for seed in range(60)]
    misses = np.array(
        [(r.expected_net_value - truth) / r.expected_net_stderr for r in runs]
    )
    assert np.mean(abs(misses) < 2) >= 0.85
    assert 0.75 < misses.std() < 1.35

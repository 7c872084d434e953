"""Plans that are judged in logs, against hand calculation and against fresh logs."""

import json
from dataclasses import replace

import numpy as np
import pytest

from flo_core import generate_log, read_plan, read_products, write_log, write_setup
from flo_core.cli.main import main
from flo_core.grading.draws import draw_sales
from flo_core.io.inputs import list_logs
from flo_core.maps.class_maps import fixed_view
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.plan import Order, YardLogs
from flo_core.model.plan.yard import yard_piles
from flo_core.studies.libraries.from_logs import library_from_logs
from flo_core.studies.libraries.look_alikes import log_mark
from flo_core.studies.libraries.survey import Workers, survey_logs
from flo_core.studies.planning.class_sample import sample_class
from flo_core.studies.planning.planning import make_plan
from flo_core.support.monitor import Monitor
from flo_core.support.notes import of_kind
from tests.builders import cylinder, peg, product, setup_of, with_line
from tests.studies.test_plan import assert_adds_up

ROUGH = {"pitch": 2}


def cylinders(diameter, count=24, **how):
    return [
        replace(cylinder(diameter, gap=200, **how), id=str(n)) for n in range(count)
    ]


def planned(setup, yard, orders, logs, **how):
    plan = make_plan(setup, yard, orders, logs=logs, processes=1, **how)
    assert_adds_up(plan)
    return plan


def test_one_price_list_trims_every_board_alike():
    """3 m must pay 4/3 of the price to beat 4 m, and then all 150 boards are cut so."""
    setup = setup_of(product(60, 80, lengths=(3000, 4000)), search=ROUGH)
    orders = [Order(60, 80, 1.44, length=3000)]
    plan = planned(setup, [YardLogs(104, 4000, 150)], orders, cylinders(104))
    (delivery,) = plan.deliveries
    assert (delivery.volume, delivery.spare) == pytest.approx((1.44, 50 * 0.0144))
    assert (delivery.volume_stderr, delivery.risk, delivery.reason) == (0, 0, "")
    prices = {own.lengths: own.price for own in plan.prices}
    assert prices[3000,] > 400 / 3 > prices[4000,] == 100
    assert plan.totals.revenue == pytest.approx(150 * 1.44)


@pytest.mark.quick
def test_an_order_that_needs_a_rip_pays_for_it():
    """The block must be 80 wide, so each 60 × 50 is ripped from it, at 0.1 a rip."""
    products = (product(60, 80), product(60, 50, "side", price=20))
    setup = setup_of(*products, search=ROUGH, re_edging=True)
    setup = replace(setup, money=Money(rip_cost=0.1))
    yard = [YardLogs(104, 4000, 100)]
    plan = planned(setup, yard, [Order(60, 50, 0.6)], cylinders(104))
    (board,) = plan.sawings[0].pattern.boards
    assert (board.dx, board.width, board.rip[1], board.chance) == (80, 50, 50, 1)
    assert plan.deliveries[0].volume == pytest.approx(0.6)
    assert plan.totals.profit == pytest.approx(100 * (0.012 * 20 - 0.1))
    assert planned(setup, yard, [], cylinders(104)).prices == setup.products


def test_an_order_without_a_reserve_says_that_it_may_fall_short():
    """Half the logs make grade A: the order is as likely to be missed as met."""
    grades = {"A": Grade(face_knot=5, edge_knot=5), "B": Grade()}
    products = (product(60, 80), product(60, 80, grade="B", price=40))
    setup = setup_of(*products, grades=grades, search=ROUGH)
    knotty = cylinders(102, 32, knots=(peg(0, 2000, 20),))
    logs = [
        log for pair in zip(cylinders(102, 32), knotty, strict=True) for log in pair
    ]
    yard = [YardLogs(102, 4000, 1000, cost_per_log=2)]
    tight, easy = (
        planned(setup, yard, [Order(60, 80, volume, "A")], logs) for volume in (9, 3)
    )
    assert tight.deliveries[0].risk > 0.15
    assert tight.deliveries[0].reason
    # The error of a share of a half, in 32 logs and in the yard's 1,000.
    relative = tight.deliveries[0].volume_stderr / tight.deliveries[0].volume
    assert relative == pytest.approx((1 / 31 + 1 / 1000) ** 0.5, rel=0.3)
    # Each log is sawn at a loss, so those beyond the 313 needed are a reserve.
    assert 330 < easy.totals.logs < 650


def test_a_yard_without_large_ends_tapers_as_its_logs_do():
    """Its volume and cost are those of the logs, and not of their small ends."""
    setup = replace(setup_of(product(50, 100), search=ROUGH), money=Money(log_cost=10))
    logs = [generate_log(seed, 145, 4000, "spruce") for seed in range(24)]
    rows = [YardLogs(log.shape.small_end_diameter, 4000) for log in logs]
    plan = planned(setup, rows, [], logs)
    real = sum(log.shape.volume for log in logs)
    assert sum(row.volume() for row in rows) < 0.85 * real
    assert plan.totals.log_volume == pytest.approx(real, rel=0.05)
    assert plan.totals.cost == pytest.approx(10 * plan.totals.log_volume)
    assert plan.is_of_yard(own.log_class for own in yard_piles(setup, rows))
    assert not plan.is_of_yard(own.log_class for own in yard_piles(setup, rows[1:]))


def test_the_loss_is_chips_and_its_boards_are_still_handled():
    """By hand, and alike in logs and in the circle: a tenth of each board is lost."""
    money = Money("EUR", chips=20, sawdust=10, board_cost=0.1)
    setup = replace(setup_of(product(60, 80), search=ROUGH, loss=10), money=money)
    yard, orders = [YardLogs(104, 4000, 10, 104)], [Order(60, 80, 1)]
    log, dust, sold = np.pi * 0.052**2 * 4, 0.064 * 0.084 * 4 - 0.0192, 0.9 * 0.0192
    net = 100 * sold + 10 * dust + 20 * (log - sold - dust) - 0.1
    for logs in (cylinders(104), None):
        plan = planned(setup, yard, orders, logs)
        assert plan.deliveries[0].volume == pytest.approx(10 * sold)
        assert plan.totals.profit == pytest.approx(10 * net)


def test_long_logs_are_cut_to_the_length_of_the_yard():
    setup = setup_of(product(60, 80, lengths=(3000, 4000)), search=ROUGH)
    plan = planned(setup, [YardLogs(104, 3200, 10)], [], cylinders(104))
    assert plan.sawings[0].basis == "logs"
    assert plan.sawings[0].output[0].lengths == ((3000, pytest.approx(3)),)


@pytest.mark.slow
@pytest.mark.parametrize("has_edger", [True, False])
def test_deliveries_hold_in_fresh_logs(has_edger):
    """The draws' own code saws other logs at the plan's prices, and gets as much."""
    sizes = (("main", 40, 100), ("main", 40, 80), ("side", 20, 80), ("side", 20, 60))
    setup = setup_of(
        *(
            product(t, w, role, price=w + 100, lengths=(1500, 2000))
            for role, t, w in sizes
        ),
        search=ROUGH,
        errors=SawingErrors(),
        edger=has_edger,
        re_edging=has_edger,
    )
    given, fresh = (
        [generate_log(first + n, 151 + n % 8, 2100, "spruce") for n in range(40)]
        for first in (0, 100)
    )
    orders = [Order(20, 60, 1.5), Order(40, 80, 2, length=1500)]
    plan = planned(setup, [YardLogs(150, 2100, 400)], orders, given)
    assert plan.has_own_prices
    made = np.zeros(2)
    line = replace(setup, products=plan.prices)
    for sawing in plan.sawings:
        for seed, log in enumerate(fresh):
            lie = log.shape.placement(fixed_view(log, line))
            sales = draw_sales(log, line, lie, sawing.pattern.boards, seed, draws=2)
            for offer in (sales.offers[n] for n in sales.sold.ravel() if n >= 0):
                size = (offer.product.thickness, offer.product.width)
                volume = size[0] * size[1] * offer.length * 1e-9 * sawing.logs / 80
                made += volume * np.array(
                    [size == (20, 60), size == (40, 80) and offer.length == 1500]
                )
    for delivery, real in zip(plan.deliveries, made, strict=True):
        promised = delivery.volume + delivery.spare
        error = promised * delivery.volume_stderr / delivery.volume
        assert 0 < error < 0.3 * promised
        assert real == pytest.approx(promised, abs=3 * error)


def test_a_library_gives_classes_and_logs_but_its_choosers_never_judge():
    setup = setup_of(product(50, 100), product(40, 60, price=50), search=ROUGH)
    logs = cylinders(116, 32)
    library = library_from_logs(setup, logs, limits=[112], alternatives=0, processes=1)
    yard = [YardLogs(116, 4000, 100)]
    plan = planned(setup, yard, [Order(40, 60, 0.192)], None, library=library)
    assert {(s.diameter, s.basis) for s in plan.sawings} == {(112, "generated")}
    assert (plan.totals.shortfall, plan.bound) == (0, None)
    assert not plan.is_outdated_by(replace(library, name="renamed"))
    assert plan.is_outdated_by(replace(library, entries=()))

    survey = survey_logs(setup, list_logs(logs), Workers(processes=1), print)
    sample = sample_class(yard_piles(setup, yard, library)[0], 1, survey, library, 0)
    choosing, judging = ({log_mark(log.build()) for log in own} for own in sample[1:])
    assert len(judging) == 16
    assert judging.isdisjoint({*choosing, *library.entries[0].logs.marks})


@pytest.mark.parametrize("stage", ["Making the maps", "Judging the plan"])
def test_a_cancelled_plan_claims_no_errors(stage):
    monitor = Monitor(lambda now, _: now.startswith(stage) and monitor.cancel())
    setup = setup_of(product(60, 80), search=ROUGH)
    yard, orders = [YardLogs(104, 4000, 10)], [Order(60, 80, 0.1)]
    plan = planned(setup, yard, orders, cylinders(104), monitor=monitor)
    assert of_kind(plan.notes, "unjudged" if plan.sawings else "time-limit")
    assert bool(plan.sawings) == (stage == "Judging the plan")
    assert plan.deliveries[0].volume_stderr is None


@pytest.mark.quick
def test_the_command_hands_over_its_prices(tmp_path, monkeypatch, capsys):
    """With ``--logs`` and an edger; the table reads back as the plan's own prices."""
    monkeypatch.chdir(tmp_path)
    sides = (product(20, 80, "side"), product(20, 50, "side", price=30))
    setup = with_line(setup_of(product(60, 100), *sides, search=ROUGH), edger=True)
    write_setup(setup, "mill.toml")
    write_log(cylinder(145, gap=200), "log.json")
    (tmp_path / "yard.csv").write_text("diameter,length,logs\n145,4000,50")
    (tmp_path / "orders.csv").write_text("thickness,width,volume\n20,50,0.3\n60,100,9")
    words = "plan yard.csv --orders orders.csv --logs log.json --setup mill.toml"
    words += " --processes 1 --output plan.json --json"
    assert main(words.split()) == 0
    table = json.loads(capsys.readouterr().out)
    assert all("volume_stderr" in delivery for delivery in table["deliveries"])
    assert [own["shortfall"] > 0 for own in table["deliveries"]] == [False, True]

    assert main(["plan", "plan.json", "--prices", "prices.csv"]) == 0
    out = capsys.readouterr().out
    assert "Orders met: 1 of 2" in out
    assert "Give these to the edger and trimmer" in out
    assert read_products("prices.csv")[0] == read_plan("plan.json").prices
    assert main(["products", "prices.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == table["prices"]
    assert main([*words.split(), "--prices", "orders.csv"]) == 2

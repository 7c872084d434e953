"""Production plans against hand calculation and a plan over all patterns."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from flo_core.grading.checkers.ideal_checker import broken_limits, check_ideal
from flo_core.icpp.library import build_library
from flo_core.icpp.solve import best_patterns
from flo_core.io.formats.setup_file import read_setup
from flo_core.io.tables.yard_and_orders import read_yard
from flo_core.model.grade import Grade
from flo_core.model.money import Money
from flo_core.model.plan import LogClass, Order, YardLogs, sort_into_classes
from flo_core.studies.libraries.simulation import simulate_library
from flo_core.studies.planning.planning import make_plan
from flo_core.support.monitor import Monitor
from tests.builders import cylinder, peg, product, setup_of, with_line
from tests.conftest import MEASURED

ONE_BOARD = setup_of(product(60, 80))  # 0.0192 m³, worth 1.92, from a 100 mm log
MAINS = setup_of(
    product(50, 100), product(30, 120, price=70), product(40, 60, price=50)
)


def pile(diameter, logs, cost=0, length=4000):
    return LogClass(diameter, ((length, logs),), 0.04, cost)


def as_version_1(library):
    """Such a library recorded nothing of its logs, so a plan has only its output."""
    return replace(library, log_figures=())


def assert_adds_up(plan):
    """No class is overdrawn, every pattern holds, and all output is accounted for."""
    for use in plan.classes:
        own = [s for s in plan.sawings if s.diameter == use.log_class.diameter]
        assert sum(sawing.logs for sawing in own) == use.sawn <= use.log_class.logs
    for sawing in plan.sawings:
        pattern = sawing.pattern
        assert not check_ideal(
            plan.setup, sawing.diameter, pattern.boards, pattern.kind
        )
    delivered = sum(delivery.volume for delivery in plan.deliveries)
    assert plan.totals.board_volume == pytest.approx(delivered + plan.totals.surplus)


def test_orders_are_met_at_a_loss_from_the_cheaper_logs():
    """1 m³ takes 53 boards: all 40 cheap logs, then 13 dear ones."""
    yard = [pile(100, 40, cost=2), pile(110, 100, cost=3)]
    plan = make_plan(ONE_BOARD, yard, [Order(60, 80, 1)], surplus_share=0)
    assert [use.sawn for use in plan.classes] == [40, 13]
    assert [use.marginal_worth for use in plan.classes] == pytest.approx([1, 0])
    assert plan.totals.profit == pytest.approx(100 - 80 - 39)
    assert plan.totals.surplus == pytest.approx(53 * 0.0192 - 1)
    assert_adds_up(plan)


def test_shortfall_has_a_reason_and_a_marginal_worth():
    """Each order that fails says why, and one more log is worth its own profit."""
    setup = setup_of(
        product(60, 80), product(100, 200), product(30, 40, lengths=[5000])
    )
    sizes = ((60, 80), (100, 200), (30, 40), (61, 80))
    plan = make_plan(setup, [pile(100, 10, cost=0.5)], [Order(*s, 1) for s in sizes])
    assert [d.volume for d in plan.deliveries] == pytest.approx([0.192, 0, 0, 0])
    causes = ("all 10 logs", "needs 224 mm", "5000 mm", "nearest is 60 × 80")
    assert all(c in d.reason for c, d in zip(causes, plan.deliveries, strict=True))
    assert plan.classes[0].marginal_worth == pytest.approx(1.92 - 0.5)
    assert plan.classes[0].marginal_delivery == pytest.approx(0.0192)


@pytest.mark.parametrize("seed", range(4))
def test_generated_patterns_match_all_patterns(seed):
    """The profit is that of a linear program over every possible pattern."""
    rng = random.Random(seed)
    yard = [
        pile(d, rng.randint(3000, 9000), rng.uniform(1, 4)) for d in (130, 150, 165)
    ]
    orders = [Order(30, 120, rng.uniform(20, 90)), Order(40, 60, rng.uniform(50, 150))]
    columns, profits = [], []
    for c, own in enumerate(yard):
        every = best_patterns(MAINS, own.diameter, 100)
        assert len(every) < 100
        for result in every:
            made = Counter((b.thickness, b.width) for b in result.boards)
            volumes = [
                made[o.thickness, o.width] * o.thickness * o.width * 4e-6
                for o in orders
            ]
            columns.append([*(np.arange(3) == c), *(-v for v in volumes)])
            profits.append(0.5 * 4 * result.value - own.cost)
    limits = [own.logs for own in yard] + [-order.volume for order in orders]
    best = -linprog(-np.array(profits), np.transpose(columns), limits).fun
    best += 0.5 * (70 * orders[0].volume + 50 * orders[1].volume)
    plan = make_plan(MAINS, yard, orders, surplus_share=0.5)
    assert plan.totals.shortfall == 0
    assert best - 1e-3 * abs(best) - 5 <= plan.totals.profit <= best + 1e-3
    assert plan.bound >= best - 1e-3
    assert_adds_up(plan)


def test_marginal_worth_is_the_gain_from_more_logs():
    """Adding 1,000 logs adds 1,000 times the marginal worth, short or not."""
    for volume in (50, 5000):
        orders = [Order(40, 60, volume)]
        plans = [make_plan(MAINS, [pile(150, n, 1)], orders) for n in (5000, 6000)]
        gain = plans[1].totals.profit - plans[0].totals.profit
        assert plans[0].classes[0].marginal_worth == pytest.approx(
            gain / 1000, rel=0.01
        )


def test_new_patterns_deliver_what_the_library_cannot():
    """A size that no best pattern holds is delivered only with generated patterns."""
    library = build_library(MAINS, [115])
    yard = [pile(115, 500)]
    orders = [Order(40, 60, 2)]
    fixed = make_plan(MAINS, yard, orders, library=library, new_patterns=False)
    assert fixed.totals.shortfall == 2
    assert "No allowed pattern" in fixed.deliveries[0].reason
    assert make_plan(MAINS, yard, orders, library=library).totals.shortfall == 0


def test_a_library_without_logs_gives_its_simulated_output():
    """If half the boards make grade A, an order for it takes twice the logs."""
    grades = {"A": Grade(face_knot=5, edge_knot=5), "B": Grade()}
    setup = setup_of(
        product(60, 80), product(60, 80, grade="B", price=40), grades=grades
    )
    logs = [cylinder(101), cylinder(101, knots=(peg(0, 2000, 20),))]
    library = as_version_1(simulate_library(build_library(setup, [100]), logs).library)
    yard, orders = [pile(100, 1000, cost=5)], [Order(60, 80, 1.92, "A")]
    ideal, real = (
        make_plan(setup, yard, orders, library=own) for own in (None, library)
    )
    assert (ideal.totals.logs, real.totals.logs) == (100, 200)
    assert [sawing.basis for sawing in real.sawings] == ["simulated"]
    assert [(s.grade, round(s.volume, 6)) for s in real.surplus] == [("B", 1.92)]
    assert real.prices == setup.products
    assert real.deliveries[0].volume_stderr is None


def test_lengths_are_trimmed_at_their_own_prices():
    """Logs too short for a product give none of it, and each length keeps its price."""
    setup = setup_of(product(60, 80), product(60, 80, price=50, lengths=[3000]))
    rows = [YardLogs(109, 4500, 10), YardLogs(118, 3500, 10), YardLogs(125, 2000, 10)]
    plan = make_plan(setup, sort_into_classes(rows, bark=4))
    assert [(u.log_class.diameter, u.sawn) for u in plan.classes] == [
        (100, 10),
        (110, 10),
        (120, 0),
    ]
    assert plan.totals.revenue == pytest.approx(10 * 1.92 + 10 * 0.72)


@pytest.mark.parametrize("stage", ["Meeting the orders", "Raising the profit"])
def test_cancelled_plan_is_still_a_plan(stage):
    """Cancelling at once, or later, gives a plan that adds up and says so."""
    monitor = Monitor(lambda now, _: now == stage and monitor.cancel())
    yard = [pile(150, 500), pile(200, 500)]
    plan = make_plan(MAINS, yard, [Order(40, 60, 2)], monitor=monitor)
    assert plan.notes[0].kind == "time-limit"
    assert_adds_up(plan)


def test_real_yard(cases):
    """The 4,397 harvested logs are planned within the yard, and the orders are met."""
    if not (path := MEASURED / "harvester-logs.csv").exists():
        pytest.skip("the measured yard is not beside this checkout")
    setup = read_setup(cases / "icpp-s4.toml")
    classes = sort_into_classes(read_yard(path, cost=30)[0], bark=10)
    orders = [Order(p.thickness, p.width, 40) for p in setup.products[::30]]
    plan = make_plan(setup, classes, orders, surplus_share=0.8)
    assert sum(own.logs for own in classes) == 4397
    assert plan.totals.shortfall == 0
    assert plan.totals.profit == pytest.approx(plan.bound, rel=0.01)
    assert_adds_up(plan)


def test_an_order_may_name_a_length():
    """1.44 m³ at 3 m takes 100 boards, cut short from logs that could give 4 m."""
    setup = setup_of(product(60, 80, lengths=(3000, 4000)))
    orders = [Order(60, 80, 1.44, length=3000), Order(60, 80, 1, length=3300)]
    plan = make_plan(setup, [pile(100, 150)], orders)
    assert plan.deliveries[0].volume == pytest.approx(1.44)
    assert plan.totals.surplus == pytest.approx(50 * 0.0192)
    assert "not sold at this length; the nearest is 3000" in plan.deliveries[1].reason
    assert_adds_up(plan)


def test_least_run():
    """A small order gets a whole run, and a class too small for one is left."""
    yard = [pile(150, 500), pile(165, 30)]
    orders = [Order(40, 60, 0.1)]
    free, held = (make_plan(MAINS, yard, orders, least_run=n) for n in (1, 50))
    assert min(sawing.logs for sawing in free.sawings) < 50
    assert min(sawing.logs for sawing in held.sawings) == 50
    assert (held.totals.shortfall, held.totals.logs) == (0, 500)
    assert_adds_up(held)


def test_money_counts_chips_sawdust_and_costs():
    """One board a log, by hand: 64 × 84 mm leave the log, and the rest is chips."""
    money = Money("EUR", chips=20, sawdust=10, log_cost=30, board_cost=0.1)
    rows = [YardLogs(100, 4000, 10)]
    plan = make_plan(replace(ONE_BOARD, money=money), rows)
    log, taken = np.pi * 0.05**2 * 4, 0.064 * 0.084 * 4
    net = 1.92 + 20 * (log - taken) + 10 * (taken - 0.0192) - 30 * log - 0.1
    assert plan.totals.chips == pytest.approx(10 * (log - taken))
    assert plan.totals.profit == pytest.approx(10 * net)
    assert plan.bound == pytest.approx(10 * net, rel=1e-3)
    assert plan.classes[0].marginal_worth == pytest.approx(net)


def test_within_the_line():
    """By default a note names the broken limit. Asked to, the plan breaks none."""
    setup = with_line(MAINS, centre_cut=True)
    free, held = (
        make_plan(setup, [pile(125, 9)], within_line=w) for w in (False, True)
    )
    assert "pattern 1: beyond 'Saw through the centre'" in free.notes[0]
    assert held.sawings
    assert not any(broken_limits(setup, s.pattern.boards) for s in held.sawings)
    assert_adds_up(held)

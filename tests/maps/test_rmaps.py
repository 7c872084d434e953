"""R-Maps against closed forms, and their valuation against exact maps and boards."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.checkers.checker import check_result
from flo_core.maps.estimates.rmap_values import RuleValueMaps
from flo_core.maps.estimates.rmaps import RuleMaps
from flo_core.maps.interface import Lattice
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.grade import Grade, KnotCount
from flo_core.model.money import Money
from flo_core.model.pattern import Board, View
from flo_core.model.rules import KnotCluster
from flo_core.search.optimizer import optimize
from flo_core.synthetic import generate_log
from tests.builders import cylinder, peg, product, setup_of, with_search

LATTICE = Lattice(1.0, 130)


def test_wood_and_heartwood_lengths_in_a_cone():
    """With 10 mm of taper a metre, each mm further out costs 200 mm of length."""
    cone = cylinder(200, taper=10)
    maps = RuleMaps(replace(cone, heartwood=cone.outline - 40), View(30), LATTICE)
    radius = np.hypot(LATTICE.positions[:, None], LATTICE.positions)
    for lengths, top in ((maps.wood, 120), (maps.heartwood, 80)):
        assert lengths == pytest.approx(np.clip(200 * (top - radius), 0, 4000), abs=12)


def test_pith_is_shared_out_where_it_lies():
    """A pith 10 mm towards +x lies towards -z once the pattern is turned by 90°."""
    log, angles = cylinder(), np.radians(np.arange(360))
    radii = np.sqrt(100**2 - (10 * np.sin(angles)) ** 2) - 10 * np.cos(angles)
    log = replace(
        log, pith=log.pith + np.array([10, 0]), outline=log.outline * 0 + radii
    )
    pith = RuleMaps(log, View(90), LATTICE).pith
    assert pith[LATTICE.cell(0), LATTICE.cell(-10)] == pytest.approx(4000)
    assert pith.sum() == pytest.approx(4000)


def test_knots_are_counted_by_size_and_by_deadness():
    """Pegs of 12 and 25 mm cross a horizontal plane; the second is dead from z = 60."""
    log = cylinder(knots=(peg(-20.5, 500, 12), peg(30.5, 900, 25, dead_from=60)))
    maps = RuleMaps(log, View(0), LATTICE)
    columns = [LATTICE.cell(x) for x in (-21, -20, 30, 31)]

    def counts(z, *rule):
        return maps.knots(0, *rule).reached[columns, LATTICE.cell(z)].tolist()

    assert counts(30, 10) == [0, 1, 1, 2]
    assert counts(30, 20) == [0, 0, 0, 1]
    assert counts(-30, 10) == counts(30, 10, True) == [0, 0, 0, 0]
    assert counts(80, 10, True) == [0, 0, 0, 1]
    # A vertical plane 10.5 mm from the large peg's axis cuts it 13.6 mm wide.
    beside = LATTICE.cell(20)
    assert maps.knots(1, 13).reached[beside, -1] == 1
    assert maps.knots(1, 14).reached[beside, -1] == 0


@pytest.mark.parametrize(
    ("measure", "first_spoilt"), [("section", None), ("mean", -22), ("across", -40)]
)
def test_a_spike_knot_counts_by_the_grades_measure(measure, first_spoilt):
    """A face along a 12 mm peg shows its mark from z = -6 on, and may show 30 mm.

    Across, a 64.5 mm face has too much once it ends past 24; by the mean, past 42.
    """
    grade = Grade(face_knot=30, knot_measure=measure)
    setup = setup_of(product(20, 64.5, role="side"), grades={"A": grade})
    maps = RuleValueMaps(cylinder(300, knots=(peg(0, 500, 12),)), setup).at(View(0))
    spoilt = [
        z for z in range(-60, 40) if not maps.value(Board("left", 0, 0, z, 20, 64.5))
    ]
    assert spoilt == ([] if first_spoilt is None else list(range(first_spoilt, 40)))


def test_cells_hold_the_gain_over_chips():
    """Without kerf, a board of 0.016 m³ at 100 displaces chips at 40, and costs 0.5."""
    setup = replace(
        setup_of(product(40, 100), kerf=0), money=Money(chips=40, board_cost=0.5)
    )
    maps = RuleValueMaps(cylinder(), setup).at(View(0))
    assert maps.value(Board("main", 0, -50, 0, 100, 40)) == pytest.approx(0.46)


@pytest.mark.parametrize(
    ("rules", "least"),
    [
        ({"wane_width": 10, "wane_depth": 5}, 0.97),
        ({"wane_width": 20, "wane_length": 10}, 0.95),
        ({"face_wane": 20, "edge_wane": 10}, 0.95),
        ({"face_knot": 36, "edge_knot": 22, "knot_measure": "across"}, 0.95),
        ({"face_knot": 25, "edge_knot": 20, "knot_measure": "mean"}, 0.95),
        ({"heartwood": 80}, 0.95),
        ({"pith_free": True}, 0.85),
        ({"pith_length": 500}, 0.9),
        ({"face_knot": 22, "edge_knot": 18}, 0.7),
        ({"face_dead_knot": 14, "edge_dead_knot": 14}, 0.7),
        ({"knot_counts": (KnotCount(6, above=10, on="all"),)}, 0.7),
    ],
)
@pytest.mark.parametrize("size", [(30, 70), (30.4, 69.5)])
def test_each_rule_forbids_much_the_same_cells_as_exact_maps(rules, least, size):
    """Of the cells that a rule changes on either map, most change on both."""
    log, view = generate_log(901, 280, species="pine"), View(20, (0.002, 0))
    products = (product(*size), product(*size, role="side"))
    changed = []
    for valuation in (ExactMaps, RuleValueMaps):
        plain, ruled = (
            valuation(log, setup_of(*products, grades={"A": grade})).at(view)
            for grade in (Grade(), Grade(**rules))
        )
        flat, upright = plain.flat != ruled.flat, plain.upright != ruled.upright
        changed.append(np.append(flat, upright))
    assert changed[0].sum() > 500
    overlap = 2 * (changed[0] & changed[1]).sum() / np.sum(changed)
    assert overlap > least - 0.1 * (size[0] % 1 > 0)


def test_a_board_in_the_taper_gets_the_length_that_fits():
    """The far corners lie 104.4 mm out, so there is wood for 3,120 mm."""
    setup = setup_of(product(20, 60, lengths=(3000, 3300, 4000)))
    maps = RuleValueMaps(cylinder(200, taper=10), setup).at(View(0))
    assert maps.value(Board("main", 0, -30, 80, 60, 20)) == pytest.approx(0.36)
    assert maps.value(Board("main", 0, -30, 0, 60, 20)) == pytest.approx(0.48)


def test_unseen_rules_are_named_and_still_enforced():
    """Splits cross the whole log, which the maps miss and virtual boards do not."""
    splits = np.array([[y, -99, 1, 99, 1] for y in range(0, 4001, 20)], float)
    strict = Grade(
        split_length=0,
        knot_counts=(KnotCount(2, per="metre"),),
        knot_clusters=(KnotCluster(50),),
    )
    setup = setup_of(
        product(120, 130, grade="Fine", price=200),
        product(120, 130, grade="Any"),
        grades={"Fine": strict, "Any": Grade()},
        least_curve_radius=50,
    )
    result = optimize(cylinder(splits=splits), setup, valuation="rmap")
    assert [board.grade for board in result.boards] == ["Any"]
    notes = " ".join(result.notes)
    assert "cannot see split_length (grade Fine)" in notes
    assert "cannot see knot_counts per metre (grade Fine)" in notes
    assert "cannot see knot_clusters (grade Fine)" in notes
    assert "cannot follow a curve" in notes


def test_a_search_on_rmaps_is_sound_and_claims_no_proof(knotty_log, case_setup):
    """Its pattern passes the checker, and comes near the optimum but not over it."""
    setup = with_search(case_setup, rotation_step=90)
    result, best = (optimize(knotty_log, setup, valuation=v) for v in ("rmap", "vmap"))
    assert check_result(knotty_log, setup, result) == []
    assert 0.7 * best.value < result.value <= best.value + 1e-9
    assert (result.proven, result.bound) == (False, None)


def test_named_maps_are_those_that_the_rules_read():
    """Faces of flat boards are horizontal; this log has no heartwood to show."""
    setup = setup_of(product(30, 70), grades={"A": Grade(face_dead_knot="10%+5")})
    maps = RuleValueMaps(cylinder(), setup)
    named = maps.named(View(0))
    assert list(named)[2:] == ["Dead knots over 12 mm, counted from the left"]
    assert {m.shape for m in named.values()} == {(maps.lattice.size,) * 2}

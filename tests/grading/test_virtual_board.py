"""Each rule against a figure worked out by hand, on a 100 × 40 board in a cylinder."""

import math
from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading import rules
from flo_core.grading.explaining.unrolled import unroll
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.sweep import exact
from flo_core.model.grade import RULES, Grade
from flo_core.model.log import Knot
from flo_core.model.pattern import Board, Placement, View
from flo_core.model.rules import KnotCluster, KnotCount
from tests.builders import cylinder, peg, product, setup_of
from tests.rule_cases import RULE_CASES, fluted_log, setup_with

AS_IN_FILE = Placement(0, (0, 0))


def saw(log, grade, x=-50, z=20, lengths=(4000,)):
    setup = setup_of(product(40, 100, lengths=lengths), grades={"A": grade})
    return VirtualBoard(log, setup, AS_IN_FILE, Board("main", 0, x, z, 100, 40))


def failures(*arguments, **where):
    """By rule, (measured, limit)."""
    board = saw(*arguments, **where)
    found = board.verdict(board.offers[0]).failures
    assert (board.value == 0) == bool(found)
    return {failure.rule: (failure.measured, failure.limit) for failure in found}


def test_wane_width_and_depth():
    """The top face at z = 90 has wood to x = ±43.6; the edges have it to z = 86.6."""
    log = cylinder(200)
    assert failures(log, Grade(wane_width=6.5, wane_depth=3.5), z=50) == {}
    assert failures(log, Grade(wane_width="6%"), z=50) == {
        "wane_width": pytest.approx((6.5, 6))
    }
    assert failures(log, Grade(wane_depth=3), z=50) == {
        "wane_depth": pytest.approx((3.4, 3))
    }
    assert failures(log, Grade(), z=50) == {"wane_width": pytest.approx((6.5, 0))}
    assert failures(log, Grade(wane_depth=500), z=50) == {}


def test_wane_length_and_trimming():
    """The corner is 105 mm out, which this cone reaches for its first 3,000 mm."""
    cone, z = cylinder(200, taper=10, gap=10), math.sqrt(105**2 - 50**2) - 40 - 0.01
    loose = Grade(wane_width=30, wane_length=20)
    assert failures(cone, loose, z=z) == {
        "wane_length": pytest.approx((25, 20), abs=0.2)
    }
    trimmed = saw(cone, Grade(), z=z, lengths=(2700, 3000, 3300)).graded()
    assert (trimmed.y, trimmed.length, trimmed.value) == (0, 3000, pytest.approx(1.2))


def test_trim_ends_between_distant_slices_are_checked():
    """With a slice at each end only, no trim may pass just because it holds none."""
    cone = cylinder(200, taper=10, gap=4000)
    assert saw(cone, Grade(), z=60, lengths=(1000,)).graded().y == 0
    assert saw(cone, Grade(), z=60, lengths=(2000,)).value == 0


def test_knot_size_is_clipped_to_the_surface():
    """A 30 mm knot centred 5 mm outside the face shows 10 mm, and grazes the edge."""
    log = cylinder(300, knots=(peg(55, 2000, 30),))
    assert failures(log, Grade(face_knot=9.9)) == {
        "face_knot": pytest.approx((10, 9.9))
    }
    assert failures(log, Grade(face_knot="5%+5")) == {}
    expected = (2 * math.sqrt(15**2 - 5**2), 20)
    assert failures(log, Grade(edge_knot="50%")) == {
        "edge_knot": pytest.approx(expected)
    }


def test_slanting_knot_is_measured_by_its_widest_circle():
    """At 45° its outline on the face is 28 mm wide, but no one circle exceeds 20."""
    knot = Knot(np.array([[-60, 500, 0, 20], [60, 500, 120, 20]]))
    size, _ = failures(cylinder(300, knots=(knot,)), Grade(face_knot=5))["face_knot"]
    assert size == pytest.approx(20)


ROUND = peg(0, 2000, 20)
# Its axis runs in the top face's plane, from x = -30 to 30, and its ends are round.
SPIKE = Knot(np.array([[-30, 2000, 60, 14], [30, 2000, 60, 14]]))
# At 45° through the arris at (50, 60), its mark is an ellipse 20 √2 mm across.
ARRIS = Knot(np.array([[30, 2000, 40, 20], [100, 2000, 110, 20]]))


@pytest.mark.parametrize(
    ("knot", "section", "across"),
    [(ROUND, 20, 20), (SPIKE, 14, 74), (ARRIS, 10 * math.sqrt(2), 10 * math.sqrt(2))],
)
def test_each_measure_of_a_round_a_spike_and_an_arris_knot(knot, section, across):
    """On the arris, half of the ellipse shows, and one circle covers all of that."""
    log = cylinder(300, knots=(knot,))
    expected = {"section": section, "across": across, "mean": (section + across) / 2}
    for measure, size in expected.items():
        grade = Grade(face_knot=5, knot_measure=measure)
        assert failures(log, grade)["face_knot"] == pytest.approx((size, 5))
        top = unroll(saw(log, grade).defects, measure)[0]
        assert [drawn.size for drawn in top.knot_sizes] == pytest.approx([size])
        counted = Grade(knot_counts=[KnotCount(0, 30)], knot_measure=measure)
        assert bool(failures(log, counted)) == (size > 30)


def test_a_whole_mark_counts_in_a_trim_that_holds_any_of_it():
    """The knot thickens from y = 2,990 to 3,090, and the board ends at 3,000."""
    knot = Knot(np.array([[-30, 2990, 60, 2], [30, 3090, 60, 22]]))
    log = cylinder(300, length=3000, knots=(knot,))

    def size(measure):
        grade = Grade(face_knot=1, knot_measure=measure)
        return failures(log, grade, lengths=(3000,))["face_knot"][0]

    assert (size("section"), size("across"), size("mean")) == pytest.approx((4, 72, 47))


def test_knot_clusters():
    """20 and 15 mm lie 150 mm apart; a dead 12 mm lies 100 mm further on."""
    knots = (peg(0, 1000, 20), peg(30, 1150, 15), peg(-20, 1250, 12, dead_from=0))
    log = cylinder(300, knots=knots)

    def summed(*rule, **more):
        grade = Grade(knot_clusters=[KnotCluster(*rule, **more)])
        return failures(log, grade).get("knot_clusters")

    assert summed(34) == pytest.approx((35, 34))
    assert summed("35%") is None
    assert summed(26, within=149) == pytest.approx((27, 26))
    assert summed(40, within=250) == pytest.approx((47, 40))
    assert summed(10, within=250, dead=True) == pytest.approx((12, 10))
    assert summed(0, on="edge") is None


def test_wane_summed_over_both_corners():
    """The top face at z = 90 lacks 6.4 mm at each corner, and each edge 3.4 mm."""
    log, bare = cylinder(200), 100 - 2 * math.sqrt(100**2 - 90**2)
    assert failures(log, Grade(face_wane="13%", edge_wane=3.5), z=50) == {}
    assert failures(log, Grade(face_wane=12, wane_width=7), z=50) == {
        "face_wane": pytest.approx((bare, 12), abs=0.02)
    }
    assert failures(log, Grade(edge_wane=3), z=50) == {
        "edge_wane": pytest.approx((3.4, 3), abs=0.02)
    }


def test_wane_length_alone_allows_wane_for_that_length():
    cone, z = cylinder(200, taper=10, gap=10), math.sqrt(105**2 - 50**2) - 40 - 0.01
    assert failures(cone, Grade(wane_length=26), z=z) == {}
    assert set(failures(cone, Grade(wane_length=24), z=z)) == {"wane_length"}


def test_every_rule_has_a_case_and_names_itself_when_it_fails():
    """So the tests of maps and draws, which take these cases, cover every rule."""
    log, rng, named = fluted_log(), np.random.default_rng(0), set()
    placement = log.shape.placement(View(37))
    for grade in RULE_CASES.values():
        setup = setup_with(grade)
        for x, z in rng.uniform((-140, -130), (40, 90), (12, 2)):
            board = VirtualBoard(log, setup, placement, Board("main", 0, x, z, 100, 40))
            own = {f.rule for f in board.verdict(board.offers[0]).failures}
            assert own <= {*grade.rules, "wane_width", "wane_depth"}
            named |= own
    assert named == set(RULES)


def test_a_rule_that_is_not_known_raises(monkeypatch):
    monkeypatch.delitem(rules._CHECKS, "pith_free")
    monkeypatch.setattr(exact, "SWEPT_RULES", exact.SWEPT_RULES - {"pith_free"})
    grade = Grade(pith_free=True)
    with pytest.raises(NotImplementedError, match=r"Virtual boards .* pith_free"):
        saw(cylinder(), grade).graded()
    with pytest.raises(NotImplementedError, match=r"V-Maps .* pith_free"):
        exact.ExactMaps(cylinder(), setup_with(grade))


def test_only_the_dead_part_is_a_dead_knot():
    """Dead from z = 66, the first dead sphere meets the face at z = 60 in 16 mm."""
    log = cylinder(300, knots=(peg(0, 2000, 20, dead_from=66),))
    assert failures(log, Grade(face_dead_knot=12)) == {
        "face_dead_knot": pytest.approx((16, 12))
    }
    assert failures(log, Grade(face_dead_knot=12), z=10) == {}


def test_trimming_cuts_a_knot_off():
    log = cylinder(300, knots=(peg(0, 450, 30),))
    board = saw(log, Grade(face_knot=20), lengths=(3300, 3600, 4000))
    assert (board.graded().y, board.graded().length) == (500, 3300)
    rejections = board.rejections()
    assert [verdict.offer.length for verdict in rejections] == [4000, 3600]
    (failure,) = rejections[0].failures
    assert (failure.knots, failure.stretch) == ((0,), (450, 450))
    assert failure.text == "A knot shows 30 mm on the bottom face; the limit is 20 mm."


def test_knot_counts():
    """Five knots over 10 mm, three of them within a metre, and one of those dead."""
    knots = [peg(0, y, 15) for y in (100, 1500, 2500, 3900)]
    log = cylinder(300, knots=(*knots, peg(20, 2000, 15, 0), peg(-20, 2000, 8)))

    def counted(*rule, **more):
        return failures(log, Grade(knot_counts=(KnotCount(*rule, **more),))).get(
            "knot_counts"
        )

    assert counted(4, 10) == (5, 4)
    assert counted(5, 10) is None
    assert counted(2, 10, per="metre") == (3, 2)
    assert counted(3, 0, per="metre") == (4, 3)
    assert counted(0, 10, dead=True) == (1, 0)
    assert counted(0, on="edge") is None


def test_heartwood_share():
    """A heart of radius 50 covers a chord of the bottom face only."""
    log = cylinder(300)
    log = replace(log, heartwood=log.outline / 3)
    share = 100 * 2 * math.sqrt(50**2 - 20**2) / 280
    assert failures(log, Grade(heartwood=33)) == {
        "heartwood": pytest.approx((share, 33), abs=0.01)
    }
    assert failures(log, Grade(heartwood=32)) == {}


def test_pith_rules():
    """The pith rises 10 mm a metre from z = 0, through the bottom face at z = 20."""
    log = cylinder(300, gap=10)
    log = replace(log, pith=np.outer(log.y / 100, (0, 1)))
    shows = failures(log, Grade(pith_length=400))
    assert shows == {"pith_length": pytest.approx((510, 400))}
    assert failures(log, Grade(pith_free=True)) == {
        "pith_free": pytest.approx((1995, 0))
    }
    assert saw(log, Grade(pith_free=True), lengths=(2000,)).graded().y == 0


def test_split_length_counts_each_slice_once():
    splits = [[y, x, 0, x, 30] for y in range(1000, 1400, 20) for x in (-10, 10)]
    log = cylinder(300, splits=splits)
    assert failures(log, Grade(split_length=300)) == {
        "split_length": pytest.approx((400, 300))
    }
    assert failures(log, Grade(split_length=0), z=35) == {}


def test_best_product_may_be_short_and_of_a_better_grade():
    """3 m of grade A at 170 beats 4 m of grade B at 100. Nominal sizes are paid for."""
    sawn = {"sawn_thickness": 42.4, "sawn_width": 103.5, "lengths": (3000, 4000)}
    products = (
        product(40, 100, price=170, **sawn),
        product(40, 100, grade="B", **sawn),
    )
    setup = setup_of(*products, grades={"A": Grade(face_knot=10), "B": Grade()})
    log = cylinder(300, knots=(peg(0, 3500, 30),))
    board = Board("main", 0, -50, 20, 103.5, 42.4)
    graded = VirtualBoard(log, setup, AS_IN_FILE, board).graded()
    assert (graded.grade, graded.value) == ("A", pytest.approx(170 * 0.04 * 0.1 * 3))

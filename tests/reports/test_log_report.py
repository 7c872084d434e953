"""What is said and drawn of one log, against figures worked out by hand.

A cylinder of 110 mm and 4 m holds 0.038 m³. Its one board of 60 × 80 mm is sawn at
62 × 82, which is 0.020336 m³, of which 0.0192 are paid for. Its kerfs take 0.002368.
"""

import math
from dataclasses import replace

import pytest

from flo_core import Money, optimize, solve_icpp
from flo_core.reports import balance, log_text
from flo_core.reports.outlines import end_outlines, outlines_reach
from flo_core.reports.picture import end_view
from flo_core.reports.summary import claim_text, summary_text
from flo_core.support.units import METRIC, Units
from tests.builders import cylinder, peg, product, setup_of
from tests.reports.reading import texts_of

LOG = cylinder(110, knots=(peg(0, 1000, 10),))
SETUP = replace(
    setup_of(product(60, 80, sawn_thickness=62, sawn_width=82)),
    money=Money("EUR", chips=10, sawdust=5, log_cost=30),
)


@pytest.fixture(scope="module")
def result():
    return optimize(LOG, SETUP)


def test_the_wood_and_the_highest_cost(result):
    """Chips of 0.0153 m³ and sawdust bring 0.165, so the log brings 2.085."""
    assert balance.money_lines(result, SETUP) == [
        "Of the log's 0.038 m³: boards 50.5%, oversize for drying 3.0%, sawdust 6.2%,"
        " chips 40.3%.",
        "The mill could pay up to 54.85 EUR/m³ for this log.",
    ]
    assert balance.grade_mix_text(result, SETUP) == "By grade: A 100.0%."
    assert summary_text(result).startswith(
        "1 board, net value 0.94 EUR, value 1.92 EUR;"
    )


def test_recovery_in_both_units(result):
    assert log_text.size_text(LOG, METRIC).endswith("4000 mm long, 0.038 m³")
    assert log_text.recovery_lines(LOG, result, METRIC)[0].startswith(
        "Recovery 50.5%: 0.019 m³"
    )
    # 8.14 board feet from 1.342 ft³. The Doyle rule gives a log of 4 inches nothing.
    boards, factors = log_text.recovery_lines(LOG, result, Units("inches"))
    assert "8.1 bd ft" in boards
    assert factors.startswith("Recovery factor 6.06 bd ft/ft³.")
    assert "Doyle" not in factors


def test_a_gap_is_stated_with_its_bound(result):
    plain = replace(result, volumes=None, net_value=None, objective=1.92)
    unproven = replace(plain, proven=False, bound=2.4)
    assert claim_text(unproven) == "at most 2.40 EUR at 180° and 1 mm, a gap of 20.0%"
    assert claim_text(replace(unproven, bound=None)) == "no bound"


def test_the_turn_and_the_curve(result):
    placement = replace(result.placement, rotation=270, bow=-40)
    assert "turn the log 90° anticlockwise" in log_text.turn_text(placement, LOG)
    # 4000² / (8 × 40) mm.
    assert log_text.curve_text(placement, LOG, METRIC).endswith(
        "40 mm downwards, a radius of 50 m."
    )


def test_the_ends_are_drawn_at_their_true_size(result):
    centred = replace(result.placement, origin=(0, 0))
    large, small = ends = end_outlines(cylinder(110, taper=10), centred)
    for outline, radius in ((large, 75), (small, 55)):
        assert [math.hypot(*corner) for corner in outline] == pytest.approx(
            [radius] * 48, abs=0.1
        )
    assert outlines_reach(ends) == 75


def test_a_picture_names_its_figure_and_its_boards(result):
    shown = " ".join(texts_of(end_view(result, SETUP, LOG)))
    assert "Net value: 0.94 EUR" in shown
    assert "Grade A" in shown
    ideal = " ".join(texts_of(end_view(solve_icpp(SETUP, 110), SETUP)))
    assert "Ideal pattern for 110 mm" in ideal
    assert "value 0.480 EUR" in ideal

"""Stochastic V-Maps against closed forms and against plain Monte Carlo."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from flo_core import generate_log, optimize, read_setup
from flo_core.grading.draws import draw_sales, with_expected_value
from flo_core.grading.knot_errors import KnotErrors
from flo_core.maps.stochastic import StochasticMaps
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.pattern import Board, View
from flo_core.model.product import Section, section_extent
from tests.builders import cylinder, peg, product, setup_of, with_line, with_search
from tests.rule_cases import RULE_CASES, fluted_log, setup_with

NO_ERRORS = SawingErrors(0, 0, 0, 100, 0, 0)


@pytest.fixture(scope="module")
def log():
    return generate_log(43, diameter=250, species="spruce")


def sample_boards(maps, count, seed):
    rng, at = np.random.default_rng(seed), maps.lattice.positions
    places = rng.choice(np.argwhere(maps.flat > 0), count)
    sections = [maps.sections[s] for s, _, _ in places]
    return [
        Board(
            "main" if s.role == "main" else "top", 0, at[i], at[j], s.width, s.thickness
        )
        for s, (_, i, j) in zip(sections, places, strict=True)
    ]


@pytest.mark.parametrize(("knot_draws", "launches"), [(1, 25), (8, 200)])
def test_fast_maps_agree_with_plain_monte_carlo(log, knot_draws, launches):
    """Cells are unbiased, and as near to the truth as so many launches a cell are."""
    setup, view = with_search(read_setup(), knot_draws=knot_draws), View(40)
    maps = StochasticMaps(log, setup, seed=1).at(view)
    boards = sample_boards(maps, 30, seed=2)
    draws = draw_sales(log, setup, log.shape.placement(view), boards, draws=600).values
    errors = np.array([maps.value(board) for board in boards]) - draws.mean(axis=0)
    sampling_variance = draws.var(axis=0) * (1 / launches + 1 / len(draws))
    assert (errors**2).sum() < 1.3 * sampling_variance.sum()
    assert abs(errors.sum()) < 0.02 * draws.mean(axis=0).sum()


def test_without_errors_the_maps_are_the_nominal_ones(log):
    """This also shows that dropping the stricter grades admits the same boards."""
    setup = replace(read_setup(), errors=NO_ERRORS)
    nominal, stochastic = (
        kind(log, setup).at(View(15)) for kind in (ExactMaps, StochasticMaps)
    )
    np.testing.assert_allclose(stochastic.flat, nominal.flat, rtol=1e-5)
    np.testing.assert_allclose(stochastic.upright, nominal.upright, rtol=1e-5)


@pytest.mark.parametrize("rule", RULE_CASES)
def test_the_maps_see_each_rule(rule):
    """Without errors they are the nominal maps, whichever grade admits the most.

    If the rule were hidden from the ranking of grades, the tested grade would seem to
    allow every board of the plain one, and would take their cells away.
    """
    tested, log = RULE_CASES[rule], fluted_log()
    waney = ("wane_width", "wane_depth")
    plain = Grade(**{key: "50%" for key in waney if tested.limits("wane")})
    setup = setup_with(tested, plain, errors=NO_ERRORS, search={"pitch": 3})
    nominal = ExactMaps(log, setup).at(View(15))
    stochastic = StochasticMaps(log, setup).at(View(15))
    only_tested = replace(setup, products=setup.products[::2])
    assert (ExactMaps(log, only_tested).at(View(15)).flat < nominal.flat).any()
    # The mask may miss a board with sound corners and a hollow between them.
    differs = ~np.isclose(stochastic.flat, nominal.flat, rtol=1e-5)
    assert differs.sum() <= 0.005 * np.count_nonzero(nominal.flat)


def knot_case(knot, grade, **errors):
    """The expected share of a board's value, by the maps and by draws."""
    errors = replace(NO_ERRORS, **errors)
    setup = setup_of(
        product(40, 100), grades={"A": grade}, errors=errors, search={"knot_draws": 20}
    )
    log, board = cylinder(400, knots=(knot,)), Board("main", 0, -50, 60, 100, 40)
    draws = draw_sales(
        log, setup, log.shape.placement(View(0)), [board], draws=1500
    ).values
    return StochasticMaps(log, setup).at(View(0)).value(board) / 1.6, draws.mean() / 1.6


@pytest.mark.parametrize(
    ("knot", "grade", "errors", "expected"),
    [
        (peg(0, 900, 19), Grade(face_knot=20), {"knot_diameter": 2}, ndtr(0.5)),
        (
            peg(0, 900, 4, 110),
            Grade(face_dead_knot=0),
            {"dead_knot_border": 10},
            ndtr(0.8),
        ),
        (peg(60.5, 900, 15), Grade(face_knot=0), {"alignment": 4}, ndtr(0.75)),
        # The top corner is 111.8 mm out at 63.4°; 55 mm from the axis it is at 60.5°.
        (peg(57, 900, 4), Grade(face_knot=0), {"rotation": 3}, ndtr(2.9 / 3)),
    ],
)
def test_each_error_alone_matches_a_normal_probability(knot, grade, errors, expected):
    in_maps, in_draws = knot_case(knot, grade, **errors)
    assert in_draws == pytest.approx(expected, abs=0.03)
    # Angles are 2.5° apart, which is coarse where no alignment error smooths them.
    assert in_maps == pytest.approx(expected, abs=0.1 if "rotation" in errors else 0.03)


def test_knots_change_length_and_go_missing():
    """A straight knot of 150 mm, drawn many times."""
    errors = replace(NO_ERRORS, knot_length=5, knot_detection=90)
    knots = KnotErrors(cylinder(knots=(peg(0, 9, 20),)), errors)
    rng = np.random.default_rng(0)
    draws = [knots.draw(rng).knots.ends for _ in range(2000)]
    tips = [ends[-1, 1, 2] for ends in draws if len(ends)]
    assert len(tips) / len(draws) == pytest.approx(0.9, abs=0.02)
    assert (np.mean(tips), np.std(tips)) == pytest.approx((150, 5), abs=0.3)


def test_knots_that_the_scanner_missed_are_added_and_cost_value(log):
    """A scan that lacks 20% of the real knots holds four for each one that it lacks."""
    errors = replace(NO_ERRORS, missed_knots=20)
    knots, rng = KnotErrors(log, errors), np.random.default_rng(0)
    counts = [len(np.unique(knots.draw(rng).knots.knot)) for _ in range(200)]
    assert np.mean(counts) == pytest.approx(len(log.knots) / 0.8, rel=0.01)

    setup = with_search(read_setup(), rotation_step=180, pitch=2)
    sure = optimize(log, replace(setup, errors=NO_ERRORS))
    missing = with_expected_value(sure, log, replace(setup, errors=errors))
    assert max(missing.draws) <= sure.value + 1e-6
    assert missing.expected_value < sure.value - 5 * missing.expected_stderr


@pytest.mark.parametrize("cut", ["main", "left"])
def test_the_maps_allow_for_an_edger_as_the_draws_count_it(log, cut):
    """Near the bark, where the edger saves most."""
    setup = with_search(read_setup(), knot_draws=4)
    edged, view = with_line(setup, edger=True, re_edging=True), View(40)
    plain_maps, maps = (StochasticMaps(log, own).at(view) for own in (setup, edged))
    upright = cut == "left"
    section = Section("side", 17, 95) if upright else Section("main", 32, 180)
    gains = maps.of(section, upright) - plain_maps.of(section, upright)
    cells = np.argwhere(gains > 0.6 * gains.max())
    at, extent = maps.lattice.positions, section_extent(section, upright)
    boards = [
        Board(cut, n, at[i], at[j], *extent)
        for n, (i, j) in enumerate(cells[:: len(cells) // 12])
    ]
    drawn = draw_sales(log, edged, log.shape.placement(view), boards).values.mean(
        axis=0
    )
    assert sum(map(maps.value, boards)) == pytest.approx(drawn.sum(), rel=0.08)
    assert sum(map(plain_maps.value, boards)) < 0.8 * drawn.sum()


def test_expected_value_is_the_default_and_repeats(log):
    setup = with_search(read_setup(), rotation_step=45)
    first, again, other = (optimize(log, setup, seed=seed) for seed in (1, 1, 2))
    assert first.run["valuation"] == "stochastic"
    assert (first.boards, first.draws) == (again.boards, again.draws)
    assert first.draws != other.draws
    assert not first.proven
    assert first.expected_value == pytest.approx(np.mean(first.draws))
    assert first.expected_value == pytest.approx(first.objective, rel=0.04)


def test_stochastic_optimum_earns_more_under_errors(measured_log, case_setup):
    """On the measured log, by at least 6%."""
    nominal = with_expected_value(
        optimize(measured_log, case_setup), measured_log, case_setup
    )
    robust = optimize(measured_log, case_setup, valuation="stochastic")
    assert robust.value < nominal.value
    assert robust.expected_value > 1.06 * nominal.expected_value

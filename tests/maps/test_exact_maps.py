"""The cells of exact V-Maps equal virtual boards."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.interface import Lattice
from flo_core.maps.layers import oriented_sections
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.grade import Grade, KnotCount
from flo_core.model.pattern import Board, View
from flo_core.model.rules import KNOT_MEASURES
from flo_core.support.errors import InputError
from tests.builders import cylinder, peg, product, setup_of, with_search
from tests.rule_cases import RULE_CASES, fluted_log, setup_with, tangled_case


def compare_cells(log, setup, view, samples, seed=0):
    """Compare cells where a map changes, which is where it could be wrong."""
    maps, rng = ExactMaps(log, setup).at(view), np.random.default_rng(seed)
    placement, at = log.shape.placement(view), maps.lattice.positions
    values = set()
    for section, upright in oriented_sections(setup):
        cells = maps.of(section, upright)
        changes = np.zeros(cells.shape, bool)
        for shift in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            changes |= cells != np.roll(cells, shift, (0, 1))
        places = rng.integers(0, len(cells), (samples // 3, 2))
        if changes.any():
            places = [*places, *rng.choice(np.argwhere(changes), samples)]
        extent = (section.width, section.thickness)[:: -1 if upright else 1]
        cut = "left" if upright else "main" if section.role == "main" else "top"
        for i, j in places:
            board = Board(cut, 0, at[i], at[j] + upright * maps.upright_lift, *extent)
            virtual = VirtualBoard(log, setup, placement, board)
            assert cells[i, j] == pytest.approx(virtual.value, rel=1e-6), board
            values.add(virtual.graded().grade)
    return values


@pytest.mark.parametrize("pitch", [1, 1.5])
@pytest.mark.parametrize("rule", RULE_CASES)
def test_each_rule_equals_virtual_boards(rule, pitch):
    """Sizes off the lattice, slopes and two words of trims; the rule must bite."""
    search = {"pitch": pitch, "horizontal_slope_steps": 1, "vertical_slope_steps": 1}
    setup = setup_with(RULE_CASES[rule], search=search)
    seen = compare_cells(fluted_log(), setup, View(37, (0.002, -0.001)), samples=50)
    assert seen == {"tested", "any", ""}


def test_a_bowed_view_equals_virtual_boards():
    """Flat boards follow the bow, and upright ones stay straight."""
    grade = Grade(wane_width=5, face_knot=16, pith_free=True, split_length=150)
    setup = setup_with(grade, least_curve_radius=40)
    seen = compare_cells(fluted_log(), setup, View(37, bow=21.3), samples=90)
    assert seen == {"tested", "any", ""}


def test_measured_log_equals_virtual_boards(measured_log, case_setup):
    """A real outline and real knots."""
    assert len(compare_cells(measured_log, case_setup, View(105), samples=60)) >= 4


@pytest.mark.parametrize("measure", KNOT_MEASURES)
def test_tangled_knots_equal_virtual_boards(measure):
    """Knots that bend, shrink, run along the log, or are single spheres."""
    log, setup = tangled_case(measure)
    assert compare_cells(log, setup, View(20), samples=500) == {"A", "B", "C", ""}


@pytest.mark.parametrize("measure", KNOT_MEASURES)
def test_round_figures_on_a_limit_agree(measure):
    """Boards exactly on a limit meet it, in maps and virtual boards alike."""
    splits = [[y, -40, 0, 40, 0] for y in range(0, 400, 20)]
    knots = (peg(10, 1000, 20), peg(-30, 3000, 12, dead_from=50), peg(40, 2000, 30))
    log = cylinder(250, knots=knots, splits=splits)
    grades = {
        "A": Grade(face_knot=20, edge_knot=10, face_dead_knot=6, pith_free=True),
        "B": Grade(
            pith_length=0, split_length=0, knot_counts=(KnotCount(1, per="metre"),)
        ),
    }
    products = [
        product(40, 80, "side", grade, price, (3000, 4000))
        for grade, price in (("A", 150), ("B", 100))
    ]
    grades = {name: replace(g, knot_measure=measure) for name, g in grades.items()}
    setup = setup_of(*products, grades=grades)
    for rotation in (0, 90):
        assert compare_cells(log, setup, View(rotation), samples=400) == {"A", "B", ""}


def test_lattice_holds_every_board(case_setup):
    """A wider lattice finds no further board."""
    setup = with_search(case_setup, pitch=2, horizontal_slope_steps=2)
    fitted, view = ExactMaps(fluted_log(), setup), View(70, (0.004, 0))
    wider = ExactMaps(fluted_log(), setup, Lattice(2.0, fitted.lattice.half + 20))
    assert np.count_nonzero(fitted.at(view).flat) > 0
    assert np.count_nonzero(fitted.at(view).flat) == np.count_nonzero(
        wider.at(view).flat
    )


def test_maps_too_large_are_refused(case_setup):
    """The refusal comes before any memory is taken, and names the setting."""
    with pytest.raises(InputError, match=r"\[search\]: pitch: .* GB"):
        ExactMaps(cylinder(900), with_search(case_setup, pitch=0.1))

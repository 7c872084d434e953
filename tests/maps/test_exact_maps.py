"""The cells of exact V-Maps equal virtual boards."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.virtual_board import VirtualBoard
from flo_core.maps.interface import Lattice
from flo_core.maps.layers import oriented_sections
from flo_core.maps.sweep.exact import ExactMaps
from flo_core.model.grade import Grade, KnotCount
from flo_core.model.log import Knot
from flo_core.model.pattern import Board, View
from flo_core.support.errors import InputError
from flo_core.synthetic import generate_log
from tests.builders import cylinder, moved, peg, product, setup_of, with_search

RULES = {
    "wane": Grade(wane_width=4.3, wane_depth="12%+1"),
    "wane width alone": Grade(wane_width=6),
    "wane length": Grade(wane_width=20, wane_depth=12, wane_length=25),
    "knots": Grade(face_knot="10%+9", edge_knot=14),
    "dead knots": Grade(face_dead_knot=9, edge_dead_knot=0),
    "count": Grade(knot_counts=(KnotCount(5, 8),)),
    "count per metre": Grade(knot_counts=(KnotCount(3, "5%", "all", "metre"),)),
    "dead count": Grade(knot_counts=(KnotCount(1, 4, "all", "metre", dead=True),)),
    "heartwood": Grade(heartwood=65),
    "pith length": Grade(pith_length=400),
    "pith free": Grade(pith_free=True),
    "splits": Grade(split_length=150),
}


@pytest.fixture(scope="module")
def fluted_log():
    """Far from convex, with every kind of defect, and nowhere near the origin."""
    log = generate_log(5, diameter=270, length=3700, species="spruce")
    angles = np.arange(log.outline.shape[1]) * 2 * np.pi / log.outline.shape[1]
    flutes = 1 + 0.1 * np.cos(7 * angles + log.y[:, None] / 2500)
    splits = [
        [y, x - arm, z - 20 + y / 40, x + 70, z + rise]
        for y, (x, z) in zip(log.y[:120], log.pith, strict=False)
        for arm, rise in ((60, 25), (10, -50))
    ]
    log = replace(
        log,
        outline=log.outline * flutes,
        heartwood=log.heartwood * flutes,
        splits=splits,
    )
    return moved(log, shift=(310, 55, -120), slope=(0.004, -0.002))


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
            board = Board(cut, 0, at[i], at[j], *extent)
            virtual = VirtualBoard(log, setup, placement, board)
            assert cells[i, j] == pytest.approx(virtual.value, rel=1e-6), board
            values.add(virtual.graded().grade)
    return values


@pytest.mark.parametrize("pitch", [1, 1.5])
@pytest.mark.parametrize("rule", RULES)
def test_each_rule_equals_virtual_boards(fluted_log, rule, pitch):
    """Sizes off the lattice, slopes and two words of trims; the rule must bite."""
    lengths = (2100, 2750, 3300, 3700)
    sizes = [(40, 100, "main", {}), (22, 75, "side", {"sawn_thickness": 23.4})]
    sizes.append((50, 50, "side", {"sawn_thickness": 52.4, "sawn_width": 52.4}))
    products = [
        product(t, w, role, grade, price, lengths, **sawn)
        for t, w, role, sawn in sizes
        for grade, price in (("tested", 300), ("any", 100))
    ]
    grades = {"tested": RULES[rule], "any": Grade(wane_width="50%")}
    search = {"pitch": pitch, "horizontal_slope_steps": 1, "vertical_slope_steps": 1}
    setup = setup_of(*products, grades=grades, search=search)
    seen = compare_cells(fluted_log, setup, View(37, (0.002, -0.001)), samples=90)
    assert seen == {"tested", "any", ""}


def test_measured_log_equals_virtual_boards(measured_log, case_setup):
    """A real outline and real knots."""
    assert len(compare_cells(measured_log, case_setup, View(105), samples=60)) >= 4


def test_tangled_knots_equal_virtual_boards():
    """Knots that bend, shrink, run along the log, or are single spheres."""
    rng = np.random.default_rng(3)
    knots = []
    for points in (1, 2, 3, 5) * 4:
        steps = rng.normal(0, (25, 90, 25), (points, 3))
        centres = np.cumsum(steps, axis=0) + np.array([0, rng.uniform(0, 3000), 0])
        path = np.column_stack([centres, rng.uniform(0, 40, points)])
        knots.append(Knot(path, rng.uniform(0, 150)))
    counts = (KnotCount(1, 6, "all", "metre"),)
    grades = {
        "A": Grade(face_knot=18, edge_dead_knot=7),
        "B": Grade(knot_counts=counts),
    }
    products = [
        product(30, 70, "side", grade, price, (900, 1500, 2400))
        for grade, price in (("A", 150), ("B", 100))
    ]
    log = cylinder(240, 3000, knots=tuple(knots))
    setup = setup_of(*products, grades=grades, search={"trim_step": 150})
    assert compare_cells(log, setup, View(20), samples=600) == {"A", "B", ""}


def test_round_figures_on_a_limit_agree():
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
    setup = setup_of(*products, grades=grades)
    for rotation in (0, 90):
        assert compare_cells(log, setup, View(rotation), samples=400) == {"A", "B", ""}


def test_lattice_holds_every_board(fluted_log, case_setup):
    """A wider lattice finds no further board."""
    setup = with_search(case_setup, pitch=2, horizontal_slope_steps=2)
    fitted, view = ExactMaps(fluted_log, setup), View(70, (0.004, 0))
    wider = ExactMaps(fluted_log, setup, Lattice(2.0, fitted.lattice.half + 20))
    assert np.count_nonzero(fitted.at(view).flat) > 0
    assert np.count_nonzero(fitted.at(view).flat) == np.count_nonzero(
        wider.at(view).flat
    )


def test_maps_too_large_are_refused(case_setup):
    """The refusal comes before any memory is taken, and names the setting."""
    with pytest.raises(InputError, match=r"\[search\]: pitch: .* GB"):
        ExactMaps(cylinder(900), with_search(case_setup, pitch=0.1))

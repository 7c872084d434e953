"""D-Maps against closed forms, and the network's inputs that are made of them."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.estimates.dmaps import DefectMaps
from flo_core.maps.estimates.network.inputs import LogInputs, needed_kinds
from flo_core.maps.interface import Lattice
from flo_core.model.log import Knot
from flo_core.model.pattern import View
from flo_core.model.product import Section
from flo_core.synthetic import generate_log
from tests.builders import cylinder, moved, peg

LATTICE = Lattice(4.0, 32)


def test_depths_in_a_cone_of_an_odd_length():
    """Each segment has the bark of its thin end, and the last one is short."""
    cone = cylinder(200, length=4500, taper=10)
    defects = DefectMaps(replace(cone, heartwood=cone.outline - 40), LATTICE)
    maps = defects.at(View(35))
    assert np.diff(defects.bounds).tolist() == [200] * 22 + [100]
    radius = np.hypot(LATTICE.positions[:, None], LATTICE.positions)
    bark = 100 + (4500 - defects.bounds[1:, None, None]) / 200
    assert maps["shape"] == pytest.approx(bark - radius, abs=0.01)
    assert maps["heartwood"][:-1] == pytest.approx(bark[:-1] - 39.5 - radius, abs=0.01)
    assert maps["pith"][:, 32, 32] == pytest.approx(np.diff(defects.bounds), abs=0.01)


def test_a_knot_shows_its_size_in_its_own_segment():
    """A 20 mm peg is 12 mm thick 8 mm from its axis; only its outer part is dead."""
    log = cylinder(knots=(peg(20, 500, 20, dead_from=60),))
    maps, cell = DefectMaps(log, LATTICE).at(View(0)), LATTICE.cell
    assert np.flatnonzero(maps["knots"].any(axis=(1, 2))).tolist() == [2]
    across = maps["knots"][2, [cell(20), cell(28), cell(32)], cell(40)]
    assert across == pytest.approx([20, 12, 0], abs=0.1)
    along = maps["dead knots"][2, cell(20), [cell(40), cell(80)]]
    assert along == pytest.approx([0, 20], abs=0.1)


def test_a_slope_moves_the_ends_opposite_ways():
    """At 10 mm a metre, the middles of the end segments are 19 mm off the axis."""
    maps = DefectMaps(cylinder(), LATTICE).at(View(50, (0.01, 0)))
    assert maps["shape"][[0, -1], LATTICE.cell(40), 32] == pytest.approx([79, 41])
    centres = maps["pith"].sum(axis=2) @ LATTICE.positions / 200
    assert centres[[0, -1]] == pytest.approx([19, -19], abs=0.05)


def test_inputs_do_not_depend_on_how_the_log_lies_in_its_file():
    """Turned, sheared and shifted, or with the top first, it is the same log."""
    log, setup = generate_log(902, 220, 4400), read_setup(None)

    def inputs(log, rotation):
        return LogInputs(log, setup, LATTICE).at(View(rotation)).maps

    elsewhere = moved(log, (300, 50, -80), radii_turned=10, slope=(0.03, -0.01))
    top_first = replace(
        log,
        y=-log.y[::-1],
        splits=None,
        knots=tuple(Knot(k.path * (1, -1, 1, 1), k.dead_from) for k in log.knots),
        **{key: getattr(log, key)[::-1] for key in ("pith", "outline", "heartwood")},
    )
    own = inputs(log, 10)
    assert abs(inputs(elsewhere, 40) - own).mean() < 0.002
    assert abs(inputs(top_first, 10) - own).mean() < 0.002
    assert abs(inputs(log, 40) - own).mean() > 0.1


def test_a_section_needs_only_the_kinds_that_its_rules_ask_about():
    """The bundled sections have the kinds of rule of the thesis' table 4.3."""
    setup = read_setup(None)
    needs = {t: needed_kinds(setup, [Section("main", t, 100)]) for t in (45, 37, 40)}
    assert needs == {
        45: ("shape", "knots"),
        37: ("shape", "knots", "heartwood"),
        40: ("shape", "knots", "dead knots", "pith"),
    }


def test_named_maps_can_be_drawn():
    """All are finite, so heartwood that was not measured is left out."""
    named = DefectMaps(cylinder(length=500), LATTICE).named(View(0))
    assert len(named) == 4 * (1 + 3)
    assert all(m.shape == (65, 65) and np.isfinite(m).all() for m in named.values())
    assert named["Length of pith, whole log"].sum() == pytest.approx(500)
    assert "Largest knot size, 400 to 500 mm" in named

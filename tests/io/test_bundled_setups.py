"""What the bundled setups promise."""

import tomllib

import pytest

from flo_core.grading.rules import knot_measure_notes
from flo_core.io.files import data_digest
from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.support.units import FOOT


@pytest.mark.parametrize("name", bundled_setups())
def test_each_says_what_it_is_for_and_measures_knots_as_a_grader_does(name):
    setup = read_setup(name)
    assert setup.description.endswith(".")
    assert knot_measure_notes(setup) == ()
    assert "section" not in {grade.knot_measure for grade in setup.grades.values()}


def test_the_mill_has_the_nordic_grades_and_every_machine():
    mill = read_setup("mill")
    assert "example" in mill.name
    assert mill.grades == read_setup("nordic").grades
    assert len(mill.sections) == 40
    assert mill.line.edger
    assert mill.line.re_edging
    assert None not in (mill.line.least_curve_radius, mill.errors, mill.money)


def test_an_american_two_by_four_is_paid_by_its_name():
    """At $400 an MBF, the 10⅔ board feet of a 16 ft piece are worth $4.267."""
    setup = read_setup("american")
    units = setup.display
    stud = next(p for p in setup.products if p.text(units) == "2 × 4 No. 2")
    assert "example" in setup.name
    assert units.board_price.text(stud.price) == "400 USD/MBF"
    assert stud.section.text(units) == "1.66 × 3¾ main"
    assert setup.offer(stud, 16 * FOOT).value == pytest.approx(4.267, abs=0.0005)
    feet = [units.length.figure(length) for length in stud.lengths]
    assert feet == ["8", "10", "12", "14", "16", "18", "20"]


@pytest.mark.parametrize(
    ("name", "products", "grades", "line"),
    [
        ("thesis", "8ced5d05398e", "645712b14ec4", "7bea9b4c3bc7"),
        ("nordic", "7914992ce9d5", "eeb204b3dbf8", "aaa1ace81842"),
        ("american", "94ce4c06483c", "0875cf5880ff", "b354d6e47fda"),
    ],
)
def test_a_released_setup_stays_as_it_is(name, products, grades, line):
    """Scripts and studies name it. To change one, add a setup under another name."""
    table = tomllib.loads(bundled_setups()[name].read_text(encoding="utf-8"))
    digests = [data_digest(table[part])[:12] for part in ("products", "grades", "line")]
    assert digests == [products, grades, line]

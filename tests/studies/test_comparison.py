"""Comparisons and studies, on cylinders whose boards can be counted by hand."""

import json
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

from flo_core.grading.draws import with_expected_value
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.search.optimizer import optimize
from flo_core.studies.comparison import settings
from flo_core.studies.comparison.data import Comparison, Side
from flo_core.studies.comparison.export import SHEET_NAMES, write_comparison
from flo_core.studies.comparison.names import setting_name, setting_unit
from flo_core.studies.comparison.run import Contender, compare, study_setting
from flo_core.studies.comparison.stored import (
    comparison_from_table,
    comparison_to_table,
    slimmed,
)
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from tests.builders import cylinder, product, setup_of, with_line

SETUP = setup_of(product(40, 100), main_cuts=(1, 1), search={"pitch": 2})
# With a 4 mm kerf they hold 1, 2 and 4 boards, each worth 1.6.
LOGS = [replace(cylinder(d, gap=500), id=f"d{d}") for d in (120, 135, 205)]
T_OF_3_LOGS = 4.3027


def test_doubled_prices_double_each_log():
    dearer = replace(SETUP, products=(product(40, 100, price=200),))
    comparison = compare(LOGS, [Contender("now", SETUP), Contender("dear", dearer)])
    now, dear = comparison.sides
    gains = 1.6 * np.array([1, 2, 4])
    assert dear.values == pytest.approx(2 * gains)
    margin = T_OF_3_LOGS * gains.std(ddof=1) / np.sqrt(3)
    assert (dear.gain, dear.margin) == pytest.approx((gains.mean(), margin), rel=1e-4)
    assert now.size_mix == pytest.approx({"40 × 100": 7 * 0.016})
    assert comparison.differences == (
        ("40 × 100 A, main: price", "100 per m³", "200 per m³"),
    )
    assert dear.share_of_optimum is None  # Nothing else was tried on its setup.
    assert (comparison.is_expected, comparison.warnings) == (False, ())


def test_all_are_valued_under_errors_if_one_is():
    """On one set of draws, whatever seed each search was given."""
    log = LOGS[1]
    nominal = Contender("nominal", SETUP, {"valuation": "vmap", "seed": 5})
    robust = Contender("robust", SETUP, {"valuation": "stochastic", "seed": 2})
    comparison = compare(log, [nominal, robust])
    drawn = with_expected_value(optimize(log, SETUP), log, SETUP, seed=2)
    assert comparison.is_expected
    assert comparison.sides[0].values == (drawn.expected_value,)
    assert drawn.expected_value < 0.9 * drawn.value
    assert [side.share_of_optimum for side in comparison.sides][1] is None
    assert "'nominal' states no errors" in comparison.warnings[0]


def test_different_errors_are_warned_of():
    lines = {"exact": SawingErrors(alignment=0), "loose": SawingErrors(alignment=9)}
    contenders = [
        Contender(name, replace(SETUP, errors=errors), {"valuation": "vmap"})
        for name, errors in lines.items()
    ]
    comparison = compare(LOGS[0], contenders)
    assert "differ in their errors" in comparison.warnings[0]
    assert comparison.differences == (("errors.alignment", "0 mm", "9 mm"),)
    assert comparison.sides[1].gain < 0


def test_differences_go_by_product_not_by_row():
    a = setup_of(product(40, 100), product(50, 150), grades={"A": Grade(face_knot=20)})
    b = setup_of(
        product(22, 100, "side"),
        product(50, 150, lengths=(3000, 4000)),
        product(40, 100),
        grades={"A": Grade(face_knot="10%+20")},
        errors=SawingErrors(),
        kerf=3.2,
    )
    assert settings.setup_differences(a, replace(a, name="another")) == []
    assert set(settings.setup_differences(a, b)) == {
        ("line.kerf", "4 mm", "3.2 mm"),
        ("errors", "absent", "present"),
        ("grades.A.face_knot", "20 mm", "10%+20"),
        ("50 × 150 A, main: lengths", "4000 mm", "3000, 4000 mm"),
        ("22 × 100 A, side", "absent", "present"),
    }


def test_every_number_of_a_setup_file_can_be_varied(case_setup):
    """And setting it to what it is changes nothing."""
    setup = replace(case_setup, errors=SawingErrors(), money=Money())
    known = settings.numeric_settings(setup)
    table = setup_to_table(setup)
    parts = {name: part for name, part in table.items() if isinstance(part, dict)}
    parts |= {f"grades.{name}": rules for name, rules in parts.pop("grades").items()}
    parts["products.1"] = table["products"][0]
    for name, part in parts.items():
        for key in (key for key, value in part.items() if type(value) in (int, float)):
            assert known[f"{name}.{key}"].value == part[key]
    for setting in known.values():
        if setting.value is not None and setting.path[0] != "prices":
            assert settings.with_setting(setup, setting, float(setting.value)) == setup


@pytest.fixture(scope="module")
def kerf_study():
    return study_setting(LOGS, SETUP, "kerf", np.array([2, 4, 12]))


def test_study_of_the_kerf(kerf_study):
    """At 12 mm, two boards need 136 mm and four need 220: each larger log loses one."""
    assert [side.level for side in kerf_study.sides] == [4, 2, 12]
    thin, now, thick = kerf_study.by_level
    assert thick.setup == with_line(SETUP, kerf=12)
    assert thick.values == pytest.approx(1.6 * np.array([1, 1, 3]))
    losses = -1.6 * np.array([0, 1, 1])
    assert thick.margin == pytest.approx(
        T_OF_3_LOGS * losses.std(ddof=1) / 3**0.5, 1e-4
    )
    assert (thin.gain, now.gain, thick.gain) == pytest.approx((0, 0, losses.mean()))


def test_study_of_prices_is_in_percent():
    study = study_setting(LOGS[2], SETUP, "prices.A", [150])
    assert [side.mean for side in study.sides] == pytest.approx([6.4, 9.6])


@pytest.mark.parametrize(
    ("key", "values", "message"),
    [
        ("line.kerff", [3], "the nearest is 'line.kerf'"),
        ("kerf", [3.33], "line.kerf = 3.33: kerf: must be a multiple of 0.1"),
        ("kerf", [4], "at least two different values"),
        ("boards_per_side_cut", [1.5], "must be a whole number"),
        ("most", [2], "could be several settings"),
    ],
)
def test_bad_study_is_refused_before_any_work(key, values, message):
    with pytest.raises(InputError, match=message):
        study_setting("no such folder", SETUP, key, values)


def test_stored_comparison_comes_back_whole(kerf_study):
    kept = replace(kerf_study, logs=tuple(map(slimmed, kerf_study.logs)))
    text = json.dumps(comparison_to_table(kept, setup_to_table))
    assert comparison_from_table(json.loads(text), setup_from_table) == kept


def test_tables_and_pictures(kerf_study, tmp_path):
    write_comparison(kerf_study, tmp_path / "study.xlsx")
    book = load_workbook(tmp_path / "study.xlsx")
    assert tuple(book.sheetnames) == SHEET_NAMES
    assert [row[1] for row in book["Summary"].values] == ["line.kerf (mm)", 2, 4, 12]
    write_comparison(kerf_study, tmp_path / "band.svg")
    assert "95% interval" in (tmp_path / "band.svg").read_text("utf-8")
    write_comparison(kerf_study, tmp_path / "log.svg", "d205")
    assert (tmp_path / "log.svg").read_text("utf-8").count("40 × 100") == 4 + 4 + 3


@pytest.mark.parametrize(
    ("gain", "margin", "words"),
    [
        (0.5, None, "One log is too few"),
        (0.5, 0.6, "could be chance"),
        (0.5, 0.4, "B earns more than A"),
        (-0.5, 0.4, "B earns less than A"),
    ],
)
def test_a_verdict_goes_by_the_interval(gain, margin, words):
    sides = (Side("A", (1.0,)), Side("B", (1 + gain,), gain=gain, margin=margin))
    assert words in Comparison((), sides).verdict(sides[1], "B", "A")
    assert sides[1].gain_text == f"{gain:+}0" + (f" ± {margin}0" if margin else "")


@pytest.mark.parametrize(
    ("key", "name", "unit"),
    [
        ("line.kerf", "Kerf", "in"),
        ("prices", "All prices", "%"),
        ("prices.A", "Prices of grade A", "%"),
        ("grades.G4.0.heartwood", "Grade G4.0: ", "%"),
        ("grades.A.knot_counts.2.above", "Grade A: knot count 2, least size", "in"),
        ("products.3.width", "Product 3: width", "in"),
        ("time_limit", "Time limit", ""),
    ],
)
def test_a_setting_has_a_name_and_a_unit(key, name, unit):
    assert setting_name(key).startswith(name)
    assert setting_unit(key, Units("inches")).name == unit

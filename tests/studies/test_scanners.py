"""What a scanner would be worth, and gains per m³ and a year."""

import json
from dataclasses import replace

import numpy as np
import pytest

from flo_core import Contender, Money, compare, study_scanners, write_setup
from flo_core.cli.main import main
from flo_core.model.grade import Grade
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board
from flo_core.support.errors import InputError
from tests.builders import cylinder, peg, product, setup_of

GRADES = {"clear": Grade(face_knot=12, edge_knot=12), "any": Grade()}
SETUP = replace(
    setup_of(
        product(40, 100, grade="clear", price=300),
        product(40, 100, grade="any", price=100),
        grades=GRADES,
        main_cuts=(1, 1),
        search={"pitch": 2, "rotation_step": 45},
    ),
    money=Money("EUR", yearly_volume=1000),
)
ONE_BOARD = FixedPattern((Board("main", 0, -50, -20, 100, 40),), for_logs=True)
LIBRARY = Library(SETUP, (LibraryEntry(100, ONE_BOARD), LibraryEntry(300, ONE_BOARD)))


def test_each_way_earns_what_can_be_counted_by_hand():
    """A log of 135 mm holds two boards, of 1.6 with a knot and 4.8 without.

    Its one knot runs from the pith to the bark. The class's one board holds the pith,
    and so the knot. Of two boards, CT can always keep one clear.
    """
    knot = peg(0, 2000, 20)
    knot = replace(knot, path=knot.path + np.array([[0, 0, 14, 0], [0, 0, 0, 0]]))
    logs = [replace(cylinder(135, knots=(knot,)), id=name) for name in "ab"]
    study = study_scanners(logs, SETUP, LIBRARY)
    by_class, by_shape, by_ct = study.sides
    assert by_class.values == pytest.approx((1.6, 1.6))
    assert by_ct.values == pytest.approx((6.4, 6.4))
    assert 3.2 - 1e-9 <= by_shape.mean <= by_ct.mean
    assert by_ct.volume_gain == pytest.approx(4.8 / logs[0].shape.volume)
    assert study.yearly_gain_text(by_ct) == "+83,800 ± 0 EUR"
    assert study.warnings == ()


def test_a_library_of_other_sizes_or_logs_is_refused():
    wide = replace(SETUP, products=(product(40, 150, grade="any"),))
    with pytest.raises(InputError, match="saws 40 × 100 main, which the setup lacks"):
        study_scanners([cylinder(135)], wide, LIBRARY)
    with pytest.raises(InputError, match="no log lies in a class"):
        study_scanners([cylinder(90)], SETUP, LIBRARY)


def test_a_plain_table_is_enough_and_its_knots_are_called_made_up(tmp_path, capsys):
    rows = "".join(f"{n},{141 + 2 * n},9,4000\n" for n in range(4))
    (tmp_path / "yard.csv").write_text(f"id,small end diameter,taper,length\n{rows}")
    write_setup(SETUP, tmp_path / "setup.toml")
    words = ["compare", tmp_path / "yard.csv", "--setup", tmp_path / "setup.toml"]
    assert main([*map(str, words), "--scanners", "--json"]) == 0
    table = json.loads(capsys.readouterr().out)
    by_class, by_shape, by_ct = table["contenders"]
    assert "made up" in table["warnings"][0]
    assert len(by_class["values"]) == 4
    # Nothing errs, so the CT pattern is the best there is for those knots.
    assert np.all(np.array(by_ct["values"]) >= np.array(by_shape["values"]) - 1e-9)
    assert "a year" in table["conclusion"]


def test_a_gain_per_volume_has_the_interval_of_a_ratio():
    """Logs of 120, 135 and 205 mm hold 1, 2 and 4 boards, and each gains 1.6."""
    logs = [replace(cylinder(d, gap=500), id=f"d{d}") for d in (120, 135, 205)]
    now = setup_of(product(40, 100), main_cuts=(1, 1), search={"pitch": 2})
    dearer = replace(now, products=(product(40, 100, price=200),))
    side = compare(logs, [Contender("now", now), Contender("dear", dearer)]).sides[1]
    gains, volumes = 1.6 * np.array([1, 2, 4]), np.array([o.shape.volume for o in logs])
    ratio = gains.sum() / volumes.sum()
    error = np.std(gains - ratio * volumes, ddof=1) / np.sqrt(3) / volumes.mean()
    assert (side.volume_gain, side.volume_margin) == pytest.approx(
        (ratio, 4.3027 * error), rel=1e-4
    )

"""Calibration against closed forms, and against tallies with hidden settings."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

from flo_core import (
    InputError,
    TallyRow,
    calibrate,
    read_setup,
    read_tally,
    write_library,
    write_log,
)
from flo_core.cli.main import main
from flo_core.icpp.library import build_library
from flo_core.io.tables.reading.reader import Pasted
from flo_core.model.grade import Grade
from flo_core.model.log import KnotModel
from flo_core.model.output import offer_volume
from flo_core.studies.calibration.data import UNTRIED, Settings
from flo_core.studies.calibration.fitting import SettingsFit, Target
from flo_core.studies.calibration.report import findings
from flo_core.studies.libraries.judging import LaidLog
from flo_core.support.monitor import Monitor
from flo_core.synthetic.knots import grow_knots
from tests.builders import cylinder, product, setup_of, with_line

BOARD = 0.0192  # m³ of 60 × 80, 4 m long
SETUP = setup_of(product(60, 80), product(20, 60, "side"), product(40, 100, price=1))
LIBRARY = build_library(SETUP, [100])


def logs_of(diameter, count):
    return [replace(cylinder(diameter, gap=500), id=str(n)) for n in range(count)]


def calibrated(setup, logs, tally, library=LIBRARY, **how):
    return calibrate(setup, logs, library, tally, processes=1, **how)


@pytest.mark.quick
def test_missing_boards_are_a_loss_or_misalignment_and_it_says_so():
    """Of one size, a tally cannot tell boards that were lost from those never made."""
    own = calibrated(SETUP, logs_of(112, 60), [TallyRow(60, 80, "a", 48 * BOARD)])
    volume = own.lines[0]
    assert (volume.tally, volume.before.figure) == pytest.approx(
        (48 * BOARD, 60 * BOARD)
    )
    assert volume.before.is_beyond_chance
    assert volume.after.figure == pytest.approx(volume.tally, rel=0.08)
    assert not own.unexplained
    assert [s.confused_with for s in own.settings] == [("loss",), ("alignment",)]
    assert "cannot tell the alignment error from the loss" in findings(own)[0]
    assert (own.fitted.products, own.fitted.grades) == (SETUP.products, SETUP.grades)
    assert UNTRIED in own.notes


def test_the_fit_finds_the_settings_of_a_closed_form():
    """Misalignment moves boards to another size, and knots to another grade."""

    def volumes(settings):
        narrow, low = (
            ndtr(settings.alignment / 5 - 1.5),
            ndtr(np.log(settings.knot_size)),
        )
        shares = np.outer([1 - narrow, narrow], [1 - low, low]).ravel()
        return shares * (100 - settings.alignment)

    hidden, fit = Settings(7, 1.4, 6), SettingsFit(Settings(4, 1, 0), fits_knots=True)
    target = Target(0.94 * volumes(hidden), np.eye(4) * 0.5**2)
    tried = fit.coarse()
    for _ in range(2):
        for settings in tried:
            fit.add(settings, volumes(settings), 3)
        best, fitted = fit.fitted(target, np.eye(4))
        tried = fit.around(best)
    assert best == pytest.approx(hidden, rel=0.06)
    assert all(
        s.least <= true <= s.most for s, true in zip(fitted, hidden, strict=True)
    )
    assert all(s.is_settled and not s.is_at_limit for s in fitted)


@pytest.mark.slow
def test_hidden_knots_and_loss_are_found_with_an_edger():
    grades = {"A": Grade(face_knot=22, edge_knot=22), "B": Grade()}
    products = (
        product(60, width, role, grade, price, lengths=[1500])
        for role, width in (("main", 80), ("side", 60))
        for grade, price in (("A", 100), ("B", 50))
    )
    setup = setup_of(*products, grades=grades, edger=True, re_edging=True)
    library, rng = build_library(setup, [100]), np.random.default_rng(0)
    mill, tally = Settings(3, 0.6, 12).applied(setup), []
    logs = [replace(cylinder(112, 1500, gap=500), knots=None)] * 60
    for log in logs:
        knots = grow_knots(log, "spruce", rng)
        log = replace(log, knots=knots, knot_model=KnotModel("spruce"))
        sawn = LaidLog(log, mill, rng, draws=1).saw(library.entries[0].pattern)
        tally += (
            TallyRow(
                60, offer.product.width, offer.product.grade, n * offer_volume(offer)
            )
            for offer, n in sawn.pieces.items()
        )
    own = calibrated(setup, logs, tally, library)
    assert any(line.before.is_beyond_chance for line in own.lines if line.grade)
    assert not own.unexplained
    for setting, true in zip(own.settings, Settings.of(mill), strict=True):
        assert setting.least <= true <= setting.most
    assert own.fitted.knots.size < 0.85
    assert "missing-data" not in {note.kind for note in own.notes}


def test_what_no_setting_explains_is_named():
    """Clear logs give no low grade, and neither prices nor grades are bent to it."""
    setup = setup_of(
        product(60, 80),
        product(60, 80, grade="B", price=90),
        grades={"A": Grade(), "B": Grade()},
    )
    tally = [TallyRow(60, 80, grade, 20 * BOARD) for grade in "AB"]
    own = calibrated(setup, logs_of(130, 40), tally, build_library(setup, [100]))
    assert {"A", "B"} <= {line.grade for line in own.unexplained}
    assert "B (the setup gives less)" in " ".join(findings(own))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (TallyRow(40, 100, "A", 0.01), "cannot give 40 × 100"),
        (TallyRow(20, 60, "A", 0.01), "cannot give 20 × 60"),
        (TallyRow(61, 80, "A", 0.01), "the nearest is 60 × 80"),
        (TallyRow(60, 80, "C", 0.01), "the nearest is 'A'"),
        (TallyRow(60, 80, "A", 0.1), "the logs hold only 0.07 m³"),
        (TallyRow(60, 80, "A", 0), "holds no boards"),
    ],
)
def test_an_impossible_tally_is_refused(row, cause):
    with pytest.raises(InputError, match=f"the tally.*{cause}"):
        calibrated(with_line(SETUP, edger=True), logs_of(104, 2), [row])


def test_a_log_without_a_pattern_is_refused_and_a_cancel_gives_nothing():
    tally = [TallyRow(60, 80, "A", BOARD)]
    with pytest.raises(InputError, match="no pattern for a log of 90"):
        calibrated(SETUP, logs_of(104, 1) + logs_of(90, 1), tally)
    monitor = Monitor(lambda stage, _: stage.startswith("Fitting") and monitor.cancel())
    assert calibrated(SETUP, logs_of(104, 2), tally, monitor=monitor) is None


@pytest.mark.parametrize(
    "text",
    [
        "Thickness,Width,Grade,Volume (m³)\n60,80,A,0.192",
        "thickness,width,grade,volume\n60,80,A,0.192",
        "Size;Grade;Length (m);Pieces\n60x80;A;4;10",
        "thickness,width,grade,length,pieces,volume\n60,80,A,4000,10,0.192",
    ],
)
def test_a_tally_has_volumes_or_pieces(text):
    assert read_tally(Pasted(text))[0] == [TallyRow(60, 80, "A", 0.192)]


@pytest.mark.quick
def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_library(LIBRARY, "library.json")
    write_log(cylinder(112, gap=500), "log.json")
    (tmp_path / "logs.csv").write_text("diameter,length,logs\n135,4000,50\n136,4000,50")
    (tmp_path / "tally.csv").write_text("size,grade,length,pieces\n60x80,A,4000,90")
    words = "calibrate --library library.json --tally tally.csv --processes 1 --logs"
    outputs = "--output fitted.toml --picture a.svg --export a.xlsx"
    assert main(f"{words} logs.csv {outputs}".split()) == 0
    out = capsys.readouterr().out
    assert "11.1% more volume (beyond chance)" in out
    assert UNTRIED in out
    assert read_setup("fitted.toml").line.loss == pytest.approx(10, abs=3)
    assert (tmp_path / "a.svg").exists()
    assert main(f"{words} logs.csv --json".split()) == 0
    table = json.loads(capsys.readouterr().out)
    assert (table["logs"], table["notes"][0]) == (100, UNTRIED)
    assert main(f"{words} log.json".split()) == 2
    assert "tally.csv: its boards take" in capsys.readouterr().err

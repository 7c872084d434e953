"""Fixed patterns where two features meet."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import (
    PatternText,
    TallyRow,
    build_library,
    calibrate,
    generate_log,
    library_from_patterns,
    simulate_library,
)
from flo_core.io.inputs import NamedSource
from flo_core.model.grade import Grade
from flo_core.model.library import FixedPattern
from flo_core.model.pattern import Board
from flo_core.studies.calibration.data import Settings
from flo_core.studies.calibration.sawing import Resawing, SawingRun, SawnSource
from flo_core.studies.calibration.tally import possible_sizes
from flo_core.studies.libraries.editing import under_setup
from flo_core.studies.libraries.judging import LaidLog
from flo_core.studies.libraries.survey import Workers
from flo_core.support.notes import of_kind
from tests.builders import cylinder, product, setup_of, with_line

SETUP = setup_of(product(60, 80), product(20, 60, "side"))
LIBRARY = build_library(SETUP, [100])
BLOCK = (Board("main", 0, -40, -30, 80, 60),)


def test_a_test_sawing_along_a_curve_gets_each_logs_side_boards():
    """They were once moved by the curve twice, and fell out of the log."""
    sides = [product(20, w, "side", lengths=(2000, 4000)) for w in (60, 80, 100, 120)]
    setup = setup_of(product(60, 80), *sides, least_curve_radius=20)
    log = generate_log(1, 170, 4000, "spruce", sweep=10)
    pattern = FixedPattern(BLOCK, for_logs=True, side_boards="per-log")
    laid = LaidLog(log, setup, np.random.default_rng(0))
    assert laid.placement.bow
    assert any(board.is_upright for board in laid.planned_boards(pattern))
    sources = [SawnSource(NamedSource.of_log(log), pattern)]
    again = Resawing(setup, sources, "spruce", 0, Workers(processes=1))
    volumes = again.saw([SawingRun(Settings.of(setup), 1)], "")
    assert volumes.sum() == pytest.approx(laid.saw(pattern).board_volume, rel=1e-5)


def test_a_tally_may_hold_any_side_board_that_is_chosen_for_each_log():
    assert possible_sizes(SETUP, [FixedPattern(BLOCK)]) == {(60, 80)}
    free = FixedPattern(BLOCK, side_boards="per-log")
    assert possible_sizes(SETUP, [free]) == {(60, 80), (20, 60)}


def test_a_test_sawing_may_list_a_diameter_without_logs(tmp_path):
    table = tmp_path / "logs.csv"
    table.write_text("diameter (mm),length (mm),count\n112,4000,5\n114,4000,0\n")
    tally = [TallyRow(60, 80, "A", 0.09)]
    found = calibrate(SETUP, table, LIBRARY, tally, processes=1, warn=[].append)
    assert found.logs == 5


def test_a_test_sawing_settles_the_widths_that_a_typed_pattern_leaves_open():
    """The class starts at 120 mm, where only the narrow side board fits."""
    setup = setup_of(product(60, 80), product(20, 40, "side"), product(20, 70, "side"))
    typed = library_from_patterns(setup, {120: PatternText("20/80/20", "60")})
    assert {b.width for b in typed.entries[0].pattern.boards} == {80, 40}
    tally = [TallyRow(60, 80, "A", 0.0192), TallyRow(20, 70, "A", 0.0112)]
    found = calibrate(setup, [cylinder(170, gap=500)], typed, tally, processes=1)
    assert found.lines[0].before.figure == pytest.approx(0.0304)


def test_figures_from_logs_without_knots_say_so():
    setup = replace(SETUP, grades={"A": Grade(face_knot=20)})
    library = replace(LIBRARY, setup=setup)
    _, notes = simulate_library(library, [cylinder(104, gap=500, knots=None)])
    assert of_kind(notes, "missing-data")


def test_a_library_leaves_its_figures_with_the_setup_that_gave_them():
    """A loss changes no board, so the patterns themselves still pass the checker."""
    judged, _ = simulate_library(LIBRARY, [cylinder(104, gap=500)])
    (before,) = judged.entries
    assert before.pattern.simulated is not None
    assert under_setup(judged, replace(SETUP, name="Renamed")).entries == (before,)
    (after,) = under_setup(judged, with_line(SETUP, loss=10)).entries
    assert after.pattern.boards == before.pattern.boards
    assert after.pattern.simulated is None

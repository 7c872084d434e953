"""The manual's example scripts, run as a user runs them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import flo_core
from tests.builders import cylinder, peg, product, setup_of

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
# By script: words that it prints, and a file that it writes.
EXPECTED = {
    "one_log.py": ("is not grade A", "card.pdf"),
    "yard.py": ("line.kerf = 3 mm", "batch/report.html"),
    "library_and_plan.py": ("Profit", "plan-cards.pdf"),
}


@pytest.mark.slow
@pytest.mark.parametrize("script", sorted(path.name for path in EXAMPLES.glob("*.py")))
def test_example_runs(script, tmp_path):
    words, file = EXPECTED[script]
    command = [sys.executable, "-X", "utf8", EXAMPLES / script]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert (run.returncode, run.stderr) == (0, "")
    assert words in run.stdout
    assert (tmp_path / file).stat().st_size > 1000


def test_maps_and_reasons_of_a_log_with_one_knot():
    """A 30 mm peg rises from the axis, so a board across it is B, one below is A."""
    log = cylinder(220, gap=500, knots=[peg(0, 2000, 30)])
    grades = {"A": flo_core.Grade(face_knot=20), "B": flo_core.Grade()}
    products = product(40, 100), product(40, 100, grade="B", price=50)
    setup = setup_of(*products, grades=grades, main_cuts=(1, 1))
    maps = flo_core.value_maps(log, setup, np.int64(0), seed=np.int64(1))
    cells = maps.of(flo_core.Section("main", 40, 100))
    at = maps.lattice.cell
    assert cells[at(-50), [at(-70), at(20), at(90)]] == pytest.approx([1.6, 0.8, 0])
    result = flo_core.optimize(log, setup)
    board = next(board for board in result.boards if board.grade == "B")
    (verdict,) = flo_core.explain_board(log, setup, result, board)
    failure = verdict.failures[0]
    assert (failure.rule, failure.limit) == ("face_knot", 20)
    assert failure.measured == pytest.approx(30, abs=0.1)


def test_logs_from_points_and_tables(tmp_path):
    angle, along = np.meshgrid(np.radians(range(0, 360, 5)), range(0, 3001, 20))
    points = np.stack([100 * np.cos(angle), 100 * np.sin(angle), along], axis=-1)
    log = flo_core.log_from_points(points.reshape(-1, 3).tolist(), "round")
    assert log.shape.small_end_diameter == pytest.approx(200, abs=1)
    for bad in ([[1, 2]], [[1, 2, 3]], "log", np.empty((0, 3))):
        with pytest.raises(flo_core.InputError):
            flo_core.log_from_points(bad)
    (tmp_path / "a.csv").write_text("id,top,butt,length\nx,220,250,4000\n")
    (tmp_path / "b.json").write_text("{")
    with pytest.warns(flo_core.InputWarning, match="b.json.*it is left out"):
        (log,) = flo_core.import_logs(tmp_path, flo_core.ImportOptions(bark=10))
    assert log.shape.small_end_diameter == pytest.approx(210, abs=0.1)

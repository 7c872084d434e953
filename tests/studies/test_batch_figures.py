"""A batch's totals and tables, on patterns that can be added up by hand."""

import csv
from dataclasses import replace

import numpy as np
import pytest

from flo_core.io.inputs import NamedSource
from flo_core.model.money import Money
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result, with_money
from flo_core.search import optimizer
from flo_core.studies.batch.sawing import BatchLog, BatchTask, Sawyer, lost
from flo_core.studies.batch.sheets import write_results
from flo_core.studies.batch.totals import Totals
from flo_core.support.errors import InputError
from tests.builders import cylinder, product, setup_of

SETUP = replace(setup_of(product(40, 100)), money=Money(log_cost=10, board_cost=0.1))
LOG = cylinder(200, gap=500)
VOLUME = np.pi * 0.1**2 * 4
# 0.016 m³ at 100 a m³
BOARD = Board("main", 0, -50, -20, 100, 40, 0, 4000, "A", 1.6, "40 × 100 A", 40, 100)
PATTERN = Result((BOARD,), Placement(0, (0, 0)))
NET = 1.6 - 0.1 - 10 * VOLUME


def test_logs_with_draws_and_without_have_one_total():
    """A log's knots may be unknown, and another's measured."""
    certain = with_money(PATTERN, SETUP, LOG.shape.volume)
    means = {"expected_value": 1.2, "expected_net_value": certain.net_value - 0.4}
    drawn = replace(certain, draws=(1.0, 1.4) * 20, output=None, **means)
    totals = Totals.of([BatchLog.of(LOG, r) for r in (certain, drawn, drawn)], SETUP)
    assert totals.leading_name == "Expected net value"
    assert totals.amounts == pytest.approx(
        {"Expected net value": 3 * NET - 0.8, "Nominal net value": 3 * NET}
        | {"Expected value": 4.0, "Nominal value": 4.8},
        abs=1e-3,
    )
    # The logs share their draws, so their errors add up.
    assert totals.stderr == pytest.approx(2 * np.std(drawn.draws, ddof=1) / 40**0.5)
    assert [(note.kind, n) for note, n in totals.notes.items()] == [
        ("earlier-release", 2)
    ]


def test_tables_of_results_that_are_sawn_already(tmp_path):
    """In inches, with money. A pattern that fails the checker writes nothing."""
    write_results([(LOG, PATTERN)], replace(SETUP, units="inches"), tmp_path / "a.csv")
    with open(tmp_path / "a.csv", encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    board_feet = 0.016 / (0.0254**3 * 144)
    expected = {
        "Net value": NET,
        "Recovery (%)": 100 * 0.016 / VOLUME,
        "Recovery factor (bd ft/ft³)": board_feet / (VOLUME / 0.3048**3),
        # Doyle gives an 8 inch log of 13 ft (8 − 4)² × 13 / 16 board feet.
        "Overrun on Doyle (%)": 100 * (board_feet / 13 - 1),
    }
    assert {key: float(row[key]) for key in expected} == pytest.approx(
        expected, abs=0.01
    )
    outside = replace(PATTERN, boards=(replace(BOARD, x=40),))
    with pytest.raises(InputError, match="fails the checker"):
        write_results([(LOG, outside)], SETUP, tmp_path / "b.csv")
    assert not (tmp_path / "b.csv").exists()


def test_a_given_pattern_is_checked_and_valued():
    saw, source = Sawyer(SETUP, {}, None, 1), NamedSource.of_log(LOG)
    stale = replace(PATTERN, expected_value=9, draws=(9, 9))
    result = saw(BatchTask("key", source, stale)).result
    assert (result.expected_value, result.net_value) == (
        None,
        pytest.approx(NET, abs=1e-3),
    )
    dear = replace(PATTERN, boards=(replace(BOARD, value=2),))
    assert "fails the checker" in saw(BatchTask("key", source, dear)).message


@pytest.mark.parametrize(
    ("error", "words"), [(MemoryError(), "out of memory"), (KeyError(7), "KeyError: 7")]
)
def test_no_failure_of_one_log_stops_a_yard(monkeypatch, error, words):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(optimizer, "optimize", fail)
    task = BatchTask("key", NamedSource.of_log(LOG))
    assert words in Sawyer(SETUP, {}, None, 1)(task).message
    assert lost(task).message.startswith("cylinder: each worker")

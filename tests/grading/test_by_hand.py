"""The core's support for the window: changes by hand, and unrolled surfaces."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core.grading.by_hand import editing
from flo_core.grading.by_hand.hand_pattern import HandPattern
from flo_core.grading.by_hand.rearranging import blank_board, closed_up
from flo_core.grading.by_hand.regrading import regraded
from flo_core.grading.explaining.unrolled import unroll
from flo_core.grading.layout_rules import layout_faults
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.icpp.by_hand import BoardRun, board_runs, lay_out
from flo_core.icpp.solve import solve_icpp
from flo_core.model.line import Line
from flo_core.model.pattern import Board, Placement
from flo_core.model.product import Section
from flo_core.model.result import Result
from tests.builders import cylinder, peg, product, setup_of

CENTRED = Placement(0, (0, 0))


def test_closing_up_satisfies_the_checker():
    """Boards of random sizes at random places end one kerf apart."""
    rng = np.random.default_rng(1)
    line = Line(3.6, boards_per_side_cut=2, edger_kerf=5)
    for _ in range(50):
        sizes = [
            ("main", n, *rng.uniform((20, 90), (50, 150))) for n in (0, 0, 1, 1, 1)
        ]
        for side in ("left", "right", "bottom", "top"):
            sizes += [(side, n, 19.5 + n, rng.uniform(30, 80)) for n in (0, 0, 1)]
        boards = [
            blank_board(
                cut, n, Section("main", round(t, 1), round(w, 1)), *rng.normal(0, 30, 2)
            )
            for cut, n, t, w in sizes
        ]
        assert layout_faults(boards, line)
        assert layout_faults(closed_up(boards, line), line) == []


def test_regrading_follows_the_geometry():
    """In a 200 mm cylinder, two 40 × 100 boards may rise 44.6 mm without wane."""
    log = cylinder()
    setup = setup_of(product(40, 100), product(50, 100))
    boards = tuple(Board("main", 0, -50, z, 100, 40) for z in (-42, 2))
    found = HandPattern.of(Result(boards, CENTRED))
    result, faults = regraded(log, setup, replace(found, rotation=33, shift=(0, 44)))
    assert (result.value, faults) == (pytest.approx(3.2), [])
    result, faults = regraded(log, setup, replace(found, rotation=33, shift=(0, 45)))
    assert result.value == pytest.approx(1.6)
    assert faults == ["board 2: it meets the rules of no product"]
    thicker = editing.resized_board(found, 0, Section("main", 50, 100), setup.line)
    result, faults = regraded(log, setup, thicker)
    assert (result.value, faults) == (pytest.approx(3.6), [])


def test_unrolled_surfaces_show_a_knot_and_wane_where_they_are():
    """The bottom face is seen from below, so its marks are mirrored."""
    log = cylinder(knots=(peg(20, 1000, 16),))
    board = Board("main", 0, -50, 50, 100, 40)
    top, _, bottom, _ = unroll(
        VirtualBoard(log, setup_of(product(40, 100)), CENTRED, board).defects
    )
    for surface, across in ((top, 70), (bottom, 30)):
        (knot,) = surface.knots
        assert knot.outline.min(axis=0) == pytest.approx([992, across - 8], abs=0.05)
        assert knot.outline.max(axis=0) == pytest.approx([1008, across + 8], abs=0.05)
    assert 100 * top.wane.mean() == pytest.approx(
        100 - 2 * np.sqrt(100**2 - 90**2), abs=1
    )
    assert not bottom.wane.any()


def test_a_listed_pattern_is_placed_as_the_solver_places_it():
    """One board more sticks out, and is said to."""
    setup = setup_of(product(40, 100), product(20, 80, "side"))
    best = solve_icpp(setup, 240)
    runs = board_runs(best.boards)
    assert lay_out(setup, 240, runs) == (best.boards, [])
    _, faults = lay_out(
        setup, 240, [*runs, BoardRun("main", 0, Section("main", 40, 100), 1)]
    )
    assert "outside the circle" in faults[0]

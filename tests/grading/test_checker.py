"""The checker passes a pattern built by hand, and finds each fault put into it."""

import re
from dataclasses import replace

import pytest

from flo_core.grading.checkers.checker import check_result
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from tests.builders import cylinder, product, setup_of, with_line

LOG = cylinder(400)
SETUP = setup_of(
    product(40, 100),
    product(40, 60),
    *(product(thickness, 80, "side") for thickness in (20, 25)),
    boards_per_side_cut=2,
)


def sold(cut, index, x, z, dx, dz):
    return Board(cut, index, x, z, dx, dz, 0, 4000, "A", 100 * dx * dz * 4000 / 1e9)


BOARDS = (
    sold("main", 0, -110, -50, 100, 40),
    sold("main", 0, -90, -6, 60, 40),
    sold("main", 1, -6, -30, 100, 40),
    sold("left", 0, -134, -40, 20, 80),
    sold("left", 1, -163, -30, 25, 80),
    sold("top", 0, -100, 38, 80, 20),
    sold("top", 0, -16, 38, 80, 20),
    sold("bottom", 0, -40, -74, 80, 20),
)


def faults(boards=BOARDS, setup=SETUP, log=LOG, **placement):
    lie = Placement(**{"rotation": 30, "origin": (0, 0), **placement})
    return " | ".join(check_result(log, setup, Result(tuple(boards), lie)))


def test_sound_pattern_passes():
    assert faults() == ""


@pytest.mark.parametrize(
    ("index", "change", "fault"),
    [
        (1, {"z": -6.1}, "boards of main cut 1: the gap is 3.9 mm"),
        (1, {"x": -115}, "main cut 1 has no board of its full width"),
        (2, {"x": -5.9}, "main cuts 1 and 2: the gap is 4.1 mm"),
        (2, {"z": 0}, "top cut 1: the gap is -2 mm"),
        (2, {"cut_index": 2}, r"main cuts are numbered \[0, 2\]"),
        (3, {"x": -135}, "left cut 1: the gap is 5 mm"),
        (3, {"slope": (0, 0.002)}, "board 4 is skewed"),
        (4, {"z": 100}, "board 5: it does not make grade A .* Wane"),
        (6, {"z": 39}, "not of one thickness in one plane"),
        (7, {"x": 20}, "bottom cut 1 is wider than the main block"),
        (7, {"dx": 81}, "no product is sawn at 20 × 81 side"),
        (0, {"value": 1.7}, "board 1: no product has its grade, length and value"),
        (0, {"y": 100}, "does not make grade A from y = 100"),
    ],
)
def test_faulty_board_is_found(index, change, fault):
    boards = list(BOARDS)
    boards[index] = replace(boards[index], **change)
    assert re.search(fault, faults(boards))


@pytest.mark.parametrize(
    ("limit", "fault"),
    [
        ({"main_cuts": (1, 1)}, "there are 2 main cuts"),
        ({"vertical_cuts": (1, 2)}, "there are 0 right cuts"),
        ({"boards_per_side_cut": 1}, "top cut 1 has 2 boards"),
        ({"boards_per_main_cut": 1}, "main cut 1 has 2 boards"),
        ({"narrow_main_boards": False}, "holds a narrower board"),
        ({"second_kerf": 3}, "bottom cut 1: the gap is 4 mm, but the kerf is 3"),
        ({"vertical_kerfs": (4, 5)}, "left cut 2: the gap is 4 mm, but the kerf is 5"),
        ({"edger_kerf": 5}, "boards of top cut 1"),
        ({"symmetric_side_cuts": True}, "do not mirror the right cuts"),
        ({"thinner_outwards": True}, "left cut 2 is thicker"),
        ({"nested_side_cuts": True}, "left cut 2 is not within the profile"),
        ({"centre_cut": True}, "no saw passes through the log's centre"),
        ({"core_sizes": ((40, 60),)}, "no board of a core size"),
    ],
)
def test_each_limit_of_the_line_is_checked(limit, fault):
    assert fault in faults(setup=with_line(SETUP, **limit))


def test_centre_is_the_log_s_and_not_the_frame_s():
    """Moving the pattern 8 mm puts the kerf between its main cuts on the axis."""
    assert (
        faults(setup=with_line(SETUP, centre_cut=True), rotation=0, origin=(8, 0)) == ""
    )


def test_slope_and_horns_down_are_checked():
    assert "slopes 1 mm/m" in faults(rotation=0, slope=(0.001, 0))
    bow = 20 * (1 - (LOG.y / 2000 - 1) ** 2)
    bent = replace(LOG, pith=bow[:, None] * (0, 1))
    setup = with_line(SETUP, horns_down_above=3, horns_down_window=10)
    assert "30.0° from horns down" in faults(setup=setup, log=bent)
    assert "horns" not in faults(setup=setup, log=bent, rotation=355)

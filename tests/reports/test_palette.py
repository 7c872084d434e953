"""The colours of grades."""

import colorsys
from itertools import combinations

from flo_core.io.formats.setup_file import read_setup
from flo_core.model.pattern import Board
from flo_core.reports.palette import grade_colours


def hue(colour):
    return 360 * colorsys.rgb_to_hsv(*bytes.fromhex(colour[1:]))[0]


def test_any_four_grades_in_a_pattern_differ_in_hue():
    """And no two grades of the setup share a colour meanwhile."""
    setup = read_setup("thesis")
    for grades in combinations(setup.grades, 4):
        boards = [Board("main", 0, 0, 0, 1, 1, grade=grade) for grade in grades]
        colours = grade_colours(setup, boards)
        assert len(set(colours.values())) == len(setup.grades)
        for one, other in combinations(grades, 2):
            apart = abs(hue(colours[one]) - hue(colours[other]))
            assert min(apart, 360 - apart) > 40

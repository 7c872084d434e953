"""The exact solver against known optima and enumeration."""

from dataclasses import replace

import pytest

from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.grading.checkers.layout_rules import layout_faults
from flo_core.icpp.solve import best_patterns, solve_icpp, within_line
from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.icpp_limits import IcppLimits
from flo_core.model.library import smallest_diameter
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from tests.icpp.instances import enumerate_blocks, random_setup, setup_of

OPTIMA = {
    "s1": (16.7135, 10.597),
    "s2": (16.673, 10.597),
    "s3": (16.631, 10.569),
    "s4": (16.561, 10.534),
}


@pytest.mark.parametrize("scenario", OPTIMA)
def test_known_optima(cases, scenario):
    """The eight optima of a separate solver are met and proven."""
    setup = read_setup(cases / f"icpp-{scenario}.toml")
    for diameter, optimum in zip((500, 400), OPTIMA[scenario], strict=True):
        result = solve_icpp(setup, diameter)
        assert result.value == pytest.approx(optimum, abs=1e-9)
        assert (result.proven, result.bound) == (True, result.value)
        assert check_ideal(setup, diameter, result.boards) == []


@pytest.mark.parametrize("seed", range(16))
def test_agrees_with_enumeration(seed):
    """The five best blocks are those of trying every position, on tiny circles."""
    setup, diameter = random_setup(seed, scale=1), 8 + seed % 4 * 0.5 + seed % 2 * 0.1
    expected = enumerate_blocks(setup, diameter)[:5] or [0]
    values = [result.value for result in best_patterns(setup, diameter, 5)]
    assert values == pytest.approx(expected, rel=1e-9)
    assert solve_icpp(setup, diameter).value == pytest.approx(expected[0], rel=1e-9)


def test_corners_on_the_circle():
    """A 60 × 80 board fits 100 mm exactly, and 0.1 mm less gives the reason."""
    setup = setup_of(("main", 60, 80, 100))
    fitting = solve_icpp(setup, 100)
    assert fitting.value == pytest.approx(0.48)
    assert smallest_diameter(fitting.boards) == 100
    empty = solve_icpp(setup, 99.9)
    assert (empty.boards, empty.value, empty.proven) == ((), 0, True)
    assert "60 × 80 mm, needs 100 mm" in empty.notes[0]


def test_smallest_diameter_is_tight(case_setup):
    """The best pattern is still found at its smallest diameter, and not below it."""
    result = solve_icpp(case_setup, 333)
    smallest = smallest_diameter(result.boards)
    assert solve_icpp(case_setup, smallest).value == pytest.approx(result.value)
    assert check_ideal(case_setup, smallest - 0.1, result.boards)


def test_grade_and_sawn_size(case_setup):
    """A chosen grade sets the prices; the sawn size is cut, and the nominal paid."""
    assert {b.grade for b in solve_icpp(case_setup, 300).boards} == {"A"}
    assert {b.grade for b in solve_icpp(case_setup, 300, grade="C").boards} == {"C"}
    with pytest.raises(InputError, match="nearest is 'C'"):
        solve_icpp(case_setup, 300, grade="c")
    setup = setup_of(("main", 60, 80, 100))
    green = replace(setup, products=(replace(setup.products[0], sawn_width=83.5),))
    assert not solve_icpp(green, 100).boards
    (board,) = solve_icpp(green, 105).boards
    assert (board.dx, board.value) == (83.5, pytest.approx(0.48))


def test_line_rules_are_honoured_or_named(case_setup):
    """Counts of the line apply on request, and a rule that does not apply is noted."""
    free, held = solve_icpp(case_setup, 480), solve_icpp(within_line(case_setup), 480)
    assert layout_faults(free.boards, case_setup.line)
    assert layout_faults(held.boards, case_setup.line) == []
    line = replace(case_setup.line, symmetric_side_cuts=True, boards_per_main_cut=2)
    result = solve_icpp(replace(case_setup, line=line), 400)
    assert "'Symmetric side cuts' is not applied" in result.notes[0]
    assert sum(board.cut == "main" for board in result.boards) <= 4


def test_reports_and_cancellation(cases):
    """Cancelling at the first report gives a checked pattern under a valid bound."""
    setup, reports = read_setup(cases / "icpp-s1.toml"), []
    monitor = Monitor(on_result=lambda r: (reports.append(r), monitor.cancel()))
    result = solve_icpp(setup, 500, monitor=monitor)
    assert 0 < reports[0].value <= result.value <= 16.7135 + 1e-9 < result.bound
    assert not result.proven
    assert "cancelled" in result.notes[0]
    assert result_from_table(result_to_table(result)) == result


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"value": 9.0}, "value per metre"),
        ({"x": 130.0}, "outside the circle"),
        ({"dz": 41.3}, "no product is sawn"),
        ({"cut_index": 2}, "main cuts"),
        ({"length": 4000.0}, "no trim"),
    ],
)
def test_checker_finds_faults(case_setup, change, fault):
    """The checker refuses a pattern with one board changed."""
    boards = list(solve_icpp(case_setup, 300).boards)
    index = next(i for i, board in enumerate(boards) if board.cut == "main")
    boards[index] = replace(boards[index], **change)
    assert fault in " ".join(check_ideal(case_setup, 300, boards))


def test_checker_counts_boards_cut_by_cut(cases):
    """A pattern of the thesis' limits fails limits of one board a cut."""
    setup = read_setup(cases / "icpp-s4.toml")
    strict = replace(setup, icpp=IcppLimits(boards_per_vertical_cut=(1, 1, 1)))
    faults = check_ideal(strict, 500, solve_icpp(setup, 500).boards)
    assert any("[icpp] allows 1" in fault for fault in faults)

"""Sawing along a curve, and logs whose files have the small end first."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import check_result, generate_log, optimize, read_setup
from flo_core.grading.draws import draw_sales
from flo_core.grading.virtual_board import VirtualBoard
from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.model.line import SawingErrors
from flo_core.model.log import Knot
from flo_core.model.pattern import Placement
from flo_core.model.result import Result
from tests.builders import cylinder, peg, product, setup_of, with_line, with_search


def bent(log, bow):
    """A log sheared up along z by a parabola."""

    def rise(y):
        return bow * (1 - (2 * y / log.length - 1) ** 2)

    knots = [
        Knot(k.path + np.outer(rise(k.path[:, 1]), (0, 0, 1, 0)), k.dead_from)
        for k in log.knots
    ]
    return replace(log, pith=log.pith + np.outer(rise(log.y), (0, 1)), knots=knots)


def end_for_end(log):
    """The same log turned round: y and x are mirrored, so it is no mirror image."""
    count = log.outline.shape[1]
    mirrored = (count // 2 - np.arange(count)) % count
    flip = np.array([-1, -1, 1, 1])
    return replace(
        log,
        y=(log.length - log.y)[::-1],
        pith=log.pith[::-1] * (-1, 1),
        outline=log.outline[::-1][:, mirrored],
        heartwood=log.heartwood[::-1][:, mirrored],
        knots=[
            Knot(k.path * flip + (0, log.length, 0, 0), k.dead_from) for k in log.knots
        ],
        splits=None,
    )


def test_a_bent_log_sawn_along_its_curve_gives_the_straight_log_s_cant():
    knots = [peg(x, y, 25) for x, y in ((-30, 700), (10, 2100), (45, 3300))]
    straight = cylinder(230, taper=8, knots=knots)
    setup = with_search(read_setup(), rotation_step=180)
    setup = with_line(replace(setup, errors=None), vertical_cuts=(0, 0))
    curved = with_line(setup, least_curve_radius=40)
    log = bent(straight, 44)
    expected, found = optimize(straight, setup), optimize(log, curved)
    assert found.placement.bow == pytest.approx(44)
    assert found.placement.origin == pytest.approx((0, 0), abs=1e-6)
    assert found.value == pytest.approx(expected.value)
    assert optimize(log, setup).value < 0.9 * found.value
    # Without the search: the straight log's boards, laid along the parabola.
    assert (
        check_result(log, curved, Result(expected.boards, Placement(0, (0, 0), bow=44)))
        == []
    )
    assert "bows by 44 mm, but the line allows 0" in check_result(log, setup, found)[0]
    gentler = with_line(setup, least_curve_radius=100)
    assert optimize(log, gentler).placement.bow == pytest.approx(4000**2 / 800_000)


def test_allowing_a_curve_never_lowers_the_nominal_value():
    setup = with_search(read_setup(), rotation_step=45, pitch=2)
    setup, bows = replace(setup, errors=None), []
    for seed, sweep in enumerate((0, 3, 12)):
        log = generate_log(seed, 230, sweep=sweep)
        curved = optimize(log, with_line(setup, least_curve_radius=50))
        assert curved.value >= optimize(log, setup).value - 1e-9
        bows.append(abs(curved.placement.bow))
    assert bows[-1] > 25


def test_the_bow_turns_with_the_rotation_error():
    """If it stayed with the log, turning a round log would change nothing."""
    log = bent(cylinder(110), 48)
    errors = SawingErrors(0, 0, 0, 100, 5, 0)
    setup = setup_of(product(40, 98), least_curve_radius=30, boards_per_main_cut=1)
    result = optimize(log, setup)
    sold = draw_sales(
        log, replace(setup, errors=errors), result.placement, result.boards
    )
    assert 0.05 < (sold.values > 0).mean() < 0.9


def test_a_method_that_cannot_follow_a_curve_says_so():
    log, setup = (
        bent(cylinder(200), 40),
        setup_of(product(40, 100), least_curve_radius=30),
    )
    for options in ({"method": "random", "evaluations": 20}, {"valuation": "rmap"}):
        result = optimize(log, setup, **options)
        assert result.placement.bow == 0
        assert any("cannot follow a curve" in note for note in result.notes)


def test_a_log_and_its_end_for_end_twin_are_worth_the_same():
    """4,430 mm is no multiple of the trim step, so the end that counts matters."""
    log = replace(generate_log(21, 215, 4430), splits=None)
    twin = end_for_end(log)
    setup = with_search(
        replace(read_setup(), errors=None), rotation_step=90, trim_step=300
    )
    result, other = optimize(log, setup), optimize(twin, setup)
    assert other.value == pytest.approx(result.value)
    assert all((4430 - b.y - b.length) % 300 == pytest.approx(0) for b in other.boards)

    # Trims from the file's first slice hold only in a result of release 0.1.0.
    virtual = [
        VirtualBoard(twin, setup, other.placement, board, from_first_slice=True)
        for board in other.boards
    ]
    stored = replace(other, boards=tuple(board.graded() for board in virtual))
    assert all(b.y % 300 == 0 for b in stored.boards if b.grade)
    table = result_to_table(stored)
    first = {k: v for k, v in table.items() if k not in ("output", "rough_rotations")}
    first["setup"] = {k: v for k, v in table["setup"].items() if k != "description"}
    old = result_from_table(first)
    saved_again = result_from_table(result_to_table(replace(old, output=())))
    unsold = sum(not board.grade for board in stored.boards)
    for result in (old, saved_again):
        assert len(check_result(twin, setup, result)) == unsold
    second = first | {"setup": table["setup"]}
    for result in (stored, result_from_table(table), result_from_table(second)):
        assert len(check_result(twin, setup, result)) > unsold

"""The main job, from a log to a checked result."""

import re
import threading
from dataclasses import replace

import numpy as np
import pytest

from flo_core import (
    InputError,
    Monitor,
    check_result,
    generate_log,
    optimize,
    read_setup,
)
from flo_core.model.grade import Grade
from flo_core.model.log import Knot, Log
from tests.builders import cylinder, moved, product, setup_of, with_line, with_search

BLOCK_ONLY = {"main_cuts": (1, 1), "vertical_cuts": (0, 0), "horizontal_cuts": (0, 0)}


@pytest.fixture(scope="module")
def log():
    return generate_log(41, diameter=250, species="spruce")


@pytest.fixture(scope="module")
def quick(case_setup):
    return with_search(case_setup, rotation_step=30)


def test_known_optimum_of_the_knotty_log(knotty_log, case_setup):
    """The figure is from a separate exact solver."""
    seen = []
    result = optimize(knotty_log, case_setup, monitor=Monitor(on_result=seen.append))
    assert result.value == pytest.approx(18.149, abs=5e-4)
    assert result.proven
    assert result.bound == result.objective == pytest.approx(result.value)
    assert len(result.by_rotation) == 36
    values = [best.value for best in seen]
    assert len(values) > 1
    assert values == sorted(set(values))
    assert all(check_result(knotty_log, case_setup, best) == [] for best in seen)


def test_known_optimum_of_the_measured_log(measured_log, case_setup):
    """The figure is from a separate exact solver."""
    assert optimize(measured_log, case_setup).value == pytest.approx(15.872, abs=5e-4)


@pytest.mark.parametrize(
    "change",
    [{"shift": (412.3, 250, -77.7)}, {"slope": (0.01, -0.02)}, {"radii_turned": 50}],
)
def test_value_does_not_depend_on_where_the_log_lies(log, quick, change):
    """Shifted, askew in its file, or turned by five rotation steps."""
    result = optimize(moved(log, **change), quick)
    assert result.value == pytest.approx(optimize(log, quick).value, rel=1e-6)


def test_value_does_not_depend_on_which_end_is_first(log, quick):
    """The log is turned end for end, about its z axis."""
    flip = np.array([-1, -1, 1, 1])
    knots = [Knot(k.path * flip + (0, 4000, 0, 0), k.dead_from) for k in log.knots]
    outline = np.roll(log.outline[::-1, ::-1], 61, axis=1)
    turned = Log(
        "turned", 4000 - log.y[::-1], log.pith[::-1] * (-1, 1), outline, tuple(knots)
    )
    assert optimize(turned, quick).value == pytest.approx(optimize(log, quick).value)


@pytest.mark.parametrize("kerf", [0, 4, 3.6])
@pytest.mark.parametrize(("spare", "boards"), [(1.2, 4), (-0.3, 3)])
def test_n_boards_take_one_kerf_fewer(kerf, spare, boards):
    """A cylinder just large enough, or too small, for four boards and three kerfs."""
    diameter = np.hypot(100, 4 * 40 + 3 * kerf + spare)
    setup = setup_of(product(40, 100), kerf=kerf, **BLOCK_ONLY)
    result = optimize(cylinder(diameter), setup)
    assert result.value == pytest.approx(boards * 1.6)
    assert np.diff([board.z for board in result.boards]) == pytest.approx(40 + kerf)


def test_sizes_off_the_lattice_are_sawn_exactly_and_not_called_proven(log):
    """Green sizes are cut and nominal ones paid for; a fine lattice shows the loss."""
    products = [
        product(
            50, 100, grade=grade, price=price, sawn_thickness=52.4, sawn_width=104.2
        )
        for grade, price in (("A", 150), ("B", 90))
    ]
    products.append(product(22, 75, "side", "B", sawn_thickness=23.2))
    grades = {"A": Grade(face_knot=14), "B": Grade(wane_width=8)}
    setup = setup_of(*products, grades=grades, kerf=3.6)
    result, fine = optimize(log, setup), optimize(log, with_search(setup, pitch=0.2))
    assert {b.section[1:] for b in result.boards} == {(52.4, 104.2), (23.2, 75)}
    assert not result.proven
    assert any("not a multiple of the 1 mm pitch" in note for note in result.notes)
    assert fine.proven
    assert 0.97 * fine.value <= result.value <= fine.bound


@pytest.mark.parametrize("length", [2400, 6000])
def test_short_and_long_logs(length):
    """In a clear cylinder every board takes the longest length that fits."""
    lengths = tuple(range(2400, 6001, 300))
    setup = setup_of(
        product(40, 100, lengths=lengths), product(20, 60, "side", lengths=lengths)
    )
    result = optimize(cylinder(220, length), setup)
    assert {board.length for board in result.boards} == {length}
    assert result.value == pytest.approx(
        optimize(cylinder(220, 3000), setup).value * length / 3000
    )


def test_slopes_are_searched_only_where_asked():
    """A pith that lies askew in a straight log is boxed out by following it."""
    straight = cylinder(150)
    rise = (straight.y[:, None] - 2000) * 0.008
    angles = np.radians(np.arange(360))
    radii = np.sqrt(75**2 - (rise * np.cos(angles)) ** 2) - rise * np.sin(angles)
    log = replace(straight, pith=rise * (0, 1), outline=radii)
    grades = {"A": Grade(pith_free=True)}
    setup = setup_of(
        product(30, 80), grades=grades, search={"slope_step": 4}, **BLOCK_ONLY
    )
    level, sloped = (
        optimize(log, with_search(setup, vertical_slope_steps=n)) for n in (0, 2)
    )
    assert (len(level.boards), len(sloped.boards)) == (1, 2)
    assert sloped.placement.slope == pytest.approx((0, 0.008), abs=1e-5)
    assert sloped.proven


def test_bent_logs_are_sawn_horns_down(log, quick):
    """The bow, here towards +x, ends up within the window of pointing up."""
    bow = 30 * (1 - (log.y / 2000 - 1) ** 2)
    bent = replace(log, pith=np.column_stack([bow, np.zeros_like(bow)]))
    setup = with_line(quick, horns_down_above=4, horns_down_window=35)
    result = optimize(bent, setup)
    assert all(abs(rotation - 270) <= 45 for rotation, _ in result.by_rotation)
    assert result.proven
    assert len(optimize(bent, with_line(setup, horns_down_above=20)).by_rotation) == 6


def test_nested_cuts_of_several_boards_give_a_bound_and_say_so(quick):
    """The one limit for which the proof may be lost."""
    setup = with_search(
        with_line(quick, boards_per_side_cut=2, main_cuts=(1, 1)), rotation_step=180
    )
    free = optimize(cylinder(430), setup)
    nested = optimize(cylinder(430), with_line(setup, nested_side_cuts=True))
    assert nested.bound == pytest.approx(free.value, rel=1e-5)
    assert nested.value < free.value
    assert not nested.proven
    assert any("one board each" in note for note in nested.notes)


def test_result_is_the_same_on_any_number_of_threads(quick):
    """A clear cylinder is all ties, which must not be decided by timing."""
    results = [optimize(cylinder(240), quick, threads=threads) for threads in (1, 2, 5)]
    assert len({(result.boards, result.placement) for result in results}) == 1


def test_time_limit_gives_a_pattern_and_a_valid_bound(log, case_setup, quick):
    """Even a limit of 0."""
    result = optimize(log, case_setup, time_limit=0)
    assert result.boards
    assert not result.proven
    assert result.bound > optimize(log, quick).value
    assert "time limit" in result.notes[0]


def test_cancel_keeps_the_best_so_far_and_leaves_no_thread(log, case_setup):
    monitor = Monitor(on_result=lambda _: monitor.cancel())
    threads = threading.active_count()
    result = optimize(log, case_setup, monitor=monitor)
    assert result.boards
    assert len(result.by_rotation) < 36
    assert "cancelled" in result.notes[0]
    assert threading.active_count() == threads


@pytest.mark.parametrize(
    ("log", "line", "reason"),
    [
        (cylinder(300, 3990), {}, "3990 mm long, too short .* 4000 mm"),
        (cylinder(90), {}, "small end is 90 mm across"),
        (cylinder(150), {"main_cuts": (3, 3)}, "line's limits"),
    ],
)
def test_nothing_to_cut_is_no_error_and_says_why(log, line, reason):
    result = optimize(log, setup_of(product(40, 100), **line))
    assert (result.value, result.boards, result.bound) == (0, (), 0)
    assert re.search(reason, " ".join(result.notes))


def test_missing_data_is_noted_and_fails_only_minimums():
    """The cylinder has no heartwood or splits."""
    grades = {"Heart": Grade(heartwood=50), "Whole": Grade(split_length=0)}
    products = (
        product(40, 100, grade="Heart", price=200),
        product(40, 100, grade="Whole"),
    )
    result = optimize(cylinder(), setup_of(*products, grades=grades))
    assert {board.grade for board in result.boards} == {"Whole"}
    assert "heartwood rule fails (grade Heart)" in result.notes[0]
    assert "split rule holds (grade Whole)" in result.notes[1]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "best"},
        {"valuation": "x"},
        {"evaluations": 5},
        {"weights": "w"},
        {"seed": -1},
    ],
)
def test_options_that_cannot_be_honoured_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        optimize(cylinder(), read_setup(), **options)

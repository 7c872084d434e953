"""The thesis' searches and the fixed-pattern method, beside the exact search."""

import gc
import sys
import threading

import numpy as np
import pytest

from flo_core import InputError, Monitor, check_result, generate_log, optimize
from flo_core.maps.cache import MapCache
from flo_core.maps.sweep import cell_kernels
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board
from flo_core.search.compiling import prepare_kernels
from flo_core.search.methods import METHODS, SEED_METHODS
from flo_core.search.parts.view_parts import ViewParts
from flo_core.search.seeds import line_search, mads
from tests.builders import cylinder, product, setup_of, with_line, with_search


@pytest.fixture(scope="module")
def log():
    return generate_log(42, diameter=240, species="spruce")


@pytest.fixture(scope="module")
def setup(case_setup):
    return with_search(case_setup, rotation_step=30)


@pytest.fixture(scope="module")
def optimum(log, setup):
    return optimize(log, setup).value


def budget(method, evaluations):
    return {
        "method": method,
        "evaluations": evaluations if method in SEED_METHODS else None,
    }


@pytest.mark.parametrize("method", [*SEED_METHODS, "fixed"])
def test_methods_repeat_and_never_beat_the_optimum(log, setup, optimum, method):
    """Twice in one process, which NOMAD's own seeding gets wrong."""
    first, second = (
        optimize(log, setup, seed=3, **budget(method, 400)) for _ in range(2)
    )
    assert (first.boards, first.evaluations) == (second.boards, second.evaluations)
    assert [value for _, value in first.history] == [
        value for _, value in second.history
    ]
    assert 0.7 * optimum < first.value <= optimum * (1 + 1e-9)
    assert (first.bound, first.proven) == (None, False)
    assert not any("abnormally" in note for note in first.notes)


@pytest.mark.parametrize("method", ["r-nomad", "r-dfl"])
@pytest.mark.parametrize(
    "settings",
    [
        {"encoding": "width-presence"},
        {"split_seeds": True},
        {"horizontal_slope_steps": 1},
    ],
)
def test_other_encodings_and_variables(log, setup, method, settings):
    """The local searches improve on the samples that they start from."""
    setup = with_search(setup, **settings)
    searched = optimize(log, setup, method=method, evaluations=180)
    assert searched.evaluations == 180
    assert searched.value > optimize(log, setup, method="random", evaluations=30).value


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shift_steps", [0, 1])
def test_a_single_width_crashes_nothing(method, shift_steps):
    """Variables with one value, or no variable at all, make NOMAD segfault."""
    setup = setup_of(
        product(40, 100), main_cuts=(1, 1), search={"shift_steps": shift_steps}
    )
    result = optimize(cylinder(205), setup, **budget(method, 50))
    assert result.value == pytest.approx(4 * 1.6)
    assert not any("abnormally" in note for note in result.notes)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_honours_the_limits_of_a_profiling_line(log, setup, method):
    limited = with_line(
        setup,
        symmetric_side_cuts=True,
        nested_side_cuts=True,
        thinner_outwards=True,
        centre_cut=True,
        boards_per_main_cut=4,
        first_kerf=4.4,
        second_kerf=3.6,
    )
    result = optimize(
        log, with_search(limited, rotation_step=90), **budget(method, 150)
    )
    assert result.boards
    assert check_result(log, limited, result) == []


@pytest.mark.parametrize("method", SEED_METHODS)
def test_cancel_ends_a_search_that_has_no_other_end(log, setup, method):
    monitor = Monitor(on_result=lambda _: monitor.cancel())
    threads = threading.active_count()
    result = optimize(log, setup, method=method, time_limit=1e9, monitor=monitor)
    assert len(result.history) == 1
    assert threading.active_count() == threads


@pytest.mark.parametrize("method", METHODS)
def test_cancel_in_the_middle_of_a_sweep(log, setup, method, monkeypatch):
    """The sweep is abandoned at once, and the result is empty and says why."""
    monitor, calls = Monitor(), []
    prepare_kernels(monitor)
    monkeypatch.setattr(
        cell_kernels, "price_cells", lambda *_: calls.append(monitor.cancel())
    )
    result = optimize(log, setup, method=method, monitor=monitor, threads=1)
    assert (len(calls), result.boards, result.proven) == (1, (), False)
    assert "cancelled" in result.notes[0]


@pytest.mark.parametrize("method", METHODS)
def test_maps_are_freed_when_a_search_ends(log, setup, method):
    """Without the garbage collector, which may not come round for many logs."""
    gc.collect()
    gc.disable()
    try:
        optimize(log, setup, **budget(method, 30))
        assert not [part for part in gc.get_objects() if type(part) is ViewParts]
    finally:
        gc.enable()


@pytest.mark.skipif(sys.platform == "win32", reason="a crash opens a dialog there")
def test_nomad_may_die_without_harm():
    """Equal bounds crash it. The next solve gets a new process."""
    seen = []

    def objective(point):
        seen.append(point)
        return (point[0] - 3) ** 2 + (point[1] + 2) ** 2, 0

    with mads.Nomad(lambda: False) as nomad:
        for upper in ([9, -9], [9, 9]):
            box = np.array([-9, -9]), np.array(upper)
            nomad.minimise(objective, (0, -9), *box, lambda: False, seed=1)
    assert nomad.crashes == 1
    assert (3, -2) in seen


@pytest.mark.parametrize("size", [1, 2, 4])
def test_line_search_finds_a_constrained_minimum(size):
    """From outside the feasible set, to an optimum that no axis leads to."""
    values = {}

    def objective(point):
        violation = max(0, sum(point) - 3 * size)
        values[point] = sum((x - 10) ** 2 for x in point), violation
        return values[point]

    box = np.full(size, -20), np.full(size, 20)
    start = (20, *[-7] * (size - 1)) if size < 4 else (20,) * size
    line_search.minimise(objective, start, *box, lambda: len(values) > 3000)
    feasible = [point for point, (_, violation) in values.items() if not violation]
    assert min(feasible, key=values.get) == (3,) * size


def library_of(setup, diameter, *boards):
    return Library(setup, (LibraryEntry(diameter, FixedPattern(boards)),))


def test_fixed_method_keeps_the_block_and_frees_the_side_cuts(log, setup):
    """The placed block equals the best of all patterns with those main boards."""
    block = [Board("main", 0, -50, z, 100, 45) for z in (-47, 2)]
    result = optimize(
        log, setup, method="fixed", library=library_of(setup, 200, *block)
    )
    assert [b.section[1:] for b in result.boards if b.cut == "main"] == [(45, 100)] * 2
    products = [
        p for p in setup.products if p.role == "side" or p.section[1:] == (45, 100)
    ]
    same = setup_of(
        *products,
        grades=setup.grades,
        search={"rotation_step": 30},
        main_cuts=(1, 1),
        boards_per_main_cut=2,
    )
    assert result.value == pytest.approx(optimize(log, same).value)


def test_fixed_method_says_when_a_library_does_not_suit(log, setup):
    other_kerf = [Board("main", 0, -50, z, 100, 45) for z in (-47, 1)]
    with pytest.raises(InputError, match="the gap is 3 mm, but the kerf is 4 mm"):
        optimize(
            log, setup, method="fixed", library=library_of(setup, 200, *other_kerf)
        )
    large = library_of(setup, 500, Board("main", 0, 0, 100, 200, 40))
    result = optimize(log, setup, method="fixed", library=large)
    assert result.value == 0
    assert "No pattern of the library fits" in result.notes[0]


@pytest.mark.parametrize("method", ["exact", "random"])
def test_maps_are_freed_when_a_sweep_is_abandoned(log, setup, method, monkeypatch):
    """Its traceback holds all maps so far, and must not be left in a cycle."""
    monitor = Monitor()
    prepare_kernels(monitor)
    monkeypatch.setattr(cell_kernels, "price_cells", lambda *_: monitor.cancel())
    gc.collect()
    others = [item for item in gc.get_objects() if type(item) is MapCache]
    gc.disable()
    try:
        optimize(log, setup, method=method, valuation="stochastic", monitor=monitor)
        assert sum(type(item) is MapCache for item in gc.get_objects()) == len(others)
    finally:
        gc.enable()

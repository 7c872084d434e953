"""Libraries: building, choosing from and simulating them."""

import math
import pickle
from dataclasses import replace

import pytest

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.icpp.library import build_library, diameter_range
from flo_core.icpp.solve import solve_icpp
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.studies.libraries.simulation import simulate_library
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from tests.builders import cylinder, peg, product, setup_of

SETUP = setup_of(
    product(50, 100, lengths=(3000, 4000)),
    product(38, 150, price=120, lengths=(3000, 4000)),
    product(20, 75, "side", price=80, lengths=(3000, 4000)),
)


@pytest.fixture(scope="module")
def library():
    return build_library(SETUP, diameter_range(100, 260, 40), alternatives=2)


def test_entries_are_the_optima(library):
    """Each entry is the solver's best, and the too small one has its reason."""
    assert [entry.diameter for entry in library.entries] == [100, 140, 180, 220, 260]
    assert "No main product fits" in library.entries[0].notes[0]
    for entry in library.entries[1:]:
        values = [pattern.value for pattern in entry.patterns]
        assert values[0] == pytest.approx(solve_icpp(SETUP, entry.diameter).value)
        assert values == pytest.approx(sorted(values, reverse=True))
        assert all(p.smallest_diameter <= entry.diameter for p in entry.patterns)
    assert library.entry_for(219.9).diameter == 180
    assert library.entry_for(99) is None
    assert all(p.smallest_diameter <= 200 for p in library.fitting(200))


def test_tasks_can_run_elsewhere_in_any_order(library):
    """A mapper that pickles its tasks and answers backwards builds the same library."""

    def mapper(task, diameters):
        return map(pickle.loads(pickle.dumps(task)), reversed(diameters))

    sizes = diameter_range(100, 260, 40)
    assert build_library(SETUP, sizes, alternatives=2, mapper=mapper) == library


def test_cancelling_keeps_finished_entries(library):
    """A cancelled library has no half-solved entry."""
    monitor = Monitor(on_result=lambda e: e.diameter == 140 and monitor.cancel())
    built = build_library(SETUP, [100, 140, 180], alternatives=2, monitor=monitor)
    assert built.entries == library.entries[:2]


def test_an_edited_pattern_is_checked(library):
    """A pattern put under a smaller diameter is refused by name."""
    check_library(library)
    with pytest.raises(InputError, match=r"the pattern of 150 mm.*outside the circle"):
        check_library(library.with_entry(replace(library.entries[-1], diameter=150)))


def test_perfect_logs_give_the_ideal_less_trimming(library):
    """Cylinders of 4 and 3.5 m give 4 and 3 m of every board."""
    logs = [cylinder(181), cylinder(181, length=3500), cylinder(400)]
    simulated, notes = simulate_library(library, logs)
    for pattern in simulated.entry_for(180).patterns:
        assert pattern.simulated.logs == 2
        assert pattern.simulated.value == pytest.approx(pattern.value * 7 / 7.5)
        assert pattern.simulated.value_stderr is None  # from so few logs
    assert simulated.entry_for(220).pattern.simulated is None
    assert notes[0].startswith("1 of 3 logs lie in no")


def test_a_knot_moves_output_to_a_lower_grade():
    """One knotty log in two halves the best grade's output."""
    grades = {"A": Grade(face_knot=5, edge_knot=5), "B": Grade()}
    setup = setup_of(
        product(60, 80), product(60, 80, grade="B", price=40), grades=grades
    )
    logs = [cylinder(101), cylinder(101, knots=(peg(0, 2000, 20),))]
    simulated = simulate_library(build_library(setup, [100]), logs).library
    output = simulated.entries[0].pattern.simulated
    assert {p.grade: p.metres for p in output.products} == {"A": 0.5, "B": 0.5}
    assert output.value == pytest.approx((0.48 + 0.192) / 2)


def test_handling_errors_cost_boards_and_follow_the_seed(library):
    """With errors, tight patterns lose boards, and the same seed loses the same."""
    shaky = replace(library, setup=replace(SETUP, errors=SawingErrors(alignment=10)))
    first, second = (simulate_library(shaky, [cylinder(181)] * 4, seed=3) for _ in "12")
    pattern = first.library.entry_for(180).pattern
    assert pattern.simulated.value < 0.9 * pattern.value
    assert first == second


@pytest.mark.parametrize("solver", ["exact", "highs"])
def test_money_changes_the_ideal_pattern(solver):
    """Dear chips leave out the side boards, and the net value is as by hand."""
    setup = replace(SETUP, money=Money(chips=70, log_cost=90, board_cost=0.04))
    plain, net = (solve_icpp(own, 170, solver) for own in (SETUP, setup))
    assert {board.cut for board in plain.boards} > {"main"}
    assert {board.cut for board in net.boards} == {"main"}
    cylinder_volume = math.pi * 0.085**2
    taken = sum((board.dx + 4) * (board.dz + 4) for board in net.boards) * 1e-6
    by_hand = net.value + 70 * (cylinder_volume - taken) - 90 * cylinder_volume
    by_hand -= 0.04 / 4 * len(net.boards)  # Its longest boards are 4 m.
    assert net.net_value == net.bound == pytest.approx(by_hand)

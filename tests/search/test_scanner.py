"""A line without CT chooses from the outline, and is promised what it then gets."""

from dataclasses import replace

import numpy as np
import pytest

from flo_core import (
    ImportOptions,
    check_result,
    generate_log,
    import_logs,
    optimize,
    read_log,
    read_setup,
    write_log,
)
from flo_core.grading.as_made import boards_as_made
from flo_core.grading.draws import draw_sales
from flo_core.io.formats.log_file import log_from_table, log_to_table
from flo_core.io.formats.result_file import result_to_table
from flo_core.model.grade import Grade
from flo_core.model.log import KnotModel
from flo_core.model.money import Money
from flo_core.model.setup import GeneratedKnots
from flo_core.reports.receipt import receipt
from flo_core.support.notes import of_kind
from flo_core.synthetic.knots import grow_knots
from flo_core.synthetic.scanner import sawn_log, seen_log
from tests.builders import cylinder, peg, product, setup_of, with_line, with_search

THESIS = with_search(read_setup("thesis"), rotation_step=90, pitch=2)
SETUPS = {
    "errors": THESIS,
    "no errors": replace(THESIS, errors=None),
    "mill": with_search(read_setup("mill"), rotation_step=180, pitch=2),
}


def saws(result):
    """The planes that are sawn, which an edger does not change."""
    planes = {
        (b.cut, b.x, b.dx) if b.is_upright else (b.cut, b.z, b.dz)
        for b in result.boards
    }
    blocks = {(b.x, b.dx) for b in result.boards if b.cut == "main"}
    return result.placement, planes, blocks


@pytest.fixture(scope="module")
def table_log(tmp_path_factory):
    path = tmp_path_factory.mktemp("yard") / "yard.csv"
    path.write_text("id,species,small end diameter,taper,length\n1,pine,220,9,4300\n")
    (log,) = import_logs(path, ImportOptions(knots=True))
    return log


@pytest.mark.parametrize("name", SETUPS)
def test_moving_the_inside_does_not_move_the_pattern(name):
    setup, log = with_line(SETUPS[name], scanner="shape"), generate_log(4, 210)
    knots = grow_knots(log, log.species, np.random.default_rng(1))
    other = replace(log, knots=knots, heartwood=log.heartwood / 2, splits=[])
    results = [optimize(own, setup, draws=0) for own in (log, other)]
    assert saws(results[0]) == saws(results[1])
    assert results[0].value != results[1].value
    assert check_result(other, setup, results[1]) == []
    assert (results[0].proven, results[0].bound) == (False, None)


def test_the_stand_in_has_the_outline_wherever_the_pith_is():
    """A circle of 200 mm, once about its centre and once from 20 mm beside it."""
    log = cylinder()
    angles = np.arange(360) * np.pi / 180
    radii = np.sqrt(100**2 - (20 * np.sin(angles)) ** 2) - 20 * np.cos(angles)
    aside = replace(
        log, pith=np.add(log.pith, (20, 0)), outline=np.tile(radii, (len(log.y), 1))
    )
    seen = seen_log(aside, setup_of(product(40, 100), scanner="shape"))
    assert abs(seen.pith).max() < 0.01
    assert abs(seen.outline - 100).max() < 0.01


def test_a_board_that_the_knots_reject_is_listed_without_a_grade():
    grades = {"A": Grade(face_knot=60)}
    log = cylinder(knots=(peg(0, 2000, 70),))
    setup = setup_of(product(40, 150), grades=grades, scanner="shape")
    result = optimize(log, setup)
    assert {board.grade for board in result.boards} == {"", "A"}
    assert result.expected_value is None
    assert check_result(log, setup, result) == []
    assert check_result(log, with_line(setup, scanner="ct"), result) != []


@pytest.mark.parametrize("name", ["no errors", "errors"])
def test_generated_knots_imply_shape_and_the_promise_holds_in_fresh_ones(
    table_log, name
):
    setup = SETUPS[name]
    result = optimize(table_log, setup, draws=100)
    table = result_to_table(result)
    assert (table["scanner"], table["knots"]) == ("shape", "generated")
    dodging = optimize(table_log, with_line(setup, scanner="ct"), draws=100)
    assert of_kind(dodging.notes, "scanner")[0].level == "warning"
    assert dodging.expected_value is None or (
        dodging.expected_value > result.expected_value
    )
    rng, values = np.random.default_rng(7), []
    for seed in range(60):
        knots = grow_knots(table_log, "pine", rng)
        fresh = replace(table_log, knots=knots, knot_model=None)
        if setup.errors is None:
            boards = boards_as_made(fresh, setup, result.placement, result.boards)
            values.append(sum(board.value for board in boards))
        else:
            sales = draw_sales(fresh, setup, result.placement, result.boards, seed, 1)
            values.append(sales.values.sum())
    error = np.hypot(np.std(values) / np.sqrt(60), result.expected_stderr)
    assert abs(np.mean(values) - result.expected_value) < 2 * error


def test_size_changes_generated_knots_alone(table_log):
    def sized(size):
        return replace(SETUPS["no errors"], knots=GeneratedKnots(size))

    doubled = sawn_log(table_log, sized(2))
    for knot, twice in zip(table_log.knots, doubled.knots, strict=True):
        assert np.array_equal(twice.path, knot.path * (1, 1, 1, 2))
    assert sawn_log(doubled, sized(2)) is doubled
    scanned = generate_log(4, 210)
    assert sawn_log(scanned, sized(2)) is scanned
    small, large = (optimize(table_log, sized(size), draws=40) for size in (0.5, 2))
    assert small.expected_value > 1.2 * large.expected_value
    assert check_result(table_log, sized(2), large) == []


def test_a_file_remembers_that_its_knots_are_generated(table_log, tmp_path):
    write_log(table_log, tmp_path / "log.json")
    assert read_log(tmp_path / "log.json").knot_model == KnotModel("pine")
    earlier = log_to_table(table_log)
    del earlier["knot_model"], earlier["note_kinds"]
    assert log_from_table(earlier).knot_model == KnotModel("pine")


@pytest.mark.parametrize("money", [None, Money(chips=10, board_cost=0.1)])
def test_loss_comes_off_the_output_but_not_off_the_list(money):
    """Boards of 0.016 m³ at 100 each. A tenth of them is then sold as chips."""
    whole = replace(setup_of(product(40, 100)), money=money)
    lossy = with_line(whole, loss=10)
    log = cylinder(206)
    before, after = optimize(log, whole), optimize(log, lossy)
    assert after.value == before.value == pytest.approx(1.6 * len(after.boards))
    (row,) = after.output
    assert (row.value, row.volume) == pytest.approx(
        (0.9 * after.value, 0.9 * after.volume)
    )
    drawn = optimize(log, lossy, valuation="stochastic", draws=30)
    assert drawn.expected_value == pytest.approx(sum(r.value for r in drawn.output))
    assert drawn.expected_value <= 0.9 * drawn.value + 1e-9
    if money:
        lost = 0.1 * after.value - 10 * 0.1 * after.volume
        assert after.net_value == pytest.approx(before.net_value - lost)
        assert after.objective == pytest.approx(after.net_value)
        assert receipt(after, lossy)[-1].cents == round(100 * after.net_value)

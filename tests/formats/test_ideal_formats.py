"""Libraries and plans that were saved in any version must open for ever."""

import json
from contextlib import suppress
from pathlib import Path

import pytest

from flo_core.grading.checkers.ideal_checker import check_library
from flo_core.io.formats.library_file import (
    library_from_table,
    library_to_table,
    read_library,
)
from flo_core.io.formats.plan_file import plan_from_table, plan_to_table, read_plan
from flo_core.support.errors import InputError

HERE = Path(__file__).parent


def test_library_version_1():
    """Its patterns, reason and simulated output are read, and survive saving."""
    library = read_library(HERE / "library-1.json")
    check_library(library)
    empty, single = library.entries
    assert (empty.pattern.boards, len(empty.notes)) == ((), 1)
    assert (single.pattern.value, single.pattern.smallest_diameter) == (0.48, 100)
    assert single.pattern.simulated.value == pytest.approx(0.48)
    assert single.pattern.made_by == "exact"
    assert library_from_table(library_to_table(library)) == library


def test_library_version_2():
    """Its class, its figures and its sorting are read, and survive saving."""
    library = read_library(HERE / "library-2.json")
    check_library(library)
    (entry,) = library.entries
    assert (entry.diameter, entry.logs.upper, entry.logs.choosing) == (100, 105, 1)
    assert (entry.pattern.made_by, entry.ideal.made_by) == ("logs", "exact")
    assert entry.pattern.simulated.products[0].lengths == ((4000, 1),)
    assert library.sorting.value([100]) == pytest.approx(1.92)
    assert library_from_table(library_to_table(library)) == library


def test_library_version_3():
    """Its boards have rips and chances, its notes kinds, and it knows its gains."""
    library = read_library(HERE / "library-3.json")
    check_library(library)
    (entry,) = library.entries
    assert any(board.rip for board in library.gains.classes[0].today.boards)
    assert all(board.chance is not None for board in entry.pattern.boards)
    output = entry.pattern.simulated
    assert output.volumes.log == pytest.approx(output.log_volume)
    assert output.products[0].stderr is not None
    assert library.gains.patterns.gain.value > 0
    assert library.with_new_limits().entries[0].diameter == entry.diameter
    assert "no-errors" in {note.kind for note in library.gains.notes}
    assert library_from_table(library_to_table(library)) == library


def test_plan_version_3():
    """It has the prices for the line, each delivery's error, and its rips."""
    plan = read_plan(HERE / "plan-3.json")
    assert [own.price > 100 for own in plan.prices] == [False, True]
    (delivery,) = plan.deliveries
    assert delivery.volume_stderr > 0
    assert (delivery.spare > 0, delivery.is_doubtful) == (True, False)
    assert plan.totals.rip_cost > 0
    assert "plan-prices" in {note.kind for note in plan.notes}
    assert plan_from_table(plan_to_table(plan)) == plan


def test_plan_version_2():
    """It knows its library, its least run and its order's length."""
    plan = read_plan(HERE / "plan-2.json")
    assert not plan.is_outdated_by(read_library(HERE / "library-2.json"))
    assert (plan.least_run, plan.deliveries[0].order.length) == (5, 4000)
    assert plan_from_table(plan_to_table(plan)) == plan


def test_plan_version_1():
    """Its sawings and shortfall are read, and survive saving."""
    plan = read_plan(HERE / "plan-1.json")
    assert [(sawing.diameter, sawing.logs) for sawing in plan.sawings] == [(100, 30)]
    assert plan.totals.shortfall == pytest.approx(1 - 30 * 0.0192)
    assert plan_from_table(plan_to_table(plan)) == plan


def _damaged(table):
    """Copies with each value in turn left out, or replaced by one of a wrong kind."""
    for key in table if isinstance(table, dict) else range(len(table)):
        inner = table[key]
        deeper = _damaged(inner) if isinstance(inner, dict | list) else ()
        for value in (None, "x", [1], {"a": 1}, -1, *deeper):
            (copy := table.copy())[key] = value
            yield copy
        del (copy := table.copy())[key]
        yield copy


@pytest.mark.parametrize(
    ("name", "read", "write"),
    [
        ("library-1.json", library_from_table, library_to_table),
        ("plan-1.json", plan_from_table, plan_to_table),
        ("library-2.json", library_from_table, library_to_table),
        ("plan-2.json", plan_from_table, plan_to_table),
        ("plan-3.json", plan_from_table, plan_to_table),
    ],
)
def test_damage_is_refused_or_harmless(name, read, write):
    """Any single wrong value raises `InputError`, or leaves what can be saved."""
    for table in _damaged(json.loads((HERE / name).read_text("utf-8"))):
        with suppress(InputError):
            assert json.dumps(write(read(table)), allow_nan=False)

"""What a result says of itself is true, and a faulty pattern is never shown."""

import json
from dataclasses import replace

import numpy as np
import pytest

import flo_core
from flo_core import Monitor, check_result, generate_log, optimize, read_setup
from flo_core.model.errors import PatternError
from flo_core.model.grade import Grade
from flo_core.model.line import Line
from flo_core.model.product import Product
from flo_core.model.setup import Setup
from flo_core.reports.summary import shown_bound, summary_text
from flo_core.search.parts.view_parts import ViewParts
from tests.builders import cylinder, product, setup_of, with_line, with_search

LOG = generate_log(3, 200)
SETUP = with_search(read_setup(), rotation_step=90)


def test_only_nominal_value_on_the_lattice_is_proven_and_with_its_steps():
    nominal = optimize(LOG, SETUP, valuation="vmap", draws=10)
    assert summary_text(nominal).endswith("; nominal value proven best at 90° and 1 mm")

    off_lattice = optimize(LOG, with_line(SETUP, kerf=3.6), valuation="vmap", draws=0)
    assert (off_lattice.proven, off_lattice.bound) == (False, None)
    assert summary_text(off_lattice).endswith("; no bound")


def test_an_expected_value_has_an_error_but_no_claim_on_other_patterns():
    result = optimize(LOG, SETUP)
    as_once_stored = replace(result, proven=True)
    for text in map(summary_text, (result, as_once_stored)):
        assert f"± {result.expected_stderr:.2f}" in text
        assert "could earn" not in text
        assert "proven" not in text
        assert "gap" not in text
    assert (result.proven, shown_bound(result)) == (False, None)
    assert result.headroom is None


def test_a_grade_without_a_knot_measure_gets_one_note():
    def notes(**measure):
        grades = {name: Grade(face_knot=20, **measure) for name in "AB"}
        setup = setup_of(product(40, 100), product(40, 100, grade="B"), grades=grades)
        return optimize(cylinder(), setup).notes

    (note,) = notes()
    assert "(grades A, B)" in note
    assert "understates" in note
    assert notes(knot_measure="section") == notes(knot_measure="mean") == ()


@pytest.mark.parametrize(
    "change", [{"product": "Oak"}, {"thickness": 41}, {"width": 9}]
)
def test_the_checker_holds_a_board_to_the_product_that_it_names(change):
    log, setup = cylinder(), setup_of(product(40, 100))
    result = optimize(log, setup)
    boards = (replace(result.boards[0], **change), *result.boards[1:])
    (fault,) = check_result(log, setup, replace(result, boards=boards))
    assert fault.startswith("board 1: it is sold as")


def test_the_referee_stops_a_faulty_pattern(monkeypatch):
    """A search whose top board has slipped into its kerf shows nothing, and raises."""
    completed = ViewParts.completed

    def slipped(*arguments):
        candidate = completed(*arguments)
        *rest, last = candidate.boards
        return candidate._replace(boards=(*rest, replace(last, z=last.z - 1)))

    monkeypatch.setattr(ViewParts, "completed", slipped)
    shown = []
    with pytest.raises(PatternError, match="the gap is 3 mm"):
        optimize(
            cylinder(), setup_of(product(40, 100)), monitor=Monitor(None, shown.append)
        )
    assert shown == []


def test_lists_and_numpy_numbers_are_ordinary_arguments(tmp_path):
    plank = Product("main", np.int64(40), np.float32(99.9), np.array([4000]), "A", 100)
    line = Line(kerf=np.float32(3.6), main_cuts=[np.int8(1), 2], edger=np.False_)
    setup = with_search(
        Setup([plank], {"A": Grade()}, line), rotation_step=np.int32(180)
    )
    result = optimize(cylinder(), setup, seed=np.int64(3), time_limit=np.float32(60))
    flo_core.write_result(result, tmp_path / "result.json")
    stored = json.loads((tmp_path / "result.json").read_text())
    assert (stored["seed"], stored["setup"]["line"]["kerf"]) == (3, 3.6)
    assert stored["boards"][0]["width"] == 99.9

"""The document, with no window."""

import subprocess
import sys
from dataclasses import fields, replace

import pytest

from app.document.document import Document
from app.document.log_filter import LogFilter
from app.document.project import LogEntry, Project
from app.document.typed import fields as formats
from app.document.typed.cell_units import shown_cell, stored_cell
from app.document.typed.draft import SetupDraft
from app.document.typed.fields import GRADE, LINE, PRODUCT
from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.model.grade import Grade, KnotCount
from flo_core.model.line import Line
from flo_core.model.rules import KnotCluster
from flo_core.support.errors import InputError
from flo_core.support.units import Units
from tests.builders import product

FORMATS = [PRODUCT, GRADE, formats.YARD, formats.ORDER, *formats.FORMS.values()]


@pytest.mark.parametrize("form", FORMATS, ids=lambda form: form.kind.__name__)
def test_every_setting_has_a_cell(form):
    """A key that is added to the model cannot be dropped by the window."""
    assert {field.key for field in form.fields} == {
        field.name for field in fields(form.kind)
    }


def test_cells_read_back_as_what_they_show():
    """For the bundled setups, and for values of every kind."""
    counts = (KnotCount(4, "10%+5", "all", "metre"), KnotCount(1, 2.5, dead=True))
    pairs = [
        (GRADE, Grade(1.125, "10%+2", knot_counts=counts, pith_free=True)),
        (PRODUCT, product(22.5, 100, price=1234.567, lengths=(2400.5, 3000))),
        (LINE, Line(vertical_kerfs=(4.2, 3), core_sizes=((40, 100), (45.5, 90)))),
        (LINE, Line(narrow_main_boards=False, main_cuts=(2, 2))),
    ]
    for setup in map(read_setup, bundled_setups().values()):
        pairs += [(PRODUCT, item) for item in setup.products]
        pairs += [(GRADE, grade) for grade in setup.grades.values()]
        pairs += [(form, getattr(setup, part)) for part, form in formats.FORMS.items()]
        assert SetupDraft.of(setup).setup == setup
    for form, record in pairs:
        assert record is None or form.parse(form.row_of(record).cells).record == record


@pytest.mark.parametrize(
    ("key", "text", "cause"),
    [
        ("width", "1oo", "not a number"),
        ("width", "", "needs a value"),
        ("price", "-5", "at least 0"),
        ("price", "1,250", "may mean"),
        ("lengths", "4.2", "too short"),
        ("sawn_width", "40", "less than half"),
    ],
)
def test_a_mistake_is_placed_in_its_cell(key, text, cause):
    """Whether reading the text or the model finds it."""
    row = PRODUCT.edited(PRODUCT.row_of(product(40, 100)), {PRODUCT.column(key): text})
    assert list(row.faults) == [PRODUCT.column(key)]
    assert cause in row.faults[PRODUCT.column(key)]


def test_edits_outdate_results_until_undone(case_setup):
    """A new name outdates nothing, and a mistake keeps the setup from being used."""
    document = Document(Project.starting_with(case_setup))
    draft = document.project.draft
    kerf = LINE.column("kerf")
    document.edit_draft("Name", replace(draft, name="Other"))
    assert not document.is_outdated(case_setup)
    document.edit_draft("Kerf", draft.with_form("line", kerf, "3,6"))
    assert document.usable_setup().line.kerf == 3.6
    assert document.is_outdated(case_setup)
    document.edit_draft("Kerf", draft.with_form("line", kerf, "3.65"))
    with pytest.raises(InputError, match=r"Kerf: Must be a multiple of 0\.1"):
        document.usable_setup()
    document.undo_stack.setIndex(0)
    assert document.usable_setup() == case_setup
    assert not document.is_outdated(case_setup)


def test_undo_takes_back_added_and_removed_logs_in_turn(case_setup):
    """No log is ever listed twice, and none forgets what was read of it meanwhile."""
    a, b, c = (LogEntry(key, key, key) for key in "abc")
    document = Document(replace(Project.starting_with(case_setup), logs=(a, b, c)))
    document.remove_logs("a")
    again, read = replace(a, key="again"), replace(b, diameter=200)
    document.add_logs([again, again, c])
    document.refresh_logs([read])
    assert document.project.logs == (read, c, again)
    assert document.undo_stack.undoText() == "Add a"
    document.undo_stack.undo()
    assert document.project.logs == (read, c)
    document.undo_stack.undo()
    assert document.project.logs == (a, read, c)


def test_the_window_imports_nothing_slow():
    """These would delay its start, or stall it later."""
    slow = {"numba", "torch", "vtkmodules", "matplotlib"}
    code = f"import sys, app.shell.window; print(*{slow} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_cells_in_inches_read_back_as_what_they_show():
    """To the tenth of a mm that is stored."""
    inches = Units("inches")
    grade = Grade(
        face_knot="10%+12.7",
        edge_wane="25%",
        knot_counts=(KnotCount(4, 12.7, "all", "metre"),),
        knot_clusters=(KnotCluster(76.2, 152.4, dead=True),),
    )
    line = Line(3.2, vertical_kerfs=(4.2, 3), core_sizes=((42.2, 88.9),))
    for form, record in ((GRADE, grade), (LINE, line)):
        cells = zip(form.fields, form.row_of(record).cells, strict=True)
        shown = {field: shown_cell(field, text, inches) for field, text in cells}
        typed = [stored_cell(field, text, inches) for field, text in shown.items()]
        assert form.parse(typed).record == record
    assert "1.66 × 3½" in shown.values()


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("PINE >300", True),
        ("pine > 320", False),
        ("300..320 len>=4,2", True),
        ("sweep < 5 spruce", False),
        ("value>0", False),
    ],
)
def test_filters_of_logs(text, passes):
    figures = {"diameter": 320, "length": 4.2, "sweep": 2.0, "value": None}
    assert LogFilter.parse(text).passes("log-7 pine", figures) == passes

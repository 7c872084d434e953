"""The window's tables, lists and messages do and say what their user expects."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QRadioButton

from app.document.project import LogEntry
from app.document.typed.fields import GRADE, LINE, PRODUCT
from app.tasks.scene.request import NoOpenGLError
from flo_core.io.formats.log_file import read_log, write_log
from flo_core.io.formats.setup_file import bundled_setups, read_setup
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.rules import KnotCluster
from flo_core.synthetic import generate_log
from tests.app.inspecting import search, type_kerf
from tests.app.user import CTRL, Key, wait_for


def type_keys(*keys):
    """Text or single keys, each sent to whatever has the focus by then."""
    for key in keys:
        for stroke in key if isinstance(key, str) else [key]:
            QTest.keyClick(QApplication.focusWidget(), stroke)


def test_tables_move_as_excel_does_and_removing_a_grade_asks(new_user):
    user = new_user(start=False)
    design = user.window.design
    user.press("Ctrl+2")
    sheet = design.products.sheet
    user.click_cell(sheet, 0, PRODUCT.column("price"))
    type_keys("11", Key.Key_Return, "22", Key.Key_Return, "33", Key.Key_Down)
    assert [p.price for p in user.project.setup.products[:4]] == [11, 22, 33, 80]

    # After Tab, Enter returns to the column where the row was begun.
    user.click_cell(sheet, 0, PRODUCT.column("thickness"))
    type_keys("41", Key.Key_Tab, "101", Key.Key_Return, "42", Key.Key_Right)
    type_keys(Key.Key_F2, Key.Key_End, Key.Key_Left, Key.Key_Backspace, "2")
    type_keys(Key.Key_Return)
    sizes = [(p.thickness, p.width) for p in user.project.setup.products[:2]]
    assert sizes == [(41, 101), (42, 120)]

    user.click_tab(design.tabs, 1)
    user.click_cell(design.grades.sheet, 0, 1)

    def refuse(dialog):
        assert "Remove grade B and its 3 products?" in dialog.text()
        user.click_text(dialog, "Cancel")

    for answer, products in ((refuse, 6), ("Remove", 3)):
        with user.answering(answer):
            user.click_text(design.grades, "Remove")
        assert len(user.project.setup.products) == products


def test_inches_are_shown_and_typed_but_mm_are_kept(new_user):
    """A 16 ft 2×4 at $400 an MBF is worth $4.267."""
    user = new_user(start=False)
    design = user.window.design
    user.press("Ctrl+2")
    user.pick(design.units, "inches")
    sheet = design.products.sheet
    user.click_cell(sheet, 0, PRODUCT.column("thickness"))
    type_keys("2", Key.Key_Tab, "4", Key.Key_Tab, "8-16 step 4", Key.Key_Tab)
    type_keys(Key.Key_Tab, "400", Key.Key_Return)
    type_keys(Key.Key_Tab, "7 1/4", Key.Key_Return)
    first, second, *_ = user.project.setup.products
    assert first.lengths == (2438.4, 3657.6, 4876.8)
    assert first.value(4876.8) == pytest.approx(4.267, abs=5e-4)
    assert second.width == pytest.approx(184.15, abs=0.051)
    assert [sheet.records.text(0, c) for c in (3, 5)] == ["8, 12, 16", "400"]
    assert sheet.records.text(1, PRODUCT.column("width")) == "7¼"

    # This would be 1,200 mm in the other notation, and must not be taken as that.
    user.type_in_cell(sheet, 1, PRODUCT.column("width"), "1 200")
    assert "at most 59.055 in" in str(user.project.draft.mistakes[0])
    user.press("Ctrl+Z")

    user.click_tab(design.tabs, 1)
    clusters = GRADE.column("knot_clusters")
    user.type_in_cell(design.grades.sheet, clusters, 0, "10%+1 within 6 on edge")
    cluster = KnotCluster("10%+25.4", 152.4, "edge")
    assert user.project.setup.grades["A"].knot_clusters == (cluster,)
    type_kerf(user, "1/8")
    user.type(design.line.cells["line", LINE.column("least_curve_radius")], "250")
    line = user.project.setup.line
    assert (line.kerf, line.least_curve_radius) == (3.2, 76.2)


def test_messages_leave_with_their_cause_and_a_filter_with_its_project(new_user):
    user = new_user(start=False)
    window = user.window
    type_kerf(user, "thin")
    user.click_text(window.design, "Keep a copy…")
    assert "Kerf" in window.notice.text
    type_kerf(user, "3")
    wait_for(lambda: not window.notice.text)

    user.press("Ctrl+1")
    user.type(window.inspect.logs.filter, "pine", enter=False)
    user.press("F5")
    assert "no log" in window.notice.text
    setups = [read_setup(path) for path in bundled_setups().values()]

    def choose_the_first(dialog):
        texts = [label.text() for label in dialog.findChildren(QLabel)]
        assert all(setup.description in texts for setup in setups)
        first = dialog.findChild(QRadioButton)
        user.click(first, QPoint(8, first.height() // 2))
        user.click_text(dialog, "Start")

    with user.answering("Discard", choose_the_first):
        user.press("Ctrl+N")
    assert user.project.setup == setups[0]
    assert (window.notice.text, window.inspect.logs.filter.text()) == ("", "")

    scene = window.inspect.scene.view
    scene._fail(RuntimeError("a mesh is empty"))
    assert "a mesh is empty" in scene.fault
    assert "OpenGL" not in scene.fault
    scene._fail(NoOpenGLError("OpenGL 3.2 is not available"))
    assert "needs OpenGL" in scene.fault

    library = Library(setups[0], (LibraryEntry(200, FixedPattern()),))
    user.document.set_library("own", library)
    user.pick(window.inspect.form.method, "fixed")
    assert window.inspect.form.options()["library"] is library


def test_many_logs_are_filtered_and_a_lack_of_knots_is_told(
    new_user, log_folder, tmp_path
):
    bare = replace(generate_log(4, 250, 2000, "spruce", 36), id="bare", knots=None)
    write_log(bare, tmp_path / "bare.json")
    user = new_user()
    page = user.window.inspect
    page.maps.kind.choose("none")
    user.pick(page.form.valuation, "vmap")
    paths = [*sorted(log_folder.iterdir()), tmp_path / "bare.json"]
    user.document.add_logs(map(LogEntry.of, paths))
    user.wait()
    keys = [entry.key for entry in user.project.logs]

    def filtered(text):
        user.type(page.logs.filter, text, enter=False)
        return [keys.index(line.key) for line in page.logs.list.lines]

    assert filtered("spruce") == [3]
    assert filtered("220..255") == [1, 3]
    assert filtered("length = 2 Ø<220") == [0]
    assert filtered("pine > 220") == [1, 2]
    user.press("Shift+F5")
    user.wait()
    assert set(user.project.results) == {keys[1], keys[2]}
    assert filtered("recovery>1") == [1, 2]
    filtered("swoop<3")
    assert "the nearest is 'sweep'" in page.logs.filter_fault.text()

    page.logs.filter.clear()
    user.click(page.logs.widen_button)
    listing = page.logs.list
    wait_for(lambda: not any(map(listing.isColumnHidden, range(8))))
    result = user.project.results[keys[1]].result
    volume = read_log(paths[1]).shape.volume
    _, species, _, length, _, recovery, value, per_volume = listing.lines[1].cells
    assert (species, length) == ("pine", 2)
    assert recovery == pytest.approx(100 * result.output_volume / volume, abs=0.05)
    assert per_volume == pytest.approx(result.expected_value / volume, abs=0.006)
    assert value == round(result.expected_value, 2)
    assert page.scene.isVisible()

    user.click_cell(listing, 2)
    last = listing.visualRect(listing.model().index(3, 0)).center()
    QTest.mouseClick(listing.viewport(), Qt.MouseButton.LeftButton, CTRL, last)
    assert user.window.bench.chosen_logs_text() == "the 2 selected logs"
    user.press("Shift+F5")
    user.wait()
    assert set(user.project.results) == set(keys[1:])
    chosen = [user.project.results[key].result for key in keys[2:]]
    total = sum(round(own.expected_value, 2) for own in chosen)
    page.logs.fill()
    assert page.logs.totals.total.text() == f"{total:.2f}"
    user.click(page.logs.totals.fold.button)
    sold = sum(line.cells[-1] for line in page.logs.totals.mix.lines)
    assert sold == pytest.approx(total, abs=0.011)
    search(user)
    notes = page.results.figures.warnings
    assert notes.isVisible()
    assert notes.text().startswith("The log has no knot data")

    # The whole log is in view, wherever its pith and its ends lie.
    view = page.section.view
    (left, right), (bottom, top) = view.box.viewRange()
    reach = bare.shape.large_end_diameter / 2
    assert min(-left, right, -bottom, top) > reach

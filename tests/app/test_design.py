"""Designing a setup by mouse and keys: prices, switches, and what is folded away."""

from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.document.typed.cell_units import shown_cell, stored_cell
from app.document.typed.draft import OFF_COLUMN, PRICE_COLUMN, SetupDraft
from app.document.typed.fields import LINE, PRODUCT
from app.widgets import listing
from flo_core import read_setup
from tests.app.user import Key, pause


def prices(user):
    return {(p.label, p.off): p.price for p in user.project.setup.all_products}


def marked_rows(sheet):
    model = sheet.model()
    cells = (model.index(row, PRICE_COLUMN) for row in range(model.rowCount()))
    return [cell.row() for cell in cells if cell.data(listing.BACKGROUND)]


def test_prices_change_by_a_percentage_and_in_the_grid(new_user):
    user = new_user(start=False)
    user.window.show_workspace("Setup")
    page, before = user.window.design.products, prices(user)

    def by(percent):
        return lambda dialog: user.type(dialog.focusWidget(), percent)

    user.type(page.filter, "side", enter=False)
    with user.answering(by("2.5")):
        user.click_text(page, "Change prices…")
    raised = {("20 × 80 A", False): 205, ("20 × 80 B", False): 82}
    assert prices(user) == before | raised
    page.filter.clear()
    assert marked_rows(page.sheet) == [4, 5]
    user.press("Ctrl+Z")
    assert prices(user) == before

    user.click_cell(page.sheet, 1)
    user.click_text(page, "Remove")
    user.click_tab(page.views, 1)
    assert [page.grid.sheet.text(0, column) for column in (0, 1)] == ["200", ""]
    user.type_in_cell(page.grid, 0, 1, "9o")
    assert page.grid.sheet.fault(0, 1)
    user.type_in_cell(page.grid, 0, 1, "90")
    user.click_cell(page.grid, 1, 0)
    user.press("Del")
    del before["50 × 150 A", False]
    assert prices(user) == before | {
        ("40 × 100 B", False): 90,
        ("50 × 150 A", True): 200,
    }
    user.click_text(page, "Switch on")
    assert user.project.setup.switched_off == ()

    user.click_tab(page.views, 0)
    box = page.sheet.visualRect(page.sheet.model().index(0, OFF_COLUMN))
    user.click(page.sheet.viewport(), QPoint(box.left() + 10, box.center().y()))
    assert [p.label for p in user.project.setup.switched_off] == ["40 × 100 A"]
    page.sheet.go_to(0, OFF_COLUMN)
    QTest.keyClick(page.sheet, Key.Key_Space)
    assert user.project.setup.switched_off == ()


def test_a_mistake_under_advanced_is_unfolded(new_user):
    user = new_user(start=False)
    user.window.show_workspace("Setup")
    design, column = user.window.design, LINE.column("edger_kerf")
    user.click_tab(design.tabs, 2)
    assert design.line.cells["line", LINE.column("kerf")].isVisible()
    assert not design.line.cells["line", column].isVisible()
    user.document.edit_draft("Edit", user.project.draft.with_form("line", column, "-1"))
    user.activate()
    user.click_text(design.notice, "Show")
    assert QApplication.focusWidget() is design.line.cells["line", column]
    assert design.line.explanation.text().startswith("Edger's kerf: Between")
    pause(50)
    user.click_tab(design.tabs, 3)
    assert design.tabs.width() >= design.tabs.tabRect(3).right()
    assert design.network.isVisible()


def test_a_range_is_stated_in_the_unit_that_was_typed():
    draft = SetupDraft.of(read_setup("american"))
    column = LINE.column("least_curve_radius")
    stored = stored_cell(LINE.fields[column], "2", draft.display)
    (mistake,) = draft.with_form("line", column, stored).mistakes
    assert str(mistake) == "Least curve radius: Must be at least 3.3 ft."


def test_evenly_spaced_lengths_show_as_a_range():
    field = PRODUCT.fields[PRODUCT.column("lengths")]
    for name in ("mill", "american"):
        draft = SetupDraft.of(read_setup(name))
        row = draft.products[0]
        shown = shown_cell(field, row.cells[PRODUCT.column("lengths")], draft.display)
        assert " step " in shown
        typed = {PRODUCT.column("lengths"): stored_cell(field, shown, draft.display)}
        assert PRODUCT.edited(row, typed).record == row.record

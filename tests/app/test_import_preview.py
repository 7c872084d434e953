"""The preview of a table, worked by mouse and keyboard."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.document.project import Project
from app.document.project_table import project_from_table, project_to_table
from app.document.typed.cell_units import heading
from app.document.typed.fields import ORDER, PRODUCT, YARD
from app.importing.dialog import PreviewDialog
from app.importing.logs import preview_log_tables
from app.importing.pasting import is_whole_table
from app.tasks.logs import import_files, sources_of
from app.tasks.tables import KINDS
from flo_core.io.importers.logs import gather_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.io.tables.reading.columns import match_heading
from flo_core.support.monitor import Monitor
from flo_core.support.units import Units
from tests.app.user import Key, pause, small_setup, wait_for

POLISH = (
    "Cennik\nGrubość\tSzerokość\tDługość\tKlasa\tCena\n"
    "5\t10\t4,2\tA\t230\n5\t15\t4,2\tA\ttel.\n2,5\t10\t?\tB\t90\n"
)


def opened(user):
    user.wait(lambda: isinstance(QApplication.activeModalWidget(), PreviewDialog))
    dialog = QApplication.activeModalWidget()
    dialog.activateWindow()
    wait_for(dialog.isActiveWindow)
    return dialog


def settled(dialog):
    pause(20)
    wait_for(lambda: not dialog.is_reading)


def choose(user, dialog, choice, key):
    """Open the list, and click an entry."""
    user.click(choice)
    view = choice.view()
    wait_for(view.isVisible)
    for _ in range(choice.count()):
        QTest.keyClick(view, Key.Key_Up)
    for _ in range(choice.findData(key)):
        QTest.keyClick(view, Key.Key_Down)
    QTest.keyClick(view, Key.Key_Return)
    settled(dialog)


def pasted_products(user, text):
    user.press("Ctrl+2")
    user.paste(text)
    return opened(user)


def test_unknown_headings_are_explained_mended_and_remembered(new_user):
    user = new_user(start=False)
    before = user.project.setup.products
    dialog = pasted_products(user, POLISH)
    assert not any(button.isEnabled() for button in dialog.buttons)
    meanings = ["thickness", "width", "lengths", "grade", "price"]
    for position, meaning in enumerate(meanings):
        choose(user, dialog, dialog.bar.meanings[position], meaning)
    for position, unit in enumerate(["cm", "cm", "m"]):
        choose(user, dialog, dialog.bar.units[position], unit)
    assert dialog.rows.rows[0].read[:3] == ["50 mm", "100 mm", "4200 mm"]
    assert dialog.preview.bad_rows == [4, 5]

    user.click(dialog.next_bad)
    QTest.keyClick(dialog.view, Key.Key_F2)
    user.type(dialog.view.indexWidget(dialog.view.currentIndex()), "240")
    settled(dialog)
    box = dialog.view.visualRect(dialog.rows.index(2, 0))
    user.click(dialog.view.viewport(), QPoint(box.left() + 10, box.center().y()))
    settled(dialog)
    assert (dialog.preview.bad_rows, user.project.setup.products) == ([], before)
    user.click_text(dialog, "Add")
    added = user.project.setup.products[len(before) :]
    assert [(p.width, p.price) for p in added] == 2 * [(100, 230)] + 2 * [(150, 240)]

    dialog = pasted_products(user, POLISH.replace("Cennik\n", "").replace("230", "250"))
    assert "as you chose" in dialog.notice.text
    user.click(dialog.leave_out)
    settled(dialog)
    user.click_text(dialog, "Replace")
    assert [(p.thickness, p.price) for p in user.project.setup.products] == 2 * [
        (50, 250)
    ]


def test_prices_alone_and_a_value_for_every_row(new_user):
    user = new_user(start=False)
    before = user.project.setup.products
    dialog = pasted_products(user, "Size\tGrade\tPrice\n40x100\tA\t222\n")
    assert [button.isEnabled() for button in dialog.buttons] == [False, False, True]
    user.click_text(dialog, "Update prices")
    after = user.project.setup.products
    assert (after[0].price, after[1:]) == (222, before[1:])

    dialog = pasted_products(user, "Size\tGrade\t$/MBF\n2x4\tA\t400\n")
    user.type(dialog.every_row.fields["lengths"], "16'")
    settled(dialog)
    user.click_text(dialog, "Replace")
    assert user.project.setup.products[0].value(4876.8) == pytest.approx(
        4.2667, abs=1e-4
    )

    dialog = pasted_products(user, "Size\tGrade\tPrice\n40x100x3000\tA\t222\n")
    QTest.keyClick(dialog, Key.Key_Escape)
    assert user.project.setup.products[0].thickness == 50.8


def test_table_of_logs_is_imported_as_previewed(new_user, tmp_path):
    user = new_user(start=False)
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs" / "t.csv").write_text(
        "Id;Ø1;Length\na;21;4000\nMax;23;4000\nMin;21;4000", "utf-8"
    )
    answers = []
    preview_log_tables(
        user.window, user.window.bench, [tmp_path / "logs"], answers.append
    )
    dialog = opened(user)
    choose(user, dialog, dialog.bar.meanings[1], "small_end_diameter")
    choose(user, dialog, dialog.bar.units[1], "cm")
    box = dialog.view.visualRect(dialog.rows.index(2, 0))
    user.click(dialog.view.viewport(), QPoint(box.left() + 10, box.center().y()))
    settled(dialog)
    user.click_text(dialog, "Continue")
    wait_for(lambda: answers)
    sources, _ = gather_sources(
        [tmp_path / "logs"], ImportOptions(table_by_file=answers[0])
    )
    assert [source.row.small_end_diameter for source in sources] == [210, 230, 210]


@pytest.mark.parametrize(
    ("text", "is_table"),
    [
        (POLISH, True),
        ("a;b\n1;2", True),
        ("main\t50\t100\nside\t25\t95", False),
        ("A\tx\nB\ty", False),
    ],
)
def test_cells_are_pasted_without_a_preview(text, is_table):
    assert is_whole_table(text) == is_table


@pytest.mark.parametrize("system", ["mm", "inches"])
@pytest.mark.parametrize(
    ("kind", "form"), [("products", PRODUCT), ("yard", YARD), ("orders", ORDER)]
)
def test_the_windows_own_headings_are_known(kind, form, system):
    """So a table that is copied from the window can be pasted back."""
    for field in form.fields:
        text = heading(field, Units(system, "USD"))
        found = match_heading(0, text, KINDS[kind].columns)
        assert (found.column.name, found.has_wrong_unit) == (field.key, False)


@pytest.mark.parametrize(
    ("part", "heading_row", "field"),
    [
        ("yard", "Diameter\tLength\tLogs", "logs"),
        ("orders", "Thickness\tWidth\tVolume", "volume"),
    ],
)
def test_a_yard_and_orders_are_imported_added_to_and_replaced(
    new_user, part, heading_row, field
):
    user = new_user(start=False)
    user.press("Ctrl+3")
    user.click_tab(user.window.library.tabs, 1)
    sheet = getattr(user.window.library.plan, part).sheet
    sizes = "250\t4200" if part == "yard" else "40\t100"
    for verb, amount, expected in (
        ("Import", 7, [7]),
        ("Add", 8, [7, 8]),
        ("Replace", 9, [9]),
    ):
        user.activate()
        user.click(sheet.viewport())
        user.paste(f"{heading_row}\n{sizes}\t{amount}\n")
        user.click_text(opened(user), verb)
        rows = getattr(user.project, part)
        assert [getattr(row.record, field) for row in rows] == expected
    user.press("Ctrl+Z")
    assert len(getattr(user.project, part)) == 2


def test_a_question_is_answered_with_one_click_and_enter_takes_the_table(new_user):
    user = new_user(start=False)
    dialog = pasted_products(
        user,
        "Size\tLength\tGrade\tPrice\n50x150\t4200\tA\t7.25\n22x100\t4200\tA\t1.85\n",
    )
    assert dialog.card.question.positions == (3,)
    assert dialog.bar.horizontalHeaderItem(4).text() == "? Price"
    user.click_text(dialog.card, "Per piece")
    settled(dialog)
    assert not dialog.card.isVisible()
    assert dialog.rows.rows[0].read[3].startswith("230.16")
    QTest.keyClick(QApplication.focusWidget(), Key.Key_Return)
    assert user.project.setup.products[-1].value(4200) == pytest.approx(1.85)


def test_a_matrix_shows_in_its_own_rows_and_takes_one_unit(new_user):
    user = new_user(start=False)
    dialog = pasted_products(user, "Size\tLength\tA\tB\n50x100\t4000\t2\t1.5\n")
    assert [own.key for own in dialog.bar.meanings[2:]] == ["price by grade"] * 2
    choose(user, dialog, dialog.bar.units[3], "per m")
    assert [row.read[2:] for row in dialog.rows.rows] == [["400 per m³", "300 per m³"]]
    user.click_text(dialog, "Replace")
    assert {(p.grade, p.price) for p in user.project.setup.products} == {
        ("A", 400),
        ("B", 300),
    }


def test_orders_must_say_what_they_count_and_unknown_sizes_are_marked(new_user):
    user = new_user(start=False)
    user.press("Ctrl+3")
    user.click_tab(user.window.library.tabs, 1)
    user.click(user.window.library.plan.orders.sheet.viewport())
    user.paste("Size\tQuantity\n40x100\t4\n63x175\t2\n")
    dialog = opened(user)
    assert not dialog.buttons[0].isEnabled()
    user.click_text(dialog.card, "In m³")
    settled(dialog)
    assert [row.doubt for row in dialog.rows.rows] == ["", "The setup has no 63 × 175."]
    user.click_text(dialog, "Import")
    assert [row.record.volume for row in user.project.orders] == [4, 2]


def test_a_scans_columns_are_asked_for(new_user):
    user = new_user(start=False)
    path = Path(__file__).parents[1] / "io" / "doubts" / "m1-thinned-ids.txt"
    answers = []
    preview_log_tables(user.window, user.window.bench, [path], answers.append)
    dialog = opened(user)
    user.click_text(dialog.card, "Columns 1 to 3")
    settled(dialog)
    user.click_text(dialog, "Continue")
    wait_for(lambda: answers)
    (source,), _ = gather_sources([path], ImportOptions(table_by_file=answers[0]))
    assert source.options.axes == (1, 2, 3)


def test_a_yards_counts_stay_with_its_logs(tmp_path):
    (tmp_path / "yard.csv").write_text("SED;Length;Logs\n200;4300;900\n240;4300;60")
    entries = []
    monitor = Monitor(on_result=entries.extend)
    import_files([tmp_path / "yard.csv"], ImportOptions(), tmp_path, monitor)
    saved = project_to_table(
        replace(Project.starting_with(small_setup()), logs=tuple(entries))
    )
    assert [s.count for s in sources_of(project_from_table(saved).logs)] == [900, 60]

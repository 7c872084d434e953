"""What each kind of user does, from start to finish, by mouse and keyboard."""

import re
from dataclasses import replace
from itertools import product

import pytest
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QLineEdit

from app.document.typed.fields import GRADE, PRODUCT
from flo_core.grading.checkers.checker import check_result
from flo_core.grading.checkers.ideal_checker import check_ideal
from flo_core.io.formats.log_file import read_log
from flo_core.search.optimizer import optimize
from tests.app.inspecting import type_kerf

EXCEL = (
    "Role\tThickness (mm)\tWidth (mm)\tLengths (m)\tGrade\tPrice\r\n"
    "main\t40\t100\t2,0\tA\t200\r\nmain\t40\t100\t2,0\tB\t80\r\n"
    "main\t50\t150\t2,0\tA\t200\r\nmain\t50\t150\t2,0\tB\t80\r\n"
    "side\t20\t80\t2,0\tA\t200\r\nside\t20\t80\t2,0\tPallet\t30\r\n"
)


def pdf_pages(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def test_inspect(new_user, log_folder, tmp_path):
    """Step through logs, run, ask about a grade, turn the log, export the card."""
    user = new_user()
    page = user.window.inspect
    inspection = user.window.inspect.inspection
    user.open_folder(log_folder)
    for keys, number in (("Down", 2), ("Ctrl+Down", 3), ("Up", 2)):
        user.press(keys)
        user.wait(
            lambda n=number: inspection.opened.loaded.entry.path.endswith(
                f"log-{n}.json.gz"
            )
        )

    live = []
    inspection.pattern_changed.connect(
        lambda: (
            inspection.is_searching
            and inspection.result
            and live.append(inspection.result.objective)
        )
    )
    user.click(page.run_button)
    user.wait(lambda: inspection.result and not inspection.is_searching)
    user.wait()
    log = read_log(log_folder / "log-2.json.gz")
    found = inspection.result
    assert live
    assert set(live) <= {figure for _, figure in found.history}
    user.click(page.results.search_fold.button)
    assert "no proof" in page.results.explanation.text()
    assert found.boards == optimize(log, user.project.setup).boards
    assert page.results.figures.amount.text() == f"{found.expected_value:.2f}"
    maps = {image.subject: image for image in inspection.map.images}
    assert set(maps) == {(b.section, b.is_upright) for b in found.boards}
    for b in found.boards:
        image = maps[b.section, b.is_upright]
        assert image.request.view.rotation == found.placement.rotation
        assert image.cell_at(b.x + b.dx / 2, b.z + b.dz / 2)[2] > 0

    scene = page.scene.view
    assert not scene.fault
    user.click(scene, QPoint(3, 30))
    user.wait(lambda: inspection.selected is None)
    user.click(scene, scene.rect().center() + QPoint(0, 3))
    user.wait(lambda: inspection.sheet)
    assert page.results.boards.current_key == inspection.selected
    user.click_cell(page.results.boards, [b.grade for b in found.boards].index("B"))
    user.wait(lambda: inspection.sheet and inspection.sheet.board.grade == "B")
    assert [s.name for s in inspection.sheet.surfaces] == [
        "top",
        "right",
        "bottom",
        "left",
    ]
    reasons = page.board.reasons
    row = next(
        r for r in range(reasons.count()) if "knot shows" in reasons.item(r).text()
    )
    user.click_cell(reasons, row)
    surface = next(
        s for s in inspection.sheet.surfaces if s.name == inspection.marked.surface
    )
    across = [
        y
        for k in surface.knots
        if k.knot in inspection.marked.knots
        for y in k.outline[:, 1].clip(0, surface.width)
    ]
    stated = float(re.search(r"shows ([\d.]+) mm", reasons.item(row).text())[1])
    assert stated > 24
    (measured,) = inspection.marked.knot_sizes
    assert measured.size == pytest.approx(stated, abs=0.06)
    # The knot that is drawn is that large.
    assert max(across) - min(across) >= stated - 0.5
    assert inspection.slice.y == pytest.approx(measured.y)

    user.type(page.section.rotation, f"{found.placement.rotation + 45:g}")
    user.wait()
    assert inspection.result.placement != found.placement
    assert inspection.result.value < found.value
    user.type(page.section.shift[0], "60")
    user.wait(lambda: inspection.faults)
    assert check_result(log, inspection.setup, inspection.result)
    assert "fails the checker" in page.results.figures.notice.text
    user.press("Ctrl+E")
    assert "not exported" in user.window.notice.text

    user.click(page.section.reset)
    assert inspection.result == found
    with user.answering(tmp_path / "card.pdf"):
        user.press("Ctrl+E")
    user.wait()
    assert pdf_pages(tmp_path / "card.pdf") == 1

    for kind in ("R-Maps", "D-Maps", "vmap"):
        user.pick(page.maps.kind, kind)
        user.wait()
        assert {image.request.kind for image in inspection.map.images} == {kind}
    for overlay in (inspection.map.images[0], None):
        user.click(page.maps.strip, page.maps.strip.tiles()[0][1].center().toPoint())
        assert inspection.map.overlay is overlay
        user.wait(lambda own=overlay: bool(scene.drawn.overlay) == bool(own))


def test_design(new_user, log_folder, tmp_path):
    """Paste products, add a grade, tighten a limit, mistype, undo, and compare."""
    user = new_user()
    window = user.window
    design = user.window.design
    user.open_folder(log_folder)
    user.press("Ctrl+2")
    with user.answering("Replace"):
        user.paste(EXCEL)
    user.wait()
    assert "Product 6, grade: There is no grade 'Pallet'" in design.notice.text

    user.click_tab(design.tabs, 1)
    user.click_cell(design.grades.sheet, 0, 1)
    with user.answering(
        lambda dialog: user.type(dialog.findChild(QLineEdit), "Pallet")
    ):
        user.click(design.grades.add_button)
    grades = user.project.setup.grades
    assert grades["Pallet"] == replace(grades["B"], knot_measure="mean")
    assert user.project.setup.products[5].lengths == (2000,)
    user.type_in_cell(design.grades.sheet, GRADE.column("face_knot"), 0, "4")
    tightened = user.project.setup
    assert tightened.grades["A"].face_knot == 4

    user.click_tab(design.tabs, 0)
    sheet = design.products.sheet
    width = PRODUCT.column("width")
    user.type_in_cell(sheet, 2, width, "15o", enter=False)
    assert "'15o' is not a number" in sheet.explanation.text()  # Before Enter.
    user.press("Return")
    user.wait(lambda: "Product 3, width" in design.notice.text)
    user.press("Ctrl+1")
    user.press("F5")
    assert "Product 3, width" in window.notice.text
    assert not window.runner.is_active("search")
    user.press("Ctrl+Z")
    assert (user.project.draft.mistakes, user.project.setup) == ((), tightened)

    user.press("Ctrl+4")
    user.click(window.compare.run_button)
    user.wait()
    report = user.project.comparison
    old, new = report.sides
    assert len(report.logs) == 3
    assert all(b < a for a, b in zip(old.values, new.values, strict=True))
    assert (
        window.compare.report.gain.value.text()
        == f"{(sum(new.values) - sum(old.values)) / 3:+.2f}"
    )
    assert dict(old.grade_mix) != dict(new.grade_mix)
    with user.answering(tmp_path / "comparison.csv"):
        user.click_text(window.compare, "Export…")
    user.wait()
    assert len((tmp_path / "comparison.csv").read_text("utf-8").splitlines()) == 4
    user.click_cell(window.compare.report.logs, 2)
    user.click(window.compare.report.inspect_button)
    inspection = window.inspect.inspection
    user.wait(
        lambda: (
            inspection.opened.loaded.entry.key == report.logs[2][0]
            and inspection.result
        )
    )
    assert window.inspect.isVisible()
    assert inspection.result.expected_value == new.values[2]

    user.press("Ctrl+2")
    user.type_in_cell(sheet, 0, PRODUCT.column("price"), "123")
    assert "Outdated" in window.inspect.results.figures.notice.text
    assert "Outdated" in window.compare.report.notice.text


def test_adding_sizes_and_renaming_a_grade(new_user):
    """Every combination is added, and the products follow their grade's new name."""
    user = new_user(start=False)
    design = user.window.design
    user.press("Ctrl+2")

    def price_the_first_grade(dialog):
        fields = dialog.findChildren(QLineEdit)
        price = next(field for field in fields if field.placeholderText())
        user.type(price, "150")

    with user.answering(price_the_first_grade):
        user.click_text(design.products, "Add sizes × grades…")
    user.click_tab(design.tabs, 1)
    user.click_cell(design.grades.sheet, 0, 0)
    with user.answering(lambda dialog: user.type(dialog.findChild(QLineEdit), "Top")):
        user.click_text(design.grades, "Rename…")
    added = user.project.setup.products[6:]
    sizes = product(("main", "side"), (38, 50), range(100, 201, 25))
    assert [(p.role, p.thickness, p.width) for p in added] == list(sizes)
    assert {(p.grade, p.price) for p in added} == {("Top", 150)}


def test_library(new_user, log_folder, tmp_path):
    """Build, edit by hand, simulate, plan, and print."""
    user = new_user()
    page = user.window.library
    patterns = user.window.library.patterns
    user.open_folder(log_folder)
    user.press("Ctrl+3")
    user.pick(patterns.form.source, "ideal")
    for field, text in (
        (patterns.form.first, "200"),
        (patterns.form.last, "450"),
        (patterns.form.step, "50"),
    ):
        user.type(field, text)
    counts = []
    user.document.changed.connect(lambda _: counts.append(len(patterns.gallery.tiles)))
    user.click(patterns.run_button)
    user.wait()
    assert set(counts) == set(range(7))
    assert all(entry.proven for entry in patterns.library.entries)

    user.click_cell(patterns.gallery, 1)
    before = patterns.library.entries[1]

    def edit(editor):
        count = max(
            (row.boards for row in editor.rows), key=lambda number: number.value()
        )
        fewer = count.value() - 1
        user.type(count, "12", enter=False)
        count.interpretText()  # As leaving the field does.
        assert "fails the checker" in editor.verdict.text()
        assert not editor.confirm.isEnabled()
        user.type(count, f"{fewer:g}")
        if editor.isVisible():
            user.click(editor.confirm)

    with user.answering(edit):
        user.click(patterns.entry.edit_button)
    edited = patterns.library.entries[1]
    assert (edited.solver, edited.proven) == ("hand", False)
    assert len(edited.pattern.boards) == len(before.pattern.boards) - 1
    assert check_ideal(user.project.setup, 250, edited.pattern.boards) == []

    user.click(patterns.simulate_button)
    user.wait()
    simulated = patterns.library.entries[0].pattern
    assert simulated.simulated.logs == 2
    assert 0 < simulated.simulated.value <= simulated.value

    user.click_tab(page.tabs, 1)
    for panel, text in (
        (page.plan.yard, "Diameter\tLength\tLogs\n250\t2000\t80\n300\t2000\t50\n"),
        (page.plan.orders, "Thickness\tWidth\tVolume\n50\t150\t2\n"),
    ):
        user.activate()
        user.click(panel.sheet.viewport())
        with user.answering("Import"):
            user.paste(text)
        user.wait()
    user.click(page.plan.run_button)
    user.wait(lambda: user.project.plan)
    assert user.project.plan.deliveries[0].volume == pytest.approx(2)
    assert "Outdated" not in page.plan.notice.text
    user.type(page.plan.bark, "20")
    assert "Outdated" in page.plan.notice.text
    user.type(page.plan.bark, "0")
    assert "Outdated" not in page.plan.notice.text
    with user.answering(tmp_path / "cards.pdf"):
        user.click(page.cards_button)
    user.wait()
    # The summary comes first.
    assert pdf_pages(tmp_path / "cards.pdf") == 1 + len(user.project.plan.sawings)

    type_kerf(user, "3")
    user.press("Ctrl+3")
    user.click_tab(page.tabs, 0)
    assert "Outdated" in patterns.notice.text


def test_cancelling_gurobi(new_user, cases, gurobi):
    """With so long a product list, no MILP closes its gap before it is cancelled."""
    user = new_user()
    patterns = user.window.library.patterns
    with user.answering(cases / "icpp-s3.toml"):
        user.press("Ctrl+O")
    user.wait()
    user.press("Ctrl+3")
    user.pick(patterns.form.source, "ideal")
    user.type(patterns.form.last, "450")
    user.type(patterns.form.first, "450")
    user.type(patterns.form.alternatives, "0")
    user.click(patterns.run_button)
    user.wait()
    panel = patterns.entry.solving
    optimum = patterns.library.entries[0].pattern.value
    user.pick(panel.solver, "gurobi")
    user.click(panel.is_warm, QPoint(6, panel.is_warm.height() // 2))
    user.click(panel.run_button)
    user.wait(
        lambda: panel.reports and panel.reports[-1].bound < panel.reports[0].bound
    )
    user.click(user.window.job_bar.cancel_button)
    user.wait()
    assert panel.reports[-1].run["solver"] == "gurobi"  # HiGHS did not stand in.
    assert not panel.reports[-1].proven
    assert panel.reports[-1].bound >= optimum - 1e-6
    assert patterns.library.entries[0].pattern.value == optimum

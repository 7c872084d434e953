"""Reading a plan, and calibrating against a tally, by mouse and keys."""

from dataclasses import replace
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from app.document.project import LogEntry, Project
from app.document.project_table import project_from_table, project_to_table
from app.document.typed.fields import TALLY_ROW
from app.library.plan.outcome import SawingDialog
from flo_core import make_plan, read_plan, write_log
from flo_core.icpp.library import build_library
from tests.builders import cylinder, product, setup_of, with_line


def test_a_plan_shows_its_errors_and_prices_and_opens_a_pattern(new_user):
    user = new_user(start=False)
    page, plan = (
        user.window.library,
        read_plan(Path(__file__).parents[1] / "formats/plan-3.json"),
    )
    user.document.update(plan=plan)
    user.press("Ctrl+3")
    user.click_tab(page.tabs, 1)
    outcome = page.plan.outcome
    (order,), (price,) = (outcome.tables[name].lines for name in ("Orders", "Prices"))
    assert order.cells[3] == plan.deliveries[0].volume_stderr
    assert price.cells[2:] == (90, plan.prices[1].price)
    view = outcome.gallery.viewport()
    middle = outcome.gallery.visualItemRect(outcome.gallery.item(0)).center()
    user.click(view, middle)
    QTest.mouseDClick(view, Qt.MouseButton.LeftButton, pos=middle)
    dialog = outcome.findChild(SawingDialog)
    listed = sum(line.cells[1] for line in dialog.output.lines)
    assert listed == pytest.approx(plan.sawings[0].volume)
    user.click_text(dialog, "Close")


def test_a_tally_is_calibrated_and_the_fitted_setup_can_be_undone(new_user, tmp_path):
    user = new_user(start=False)
    setup = setup_of(product(60, 80))
    user.document.open(Project.starting_with(setup), None)
    (folder := tmp_path / "logs").mkdir()
    for number in range(10):
        write_log(
            replace(cylinder(160, gap=500), id=str(number)), folder / f"{number}.json"
        )
    user.open_folder(folder)
    user.document.set_library("own", build_library(setup, [100]))
    row = {"thickness": 60, "width": 80, "grade": "A", "volume": 8 * 0.0192}
    user.document.update(tally=(TALLY_ROW.from_table(row),))
    user.press("Ctrl+3")
    page = user.window.library.tally
    user.click_tab(user.window.library.tabs, 3)
    assert "No real mill" in page.notice.text
    user.press("F5")
    user.wait()
    assert "25.0% more volume" in page.headline.text()
    user.click(page.use_button)
    assert user.project.setup == page.calibration.fitted != setup
    assert "Outdated" not in page.notice.text
    assert (
        project_from_table(project_to_table(user.project)).tally == user.project.tally
    )
    user.press("Ctrl+Z")
    assert user.project.setup == setup
    user.document.update(tally=())
    assert "Outdated" in page.notice.text
    assert not page.use_button.isEnabled()


def test_a_yard_keeps_its_counts_and_a_plan_knows_what_outdates_it(new_user):
    user, setup = new_user(start=False), setup_of(product(60, 80))
    counted = (
        replace(LogEntry(f"{n}", "", "log").measured(cylinder(110, gap=500)), count=n)
        for n in (40, 0)
    )
    user.document.open(replace(Project.starting_with(setup), logs=(*counted,)), None)
    page = user.window.library.plan
    page.use_logs.click()
    (row,) = yard = page.yard.records()
    assert row.logs == 40
    user.document.update(plan=make_plan(setup, yard))
    assert page.why_outdated() == ""
    user.document.update(setup=with_line(setup, notation="centre"))
    assert (page.why_outdated(), page.shown.setup.line.notation) == ("", "centre")
    page.surplus.setValue(50)
    assert page.why_outdated() == "the surplus price has changed"

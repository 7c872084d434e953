"""Comparing, studying a setting and batches, by mouse and keyboard."""

import csv
from dataclasses import replace

import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from app.document.project import Project
from app.document.typed.draft import SetupDraft
from flo_core.model.money import Money
from tests.app.user import pause, small_setup
from tests.builders import with_line, with_search

SETUP = replace(with_search(small_setup(), rotation_step=90), errors=None)


@pytest.fixture
def user(new_user, log_folder):
    user = new_user()
    user.document.open(Project.starting_with(SETUP), None)
    user.open_folder(log_folder)
    user.wait()
    return user


def remove_a_board_by_hand(user):
    """Run the first log, click a board and press Delete. Gives the log's key."""
    inspect = user.window.inspect
    user.press("F5")
    user.wait()
    key = inspect.inspection.key
    user.wait(lambda: inspect.results.boards.lines)
    user.click_cell(inspect.results.boards, 0)
    user.press("Del")
    user.wait()
    assert user.project.results[key].is_by_hand, user.window.notice.text
    return key


def filter_logs(user, text):
    user.type(user.window.inspect.logs.filter, text, enter=False)
    pause(300)


def test_compare_shows_what_differs_and_both_patterns(user):
    """It takes the filter's logs, and leaves a pattern that was changed by hand."""
    key = remove_a_board_by_hand(user)
    hand = user.project.results[key].hand
    filter_logs(user, "<250")
    user.document.edit_draft("Kerf", SetupDraft.of(with_line(SETUP, kerf=12)))
    user.press("Ctrl+4")
    compare = user.window.compare
    user.click(compare.run_button)
    user.wait()
    comparison, report = user.project.comparison, compare.report
    assert [log.key for log in comparison.logs] == [
        e.key for e in user.project.logs[:2]
    ]
    assert user.project.results[key].hand == hand
    assert [line.cells for line in report.differences.lines] == [
        ("Kerf", "4 mm", "12 mm")
    ]
    for row, log in enumerate(comparison.logs):
        user.click_cell(report.logs, row)
        shown = [pattern.boards for pattern in report.patterns.patterns]
        assert shown == [result.boards for result in log.results]
        assert shown[0] != shown[1]
    QTest.keyClick(report.logs, Qt.Key.Key_Return)
    user.wait(lambda: user.window.inspect.inspection.key == comparison.logs[1].key)
    assert user.window.inspect.isVisible()


def test_study_of_a_price_is_plotted_and_saved(user, tmp_path):
    user.press("Ctrl+4")
    compare = user.window.compare
    user.click_tab(compare.tabs, 1)
    study, report = compare.study, compare.report
    user.pick(study.setting, "prices")
    for field, text in ((study.first, "50"), (study.last, "150"), (study.step, "50")):
        user.type(field, text)
    user.press("F5")
    user.wait()
    half, whole, more = user.project.comparison.by_level
    assert (half.gain, more.gain) == pytest.approx((-whole.mean / 2, whole.mean / 2))
    pause(100)
    point = report.gains.box.mapViewToScene(QPointF(149, more.gain * 0.9))
    user.click(report.gains.viewport(), report.gains.mapFromScene(point))
    assert report.gain.value.text() == f"{more.gain:+.2f}"
    with user.answering(tmp_path / "study.png"):
        user.click_text(compare, "Export…")
    user.wait()
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


def test_batch_keeps_patterns_by_hand_and_goes_on_after_reopening(user, tmp_path):
    folder = tmp_path / "batch"
    folder.mkdir()
    key = remove_a_board_by_hand(user)
    by_hand = user.document.current_result(key)
    filter_logs(user, "<250")
    with user.answering(folder):
        user.press("Ctrl+B")
    user.wait()
    assert "holds 2 logs. It uses 1 pattern changed by hand" in user.window.notice.text
    with user.answering(tmp_path / "mill.floproj"):
        user.press("Ctrl+S")
    user.wait()
    paths = [entry.path for entry in user.project.logs]
    with user.answering(tmp_path / "mill.floproj"):
        user.press("Ctrl+O")
    user.wait()
    assert [entry.path for entry in user.project.logs] != paths
    filter_logs(user, " ")
    with user.answering(folder):
        user.press("Ctrl+B")
    user.wait()
    assert "holds 3 logs, 2 from earlier runs" in user.window.notice.text
    with open(folder / "logs.csv", encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert float(first["Value"]) == pytest.approx(by_hand.value, abs=1e-5)
    assert by_hand.value < user.project.results[key].result.value


def test_the_scanner_study_shows_three_ways_and_survives_a_save(user, tmp_path):
    money = Money("EUR", chips=20, log_cost=30, yearly_volume=200_000)
    user.document.edit_draft("Money", SetupDraft.of(replace(SETUP, money=money)))
    filter_logs(user, "<250")
    user.press("Ctrl+4")
    compare, report = user.window.compare, user.window.compare.report
    user.click_tab(compare.tabs, 2)
    user.click(compare.run_button)
    user.wait()
    study = user.project.comparison
    _, by_shape, by_ct = study.sides
    assert by_ct.mean > by_shape.mean
    user.pick(report.level, "2")
    assert report.volume_gain.value.text() == f"{by_ct.volume_gain:+.2f}"
    assert study.conclusion in report.verdict.text()
    for keys in ("Ctrl+S", "Ctrl+O"):
        with user.answering(tmp_path / "mill.floproj"):
            user.press(keys)
        user.wait()
    again = user.project.comparison
    assert (again.conclusion, again.sides) == (study.conclusion, study.sides)

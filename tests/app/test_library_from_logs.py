"""The manual's walk through a library from logs, its sorting and a plan."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from app.document.typed.fields import ORDER, YARD
from flo_core.grading.checkers.ideal_checker import broken_limits
from tests.app.user import pause


def drag(plot, start, end):
    """From one diameter of the yard's plot to another."""
    button, viewport = Qt.MouseButton.LeftButton, plot.viewport()
    first, last = (plot.to_pixel(diameter, 0.5).toPoint() for diameter in (start, end))
    QTest.mouseMove(viewport, first + QPoint(1, 0))
    pause(30)
    QTest.mouseMove(viewport, first)
    QTest.mousePress(viewport, button, pos=first)
    for share in (0.3, 0.6, 1):
        pause(30)
        QTest.mouseMove(viewport, first + (last - first) * share)
    QTest.mouseRelease(viewport, button, pos=last)


def test_sort_drag_rebuild_and_plan(new_user, log_folder):
    """Logs of 205, 230 and 260 mm go into two classes, whose limit is then moved."""
    user = new_user(start=False)
    page = user.window.library
    patterns, sorting = page.patterns, page.patterns.sorting
    user.open_folder(log_folder)
    user.press("Ctrl+3")
    user.type(patterns.form.classes, "2")
    user.press("F5")
    user.wait()
    library = patterns.library
    assert sum(entry.logs.in_yard for entry in library.entries) == 3
    for entry in library.entries:
        assert not broken_limits(library.setup, entry.pattern.boards)
        assert entry.pattern.simulated.generated
    assert "generated" in patterns.gallery.tiles[0].remark
    assert "did not choose it" in patterns.entry.notice.text

    first, built = sorting.limits
    (other,) = set(library.sorting.edges[1:-1]) - {built}
    pause(100)
    drag(sorting.yard, built, other)
    assert sorting.limits == (first, other)
    change = library.sorting.value([first, other]) - library.sorting.value(
        [first, built]
    )
    assert f"{abs(change):.3f} a log" in sorting.verdict.text()

    yard = YARD.from_table({"diameter": 262, "length": 2000, "logs": 200})
    order = ORDER.from_table(
        {"thickness": 40, "width": 100, "volume": 1, "length": 2000}
    )
    user.document.update(yard=(yard,), orders=(order,))
    user.click_tab(page.tabs, 1)
    user.type(page.plan.least_run, "20")
    user.press("F5")
    user.wait()
    plan = user.project.plan
    assert plan.deliveries[0].volume == pytest.approx(1)
    assert {(s.diameter, s.logs >= 20) for s in plan.sawings} == {(built, True)}
    assert "Outdated" not in page.plan.notice.text

    user.click_tab(page.tabs, 0)
    user.click(sorting.build_button)
    user.wait()
    assert [entry.diameter for entry in patterns.library.entries] == [first, other]
    assert patterns.library.sorting == library.sorting
    assert "its library has changed" in page.plan.notice.text

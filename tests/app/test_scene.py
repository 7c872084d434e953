"""The 3D view of a cylinder, whose picture can be worked out by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.image import imread
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from app.document.project import LogEntry
from app.document.sawn import Sawn
from app.inspection.scene.captions import end_captions
from app.tasks.scene.request import Camera
from flo_core.io.formats.log_file import write_log
from flo_core.model.log import Knot, Log
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.reports import palette
from flo_core.support.units import Units
from tests.app.user import Key, wait_for

RADIUS = 150
BARK_RADIUS = RADIUS * 1.036
LENGTH = 2000
# A knot points straight up halfway along, and is dead from 100 mm out.
KNOT = Knot([(0, 1000, 0, 24), (0, 1000, 130, 24)], dead_from=100)
MAIN = Board("main", 0, -50, 30, 100, 40, 0, LENGTH, "A")
SIDE = Board("left", 0, -110, -40, 20, 80, 0, 1500, "B")


def rgb(colour):
    return np.array(list(bytes.fromhex(colour[1:])))


def is_near(pixels, colour):
    return (abs(pixels.astype(int) - rgb(colour)) < 12).all(axis=-1)


def shown(user, tmp_path, bow=0):
    y = np.linspace(0, LENGTH, 21)
    radii = np.ones((len(y), 72))
    log = Log("pole", y, np.zeros((len(y), 2)), RADIUS * radii, (KNOT,), 60 * radii)
    write_log(log, tmp_path / "pole.json")
    entry = LogEntry.of(tmp_path / "pole.json")
    result = Result((MAIN, SIDE), Placement(0, (0, 0), bow=bow))
    user.window.inspect.maps.kind.choose("none")
    user.document.add_logs([entry])
    user.document.set_results({entry.key: Sawn(result, user.project.setup)})
    view = user.window.inspect.scene.view
    user.wait(lambda: view.drawn and view.drawn.boards)
    return view


def at_rest(user):
    view = user.window.inspect.scene.view
    user.wait()
    wait_for(
        lambda: view.fault or (view.drawn.is_smooth and user.window.runner.is_idle)
    )
    assert not view.fault
    return view.shot.picture.pixels


def slide_to_the_middle(user, slider):
    for _ in range(500 // slider.pageStep()):
        QTest.keyClick(slider, Key.Key_PageUp)
    return at_rest(user)


def end_on(pixels):
    """From mm to (row, column), by the disc that the log makes on its background."""
    rows, columns = np.nonzero((pixels != pixels[0, 0]).any(axis=2))
    scale = np.ptp(columns) / 2 / BARK_RADIUS
    middle = ((rows.min() + rows.max()) / 2, (columns.min() + columns.max()) / 2)
    return lambda x, z: (round(middle[0] - z * scale), round(middle[1] + x * scale))


def test_the_slice_shows_what_it_passes_through(new_user, tmp_path):
    user = new_user(start=False)
    view = shown(user, tmp_path, bow=20)
    slider = user.window.inspect.section.slice_bar.slider
    view.options.switches["Cut the boards at the slice"].trigger()
    QTest.keyClick(slider, Key.Key_Home)
    view.look(Camera(0, 0))
    end = at_rest(user)
    at = end_on(end)
    grades = user.window.inspect.inspection.grade_colours
    assert is_near(end[at(0, 85)], palette.WOOD)
    assert not is_near(end, palette.SOUND_KNOT).any()

    pixels = slide_to_the_middle(user, slider)
    at = end_on(pixels)
    for point, colour in (
        ((0, 0), palette.PITH),
        ((30, -30), palette.HEARTWOOD),
        ((80, -80), palette.WOOD),
        ((0, 75), palette.SOUND_KNOT),
        ((0, 120), palette.DEAD_KNOT),
    ):
        assert is_near(pixels[at(*point)], colour), point
    assert pixels[at(0, -153)].sum() < 300
    # Halfway along, the bow has lifted the main board by 20 mm, and not the side one.
    for grade, bottom, top in (("A", 50, 90), ("B", -40, 40)):
        off = abs(pixels.astype(int) - rgb(grades[grade])).sum(axis=2)
        rows = np.nonzero(off < 70)[0]
        assert rows.min() == pytest.approx(at(0, top)[0], abs=3)
        assert rows.max() == pytest.approx(at(0, bottom)[0], abs=3)
    diameter = view.shot.picture.slice_diameter
    assert end_captions(view.drawn, diameter, Units("mm")) == [
        "Slice 1.00 m from the large end, Ø 300 mm",
        "Small end, Ø 300 mm",
    ]
    assert "3.28 ft" in end_captions(view.drawn, diameter, Units("inches"))[0]

    row, column = at(20, 80)
    user.click(view, QPoint(column, row))
    user.wait(lambda: user.window.inspect.inspection.selected == 0)


def test_a_knot_moves_with_its_board_whose_end_has_its_grades_colour(
    new_user, tmp_path
):
    user = new_user(start=False)
    view = shown(user, tmp_path)
    for name in ("Bark", "Heartwood", "Pith"):
        view.options.switches[name].trigger()
    view.look(Camera(0, 0))
    ends = at_rest(user)
    grades = user.window.inspect.inspection.grade_colours
    for grade, aspect in (("A", 100 / 40), ("B", 20 / 80)):
        rows, columns = np.nonzero(is_near(ends, grades[grade]))
        assert np.ptp(columns) / np.ptp(rows) == pytest.approx(aspect, rel=0.15)
        end = ends[rows.min() : rows.max(), columns.min() : columns.max()]
        assert (end.sum(axis=2) < 300).any()  # Its number.

    view.look(Camera(-90, 0))
    view.options.switches["See through the boards"].trigger()
    QTest.keyClick(view.options.explode, Key.Key_End)
    with_knots = at_rest(user)
    view.options.switches["Sound knots"].trigger()
    without = at_rest(user)
    knot_rows, knot_columns = np.nonzero((with_knots != without).any(axis=2))
    column = round(knot_columns.mean())
    is_board = (without[:, column] != without[0, 0]).any(axis=1)
    # Unmoved, the knot would lie wholly below the board, which has risen by 49.5 mm.
    assert is_board[knot_rows.min() + 1 : knot_rows.max()].all()
    assert np.ptp(knot_columns) / np.ptp(knot_rows) == pytest.approx(24 / 40, abs=0.15)


def test_the_mouse_turns_and_zooms_and_the_view_is_exported(new_user, tmp_path):
    user = new_user(start=False)
    view = shown(user, tmp_path)
    smooth = at_rest(user)
    user.drag(view, view.rect().center(), (-60, 0))
    assert view.camera.azimuth == pytest.approx(Camera().azimuth - 27)
    assert (at_rest(user) != smooth).any()

    view.options.switches["Boards"].trigger()
    QTest.keyClick(user.window.inspect.section.slice_bar.slider, Key.Key_Home)
    view.look(Camera(0, 0))
    before = is_near(at_rest(user), palette.HEARTWOOD).sum()
    nowhere = QPointF()
    keys = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    turn = (QPoint(), QPoint(0, 120), *keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(view, QWheelEvent(nowhere, nowhere, *turn))
    after = is_near(at_rest(user), palette.HEARTWOOD).sum()
    assert after / before == pytest.approx(view.camera.zoom**2, rel=0.05)
    assert view.camera.zoom > 1.1

    with user.answering(tmp_path / "view.png"):
        user.window.inspect.scene.export()
    user.wait()
    written = imread(tmp_path / "view.png")[:, :, :3] * 255
    assert written.shape == (1250, 2000, 3)
    heartwood = is_near(written, palette.HEARTWOOD).sum()
    wood = is_near(written, palette.WOOD).sum()
    assert math.sqrt(heartwood / (heartwood + wood)) == pytest.approx(0.4, abs=0.02)

    key, sawn = next(iter(user.project.results.items()))
    user.document.put_result(key, replace(sawn, found_faults=("it is too wide",)))
    user.window.inspect.scene.export()
    assert "fails the checker" in user.window.notice.text

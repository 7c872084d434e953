"""Changes by hand, made with real keys and a real mouse, are never lost or hidden."""

import csv
import random
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication

from app.document.project import LogEntry
from app.document.project_file import read_project
from app.document.typed.draft import SetupDraft
from flo_core.grading.by_hand.regrading import regraded
from flo_core.grading.checkers.checker import check_result
from flo_core.io.formats.log_file import read_log, write_log
from flo_core.model.money import Money
from flo_core.search.optimizer import optimize
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log
from tests.app.inspecting import (
    click_board,
    drag_board,
    listed_value,
    pixel_on,
    search,
    type_kerf,
)
from tests.app.user import CTRL, wait_for


def start(new_user, log_folder, errors):
    """A window on the largest log, searched at four rotations, with no map."""
    user = new_user()
    setup = user.project.setup
    coarse = replace(setup.search, rotation_step=90)
    setup = replace(setup, search=coarse, errors=setup.errors if errors else None)
    user.document.update(draft=SetupDraft.of(setup), setup=setup)
    user.window.inspect.maps.kind.choose("none")
    user.open_folder(log_folder)
    user.wait()
    user.click_cell(user.window.inspect.logs.list, 2)
    search(user)
    return user


def main_boards(inspection):
    """The indices of the first main cut, from the bottom up."""
    boards = inspection.boards
    own = [i for i, b in enumerate(boards) if (b.cut, b.cut_index) == ("main", 0)]
    return sorted(own, key=lambda i: boards[i].z)


def test_changes_by_hand_are_undone_in_turn_and_survive(new_user, log_folder, tmp_path):
    """Undo, Delete, F5 and Compare each once lost them; lists once ignored them."""
    user = start(new_user, log_folder, errors=True)
    window = user.window
    page = window.inspect
    inspection = page.inspection
    key = inspection.key
    found = inspection.result
    figures = page.results.figures
    assert figures.caption.text() == "Expected value"
    assert figures.amount.text() == listed_value(user, key)
    heading = page.logs.list.model().headerData(6, Qt.Orientation.Horizontal)
    assert heading.split() == ["Expected", "value"]

    type_kerf(user, "3")
    user.press("Ctrl+1")
    user.click(page.section.tools_button)
    user.type(page.section.shift[0], "8")
    assert user.project.results[key].hand.shift[0] == 8
    user.press("Ctrl+Z")
    assert (user.project.results[key].hand, user.project.setup.line.kerf) == (None, 3)
    assert "Undone: Shift the pattern" in window.notice.text
    user.press("Ctrl+Z")
    assert user.project.setup.line.kerf == 4
    assert "Undone: Edit kerf" in window.notice.text

    # A field that has the focus does not swallow the undo of what it has entered.
    user.click(page.section.rotation)
    user.type(page.section.rotation, "17")
    user.press("Ctrl+Z")
    assert inspection.result == found

    click_board(user, 0)
    user.press("Del")
    assert (len(user.project.logs), len(inspection.boards)) == (
        3,
        len(found.boards) - 1,
    )
    user.press("Ctrl+Z")

    best = next(i for i, board in enumerate(found.boards) if board.grade == "A")
    click_board(user, best)
    user.wait()
    user.pick(page.board.product, page.board.product.itemData(2))
    user.wait()
    sold = inspection.result
    assert sold.boards[best].grade == "B"
    assert sold.expected_value < found.expected_value - 0.01
    assert (
        figures.amount.text() == listed_value(user, key) == f"{sold.expected_value:.2f}"
    )

    search(user)
    assert "are kept" in window.notice.text
    user.press("Ctrl+4")
    user.pick(window.compare.sides[0].form.valuation, "vmap")
    user.press("F5")
    user.wait()
    assert user.project.comparison is not None
    assert user.document.current_result(key) == sold

    user.press("Ctrl+1")
    with user.answering(tmp_path / "results.csv"):
        page.exporter.export_results()
    user.wait()
    with open(tmp_path / "results.csv", encoding="utf-8-sig", newline="") as file:
        row = list(csv.DictReader(file))[-1]
    assert float(row["Expected value"]) == pytest.approx(sold.expected_value, abs=1e-3)


def test_boards_and_cuts_are_edited_and_the_rest_optimised(new_user, log_folder):
    user = start(new_user, log_folder, errors=False)
    page = user.window.inspect
    inspection = page.inspection
    view = page.section.view
    log = read_log(log_folder / "log-3.json.gz")
    setup = user.project.setup
    found = inspection.result

    def assert_all_are_sound():
        user.wait()
        assert inspection.faults == ()

    lowest, second, *_ = main_boards(inspection)
    drag_board(user, lowest, 0, 62)
    assert main_boards(inspection)[:2] == [second, lowest]
    assert_all_are_sound()
    user.press("Ctrl+Z")
    assert inspection.result == found  # The whole drag was one step.

    board = found.boards[lowest]
    assert board.dx == 150
    drag_board(user, lowest, -50, 0, grip=(1, 0.5))
    assert (inspection.boards[lowest].x, inspection.boards[lowest].dx) == (board.x, 100)
    assert_all_are_sound()
    user.press("Ctrl+Z")

    def from_menu(index, *texts):
        at = pixel_on(user, index)
        event = QContextMenuEvent(
            QContextMenuEvent.Reason.Mouse, at, view.mapToGlobal(at)
        )
        QApplication.sendEvent(view.viewport(), event)
        user.choose_in_menu(*texts)

    from_menu(lowest, "Add a cut", "Main cut on the left", "50 × 150")
    assert "There is no room" in user.window.notice.text
    assert inspection.result == found
    from_menu(lowest, "Remove board")
    assert_all_are_sound()
    from_menu(main_boards(inspection)[0], "Add a board below", "40 × 100")
    assert inspection.boards[inspection.selected].section[1:] == (40, 100)
    assert inspection.selected == main_boards(inspection)[0]
    user.press("Ctrl+Z")
    user.press("Ctrl+Z")
    count = len(found.boards)
    side = next(i for i, board in enumerate(found.boards) if board.cut != "main")
    from_menu(side, "Remove its cut")
    assert len(inspection.boards) == count - 1
    assert_all_are_sound()

    drag_board(user, main_boards(inspection)[1], 0, 6, CTRL)
    user.wait()
    locked = inspection.boards[inspection.selected]
    user.press("L")
    user.click(page.section.optimise)
    user.wait()
    assert locked in inspection.boards
    assert [inspection.boards[i] for i in page.editor.pattern.locked] == [locked]
    assert check_result(log, setup, inspection.result) == []
    assert len(inspection.boards) > 1

    plot = page.results.rotations
    user.click(page.results.search_fold.button)
    user.click_tab(page.results.tabs, 1)
    user.wait(lambda: plot.keys)
    angle, score = min(found.by_rotation, key=lambda pair: pair[1])
    user.click(plot.viewport(), plot.to_pixel(angle, score).toPoint() + QPoint(2, 0))
    user.wait()
    assert inspection.result.placement.rotation == angle
    assert inspection.result.value == pytest.approx(
        optimize(log, setup, rotation=angle).value
    )
    user.press("Ctrl+Z")
    user.wait()
    assert locked in inspection.boards


def test_nudges_faults_the_slice_and_a_view_that_fills_the_window(new_user, log_folder):
    user = start(new_user, log_folder, errors=False)
    page = user.window.inspect
    inspection = page.inspection
    key, found = inspection.key, inspection.result

    # The arrow keys go on until a board would leave the wood, and are one step to undo.
    click_board(user, main_boards(inspection)[0])
    for _ in range(12):
        user.press("Shift+Up")
    user.wait()
    assert "would leave the wood" in user.window.notice.text
    assert (inspection.key, inspection.faults) == (key, ())
    assert inspection.boards != found.boards
    user.press("Ctrl+Z")
    assert inspection.result == found

    user.type(page.section.shift[0], "70")
    user.wait()
    rejected = [i for i, board in enumerate(inspection.boards) if not board.grade]
    lines = page.results.figures.faults.lines
    assert len(lines) == len(rejected) > 1
    for line, index in zip(lines, rejected, strict=True):
        user.click(line)
        assert inspection.selected == index

    bar = page.section.slice_bar
    knots = [knot.path[:, 1] for knot in inspection.opened.loaded.log.knots]
    before = inspection.slice.y
    user.click(bar.onwards)
    assert inspection.slice.y > before + 50
    assert any(y.min() - 20 < inspection.slice.y < y.max() + 20 for y in knots)
    assert bar.slider.value() == round(inspection.slice.y / 2)

    user.click(page.filler.buttons[page.board])
    wait_for(lambda: page.board.size() == page.size())
    assert (bar.isVisible(), page.section.isVisible()) == (True, False)
    user.click(page.filler.buttons[page.board])
    wait_for(bar.isVisible)
    assert all(own.isVisible() for own in (page.section, page.logs, page.results))


def test_a_random_walk_loses_no_edit_and_shows_no_stale_figure(
    new_user, log_folder, tmp_path
):
    """The test keeps its own history of what was edited, and its own record of runs."""
    user = start(new_user, log_folder, errors=False)
    page = user.window.inspect
    inspection = page.inspection
    rng = random.Random(18)
    logs = {entry.key: read_log(entry.path) for entry in user.project.logs}
    searched_with = {inspection.key: user.project.setup}

    def edits(project):
        hands = {key: sawn.hand for key, sawn in project.results.items() if sawn.hand}
        return project.draft, hands

    history = [edits(user.project)]
    now = 0

    def any_board():
        return rng.randrange(len(inspection.boards))

    def drag():
        key = rng.choice([Qt.KeyboardModifier.NoModifier, CTRL])
        drag_board(user, any_board(), rng.randint(-9, 9), rng.choice((-50, -7, 7)), key)

    def press_on_a_board():
        click_board(user, any_board())
        user.press(rng.choice(["Del", "L"]))

    def change_kerf():
        type_kerf(user, rng.choice("234"))
        user.press("Ctrl+1")

    def run():
        user.press("F5")
        user.wait()
        searched_with[inspection.key] = user.project.setup

    def change_log():
        user.click_cell(page.logs.list, rng.choice((1, 2)))
        user.wait()
        if not inspection.boards:
            run()

    def save():
        path = tmp_path / "walk.floproj"
        with user.answering(*([] if path.exists() else [path])):
            user.press("Ctrl+S")
        user.wait()
        assert edits(read_project(path, tmp_path / "read", Monitor())) == history[now]

    def assert_figures_are_true():
        for key, setup in searched_with.items():
            sawn = user.project.results[key]
            text = listed_value(user, key)
            graded, faults = regraded(logs[key], setup, sawn.pattern)
            is_outdated = setup != user.project.setup
            if faults or sawn.is_being_graded:
                assert text == ""
            else:
                figure = f"{graded.value:.2f}"
                assert text == (f"was {figure}" if is_outdated else figure)
            is_current = not (faults or is_outdated or sawn.is_being_graded)
            assert (user.document.current_result(key) is not None) == is_current
            if key == inspection.key:
                figures = page.results.figures
                assert figures.amount.text() in (
                    "–" if faults else f"{graded.value:.2f}",
                    "…",
                )
                assert ("Outdated" in figures.notice.text) == is_outdated

    editing = [drag, drag, press_on_a_board, change_kerf]
    others = [run, change_log, save]
    for act in rng.choices([*editing, *others, "Ctrl+Z", "Ctrl+Z", "Ctrl+Y"], k=70):
        if act in editing:
            steps = user.document.undo_stack.index()
            act()
            if user.document.undo_stack.index() != steps:
                now += 1
                history[now:] = [edits(user.project)]
        elif act in others:
            act()
        else:
            user.press(act)
            now = max(now - 1, 0) if act == "Ctrl+Z" else min(now + 1, len(history) - 1)
        assert edits(user.project) == history[now]
        assert_figures_are_true()  # At once, while a change may still be being graded.
        user.wait()
        assert_figures_are_true()
    assert sum(bool(hands) for _, hands in history) > 3


def test_money_and_a_curve_follow_changes_by_hand(new_user, tmp_path):
    log = generate_log(3, 220, 2000, "pine", 36, sweep=14)
    write_log(log, tmp_path / "swept.json")
    user = new_user()
    page = user.window.inspect
    setup = user.project.setup
    setup = replace(
        setup,
        line=replace(setup.line, least_curve_radius=15),
        search=replace(setup.search, rotation_step=90),
        errors=None,
        money=Money("EUR", chips=20, sawdust=10, log_cost=30),
    )
    user.document.update(draft=SetupDraft.of(setup), setup=setup)
    user.document.add_logs([LogEntry.of(tmp_path / "swept.json")])
    search(user)
    bow = page.inspection.placement.bow
    assert bow
    side = next(i for i, b in enumerate(page.inspection.boards) if b.cut != "main")
    click_board(user, side)
    user.press("Del")
    user.wait()
    result = page.inspection.result
    assert (result.placement.bow, page.inspection.faults) == (bow, ())

    user.click(page.results.wood_fold.button)
    volumes = {line.key: line.cells[1] for line in page.results.balance.lines}
    assert page.results.balance.isVisible()
    assert volumes["All"] == pytest.approx(log.shape.volume)
    residue = 20 * volumes["Chips"] + 10 * volumes["Sawdust"]
    net = result.value + residue - 30 * volumes["All"]
    figures = page.results.figures
    assert figures.caption.text() == "Net value"
    assert figures.amount.text() == f"{net:.2f} EUR".replace("-", "−")
    *parts, last = figures.receipt.lines
    assert sum(line.cents for line in parts) == last.cents == round(100 * net)
    prices = [line.cells[-1] for line in page.results.boards.lines]
    assert round(100 * sum(prices)) == parts[0].cents
    assert f"{30 + net / volumes['All']:.2f} EUR/m³" in page.results.log_cost.text()

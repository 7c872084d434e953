"""Someone who works the window by mouse and keyboard."""

import time
from contextlib import contextmanager

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLineEdit

from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from tests.builders import product, setup_of

PATIENCE = 300  # seconds; a first run compiles the kernels
Key = Qt.Key
CTRL = Qt.KeyboardModifier.ControlModifier


def small_setup():
    sizes = (("main", 40, 100), ("main", 50, 150), ("side", 20, 80))
    return setup_of(
        *(
            product(thickness, width, role, grade, price, [2000])
            for role, thickness, width in sizes
            for grade, price in (("A", 200), ("B", 80))
        ),
        grades={"A": Grade(face_knot=24, edge_knot=24), "B": Grade(4, 4)},
        search={"rotation_step": 30, "pitch": 2},
        errors=SawingErrors(),
        main_cuts=(1, 2),
    )


def pause(milliseconds):
    """Unlike `QTest.qWait`, this lets the runner's threads work meanwhile."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "it never came"
        pause(15)


class User:
    def __init__(self, window):
        self.window = window
        self.document = window.document

    @property
    def project(self):
        return self.document.project

    def wait(self, condition=None):
        """For a condition, by default for every job to end."""
        runner = self.window.runner
        notice = self.window.notice

        def has_come():
            assert "failed:" not in notice.text, notice.text
            if condition is None:
                return runner.is_idle
            if condition():
                return True
            if runner.is_idle:
                pause(400)
                assert condition() or not runner.is_idle, (
                    f"nothing is running. {notice.text}"
                )
            return False

        wait_for(has_come)

    def activate(self):
        """With no window manager, nothing else gives the keyboard back."""
        self.window.activateWindow()
        wait_for(self.window.isActiveWindow)

    def press(self, keys):
        self.activate()
        QTest.keySequence(QApplication.focusWidget() or self.window, keys)

    def click(self, widget, point=None):
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(
            widget, Qt.MouseButton.LeftButton, pos=point or widget.rect().center()
        )

    def drag(self, widget, start, step, modifier=Qt.KeyboardModifier.NoModifier):
        """From a pixel, by `step` pixels, in a few moves."""
        button = Qt.MouseButton.LeftButton
        QTest.mousePress(widget, button, modifier, start)
        for share in (0.4, 0.7, 1):
            QTest.mouseMove(widget, start + QPoint(*step) * share)
        QTest.mouseRelease(widget, button, modifier, start + QPoint(*step))

    def choose_in_menu(self, *texts):
        """By the keys: an entry of the open menu, or of each submenu in turn."""
        for text in texts:
            menu = QApplication.activePopupWidget()
            for _ in range(len(menu.actions()) + 1):
                if menu.activeAction() and menu.activeAction().text().startswith(text):
                    break
                QTest.keyClick(menu, Key.Key_Down)
            else:
                raise AssertionError(f"the menu has no entry '{text}'")
            QTest.keyClick(menu, Key.Key_Return)
        assert QApplication.activePopupWidget() is None

    def click_text(self, parent, text):
        buttons = parent.findChildren(QAbstractButton)
        self.click(next(b for b in buttons if b.text() == text and b.isVisible()))

    def click_tab(self, bar, index):
        self.click(bar, bar.tabRect(index).center())

    def click_cell(self, view, row, column=0):
        index = view.model().index(row, column)
        view.scrollTo(index)
        self.click(view.viewport(), view.visualRect(index).center())

    def type(self, field, text, enter=True):
        QTest.keyClick(field, Key.Key_A, CTRL)
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Key.Key_Return)

    def type_in_cell(self, view, row, column, text, enter=True):
        self.activate()
        self.click_cell(view, row, column)
        QTest.keyClick(view, Key.Key_F2)
        self.type(view.indexWidget(view.currentIndex()), text, enter)
        pause(10)

    def pick(self, choice, key):
        QTest.keyClick(choice, Key.Key_Home)
        for _ in range(choice.findData(key)):
            QTest.keyClick(choice, Key.Key_Down)
        assert choice.key == key

    def choose_file(self, dialog, path):
        """Paste a path, since Qt's dialog may act on each part of one that is typed."""
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        QApplication.clipboard().setText(str(path))
        for key in (Key.Key_A, Key.Key_V):
            QTest.keyClick(field, key, CTRL)
        QTest.keyClick(field, Key.Key_Return)
        # On a miss the dialog is rejected, so no test opens a file that is not its own.
        assert dialog.selectedFiles()[0].startswith(path.as_posix())

    @contextmanager
    def answering(self, *answers):
        """Answer dialogs in turn: with a path, a button's text, or a function."""
        waiting = list(answers)
        errors = []
        timer = QTimer(interval=20)

        def answer():
            if not waiting or (dialog := QApplication.activeModalWidget()) is None:
                return
            reply = waiting.pop(0)
            try:
                if isinstance(dialog, QFileDialog):
                    self.choose_file(dialog, reply)
                elif callable(reply):
                    reply(dialog)
                else:
                    self.click_text(dialog, reply)
                assert not dialog.isVisible(), "the dialog stayed open"
            except Exception as error:
                errors.append(error)
                dialog.reject()

        timer.timeout.connect(answer)
        timer.start()
        try:
            yield
            self.wait(lambda: not waiting)
        finally:
            timer.stop()
        if errors:
            raise errors[0]

    def open_folder(self, folder):
        with self.answering(folder):
            self.press("Ctrl+Shift+O")
        self.wait(lambda: self.window.inspect.inspection.opened)

    def paste(self, text):
        QApplication.clipboard().setText(text)
        self.press("Ctrl+V")

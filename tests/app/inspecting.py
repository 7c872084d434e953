"""The hand movements of someone who edits a pattern in Inspect."""

from PySide6.QtCore import Qt

from app.document.typed.fields import LINE

NO_KEY = Qt.KeyboardModifier.NoModifier
VALUE_COLUMN = 6


def search(user):
    inspection = user.window.inspect.inspection
    user.press("Ctrl+1")
    user.press("F5")
    user.wait(lambda: inspection.result and not inspection.is_searching)
    user.wait()


def pixel_on(user, index, across=0.3, up=0.5):
    """A pixel of the cross-section, at these shares of a board's extent."""
    page = user.window.inspect
    board = page.inspection.sliced_boards[index]
    point = (board.x + across * board.dx, board.z + up * board.dz)
    return page.section.view.to_pixel(*point).toPoint()


def click_board(user, index):
    user.activate()
    user.click(user.window.inspect.section.view.viewport(), pixel_on(user, index))


def drag_board(user, index, right, up, key=NO_KEY, grip=(0.3, 0.5)):
    """By so many mm."""
    view = user.window.inspect.section.view
    step = (view.to_pixel(right, up) - view.to_pixel(0, 0)).toPoint()
    user.activate()
    user.drag(view.viewport(), pixel_on(user, index, *grip), step.toTuple(), key)


def type_kerf(user, text):
    design = user.window.design
    user.press("Ctrl+2")
    user.click_tab(design.tabs, 2)
    field = design.line.cells["line", LINE.column("kerf")]
    user.click(field)
    user.type(field, text)


def listed_value(user, key):
    """The text of a log's leading figure in the list."""
    panel = user.window.inspect.logs
    panel.fill()
    row = [line.key for line in panel.list.lines].index(key)
    return panel.list.model().index(row, VALUE_COLUMN).data()

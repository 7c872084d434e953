"""The manual, in a window of its own. It needs no network and no other program."""

import re
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QDesktopServices,
    QImage,
    QKeySequence,
    QShortcut,
    QTextBlock,
    QTextCursor,
    QTextDocument,
)
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from app.widgets.controls import column, row
from app.widgets.theme import colours
from flo_core.support.bundled import bundled_path

# These come first, and the other pages follow by their names.
_FIRST = ("workbench", "concepts", "importing", "grading", "mill", "libraries", "batch")
_PICTURE_WIDTH = 760  # pixels


def manual_pages() -> dict[str, Path]:
    """Each page by its title."""

    def place(page: Path) -> tuple[int, str]:
        return (*_FIRST, page.stem).index(page.stem), page.stem

    pages = sorted(bundled_path("docs").glob("*.md"), key=place)
    return {_title_of(page): page for page in pages}


def _text_of(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def _title_of(page: Path) -> str:
    heading = re.search("^# (.+)", _text_of(page), re.MULTILINE)
    return heading[1] if heading else page.stem


def _anchor(heading: str) -> str:
    """As links name a heading."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    return map(document.findBlockByNumber, range(document.blockCount()))


def _space_out(block: QTextBlock) -> None:
    """Qt sets Markdown's paragraphs close together."""
    style, cursor = block.blockFormat(), QTextCursor(block)
    if style.headingLevel():
        style.setTopMargin(18)
        style.setBottomMargin(6)
    elif style.nonBreakableLines():  # An example to type
        style.setLeftMargin(18)
        style.setNonBreakableLines(False)
    cursor.setBlockFormat(style)


def _fit_pictures(block: QTextBlock, folder: Path, pixel_ratio: float) -> None:
    for offset in re.finditer("\N{OBJECT REPLACEMENT CHARACTER}", block.text()):
        cursor = QTextCursor(block)
        cursor.setPosition(block.position() + offset.start())
        cursor.setPosition(cursor.position() + 1, QTextCursor.MoveMode.KeepAnchor)
        picture = cursor.charFormat().toImageFormat()
        image = QImage(str(folder / picture.name()))
        width = min(image.width(), _PICTURE_WIDTH)
        # Left to scale it, Qt would drop pixels, and the text in it with them.
        smooth = Qt.TransformationMode.SmoothTransformation
        image = image.scaledToWidth(round(width * pixel_ratio), smooth)
        kind = QTextDocument.ResourceType.ImageResource
        cursor.document().addResource(kind, QUrl(picture.name()), image)
        picture.setWidth(width)
        cursor.setCharFormat(picture)


class Manual(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Manual – FLO Workbench")
        self._pages = manual_pages()
        self.contents = QListWidget()
        self.contents.addItems(list(self._pages))
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.search = QLineEdit(placeholderText="Find (Enter for the next)")
        self.browser = QTextBrowser(openLinks=False)
        self.browser.setSearchPaths([str(bundled_path("docs"))])
        for narrow in (self.contents, self.search):
            narrow.setFixedWidth(210)
        layout = row(column(self.search, self.contents), self.browser)
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        self.resize(_PICTURE_WIDTH + 300, 680)
        self.contents.currentTextChanged.connect(self._show_page)
        self.browser.anchorClicked.connect(self.follow)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence("Esc"), self, self.close)
        self.contents.setCurrentRow(0)

    def _show_page(self, title: str) -> None:
        page, document = self._pages[title], self.browser.document()
        self.browser.setMarkdown(_text_of(page))
        document.setDocumentMargin(18)
        for block in _blocks(document):
            _space_out(block)
            _fit_pictures(block, page.parent, self.devicePixelRatioF())
        for frame in document.rootFrame().childFrames():
            table = frame.frameFormat().toTableFormat()
            table.setCellPadding(4)
            table.setBorderCollapse(True)
            table.setBorder(1)
            table.setCellSpacing(0)
            table.setBorderStyle(table.BorderStyle.BorderStyle_Solid)
            table.setBorderBrush(QColor(colours().border))
            frame.setFrameFormat(table)
        self.browser.moveCursor(QTextCursor.MoveOperation.Start)

    def follow(self, link: QUrl) -> None:
        """Show a page or a heading. A web address opens in the browser."""
        if link.scheme() in ("http", "https"):
            QDesktopServices.openUrl(link)
            return
        names = [page.name for page in self._pages.values()]
        if link.path() in names:
            self.contents.setCurrentRow(names.index(link.path()))
        elif link.path():
            self._show_file(bundled_path("docs") / link.path())
        document = self.browser.document()
        for block in _blocks(document):
            is_heading = block.blockFormat().headingLevel()
            if is_heading and _anchor(block.text()) == link.fragment():
                top = document.documentLayout().blockBoundingRect(block).top()
                self.browser.verticalScrollBar().setValue(round(top))
                return

    def _show_file(self, path: Path) -> None:
        """An example script, say. It is shown as text, since opening it may run it."""
        if path.is_file():
            with QSignalBlocker(self.contents):
                self.contents.setCurrentRow(-1)
            self.browser.setMarkdown(f"````\n{_text_of(path)}\n````")

    def _find_next(self) -> None:
        """In this page, or else in the next that holds the words."""
        words = self.search.text().strip()
        if not words or self.browser.find(words):
            return
        pages, now = list(self._pages.values()), self.contents.currentRow()
        for step in range(1, len(pages) + 1):
            number = (now + step) % len(pages)
            if words.lower() in " ".join(_text_of(pages[number]).lower().split()):
                self.contents.setCurrentRow(number)
                self.browser.moveCursor(QTextCursor.MoveOperation.Start)
                if self.browser.find(words):
                    return

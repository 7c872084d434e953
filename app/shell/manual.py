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
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QTextBrowser,
    QWidget,
)

from app.widgets.controls import column, row
from app.widgets.theme import colours
from flo_core.support.bundled import bundled_path

# The pages of docs/, by the headings of the list of contents.
GROUPS = {
    "Using it": (
        *("tutorial", "settings", "workbench", "importing", "own-patterns"),
        *("libraries", "plans", "calibration", "trust", "optimizing", "batch"),
        "installing",
    ),
    "Reference": (
        *("concepts", "setup-keys", "grading", "mill", "formats", "reference"),
        "limits",
    ),
    "How it works": ("search", "thesis", "benchmarks", "architecture"),
}
_PICTURE_WIDTH = 760  # pixels


def page_of(name: str) -> Path:
    return bundled_path("docs") / f"{name}.md"


def _text_of(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def _title_of(page: Path) -> str:
    heading = re.search("^# (.+)", _text_of(page), re.MULTILINE)
    return heading[1] if heading else page.stem


def _list_pages(contents: QListWidget) -> dict[int, Path]:
    """Fill the list of contents, and give each page by its row."""
    pages = {}
    for group, names in GROUPS.items():
        heading = QListWidgetItem(group, contents)
        heading.setFlags(Qt.ItemFlag.NoItemFlags)
        font = heading.font()
        font.setBold(True)
        heading.setFont(font)
        for name in names:
            page = pages[contents.count()] = page_of(name)
            contents.addItem(_title_of(page))
    return pages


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
        self.contents = QListWidget()
        self._pages = _list_pages(self.contents)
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
        self.contents.currentRowChanged.connect(self._show_page)
        self.browser.anchorClicked.connect(self.follow)
        self.search.returnPressed.connect(self._find_next)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        QShortcut(QKeySequence("Esc"), self, self.close)
        self.contents.setCurrentRow(min(self._pages))

    def _show_page(self, number: int) -> None:
        if number not in self._pages:
            return
        page, document = self._pages[number], self.browser.document()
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
        rows = {page.name: number for number, page in self._pages.items()}
        if link.path() in rows:
            self.contents.setCurrentRow(rows[link.path()])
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
        now = self.contents.currentRow()
        for number in sorted(self._pages, key=lambda own: own <= now):
            text = _text_of(self._pages[number])
            if words.lower() in " ".join(text.lower().split()):
                self.contents.setCurrentRow(number)
                self.browser.moveCursor(QTextCursor.MoveOperation.Start)
                if self.browser.find(words):
                    return

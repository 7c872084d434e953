"""Ctrl+P: the workspace's saw cards, price list, comparison or gain on paper."""

import shutil
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QRectF, Qt, QThread, Signal
from PySide6.QtGui import QFont, QImage, QImageReader, QPainter, QTextDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter

from app.document.project import new_key
from app.jobs.runner import Job, Lane
from app.shell.pages import Pages
from app.tasks import printing
from app.tasks.printing import Printout
from app.workspace import Bench
from flo_core.support.monitor import Monitor

Typesetter = Callable[[Path, Monitor], Printout]

_STRIP_ROWS = 120  # of pixels


def _paint_in_strips(painter: QPainter, place: QRectF, image: QImage) -> None:
    """Python waits while Qt draws, so a whole page would stall the window."""
    scale = place.height() / image.height()
    for top in range(0, image.height(), _STRIP_ROWS):
        rows = min(_STRIP_ROWS + 2, image.height() - top)  # They overlap, for no seam.
        target = QRectF(place.x(), place.y() + top * scale, place.width(), rows * scale)
        painter.drawImage(target, image.copy(0, top, image.width(), rows))


def _paint_pages(pages: tuple[Path, ...], printer: QPrinter) -> bool:
    """Each fills the paper, whatever its size, since it has margins of its own."""
    ranges = printer.pageRanges()
    wanted = [
        p for n, p in enumerate(pages, 1) if ranges.isEmpty() or ranges.contains(n)
    ]
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    printer.setFullPage(True)
    painter = QPainter()
    if not wanted or not painter.begin(printer):
        return False
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    paper = printer.paperRect(QPrinter.Unit.DevicePixel)
    in_shape = Qt.AspectRatioMode.KeepAspectRatio
    for number, page in enumerate(wanted * copies):
        if number:
            printer.newPage()
        image = QImageReader(str(page)).read()  # Unlike QImage, it lets Python go on.
        place = QRectF(
            paper.topLeft(), image.size().toSizeF().scaled(paper.size(), in_shape)
        )
        place.moveCenter(paper.center())
        _paint_in_strips(painter, place, image)
    return painter.end()


def _paint_text(html: str, printer: QPrinter) -> bool:
    document = QTextDocument()
    font = QFont()
    font.setPointSize(9)
    document.setDefaultFont(font)
    document.setHtml(f'<body style="color: black">{html}</body>')
    document.print_(printer)
    return printer.printerState() != QPrinter.PrinterState.Error


class _PrintThread(QThread):
    """Qt lays text out only in threads of its own."""

    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__()
        self._work = work

    def run(self) -> None:
        self._work()


class Printer(QObject):
    """A worker lays the pages out. A thread prints them: no worker has the printer."""

    _sent = Signal(str, bool)  # Where to, and whether it went well.

    def __init__(self, bench: Bench, pages: Pages) -> None:
        super().__init__(pages)
        self._bench = bench
        self._pages = pages
        self._threads: list[QThread] = []
        self._sent.connect(self._announce)

    def _typesetter(self) -> Typesetter | None:
        """For the workspace that is shown. If it has nothing to print, say why."""
        pages = self._pages
        if pages.shown is pages.design:
            setup = self._bench.setup()
            return None if setup is None else partial(printing.price_list, setup)
        if pages.shown is pages.compare:
            comparison = self._bench.document.project.comparison
            if comparison is None or not comparison.logs:
                self._bench.say(
                    "There is no comparison yet. Press F5 to make one.", "warning"
                )
                return None
            log = pages.compare.report.shown_log
            drawn = log.id if log and not comparison.setting else None
            return partial(printing.comparison_page, comparison, drawn)
        gain = pages.library.gain
        if gain.isVisible() and gain.library is not None:
            return partial(printing.gain_page, gain.library)
        is_inspect = pages.shown is pages.inspect
        cards = pages.inspect.exporter.card() if is_inspect else pages.library.cards()
        return None if cards is None else partial(printing.saw_cards, cards)

    def ask(self) -> None:
        if (typeset := self._typesetter()) is None:
            return
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        printer.setDocName("FLO Workbench")
        if not self.choose(printer):
            return
        folder = self._bench.session.folder / f"print-{new_key()}"

        def send(printout: Printout) -> None:
            if not job.cancelled.is_set():
                work = partial(self._send, printout, printer, folder)
                self._threads.append(_PrintThread(work))
                self._threads[-1].start()

        task = partial(typeset, folder)
        job = Job(f"export {folder}", task, Lane.CHORES, "Printing", on_done=send)
        self._bench.runner.start(job)

    def choose(self, printer: QPrinter) -> bool:
        dialog = QPrintDialog(printer, self._pages.window())
        is_accepted = bool(dialog.exec())
        dialog.setParent(None)  # It must not outlive the printer that it points to.
        return is_accepted

    def _send(self, printout: Printout, printer: QPrinter, folder: Path) -> None:
        if printout.pages:
            is_sent = _paint_pages(printout.pages, printer)
        else:
            is_sent = _paint_text(printout.html, printer)
        shutil.rmtree(folder, ignore_errors=True)
        self._sent.emit(printer.outputFileName() or printer.printerName(), is_sent)

    def _announce(self, target: str, is_sent: bool) -> None:
        if is_sent:
            self._bench.say(f"Printed to {target}.")
        else:
            advice = "Check the printer and the range of pages, and print again."
            self._bench.say(f"Nothing could be printed to {target}. {advice}", "error")

    def finish(self) -> None:
        """Wait for the pages that are on their way."""
        while self._threads:
            self._threads.pop().wait()

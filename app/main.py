"""The entry point of ``flo-workbench``. Qt is imported once the arguments are read."""

import argparse
import gc
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from flo_core import __version__
from flo_core.support.wildcards import command_words


def main(argv: Sequence[str] | None = None) -> int:
    """Open the workbench, and return when it is closed."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Unsaved work is then recovered.
    parser = argparse.ArgumentParser(
        prog="flo-workbench", description="Open FLO Workbench."
    )
    described = (
        "a project, logs, folders of logs, a setup or a library (default: the sample"
        " logs)"
    )
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help=described)
    parser.add_argument(
        "--version", action="version", version=f"FLO Workbench {__version__}"
    )
    paths = parser.parse_args(command_words() if argv is None else argv).files
    screens = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, screens)):
        parser.exit(
            2, "flo-workbench: there is no screen; use `flo optimize LOG` instead\n"
        )

    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from app.shell.window import MainWindow
    from flo_core.support.errors import InputError

    application = QApplication(sys.argv[:1])
    application.setApplicationName("FLO Workbench")
    try:
        window = MainWindow()
    except InputError as error:
        parser.exit(2, f"flo-workbench: error: {error}\n")

    def report(kind: type[BaseException], error: BaseException, trace: Any) -> None:
        sys.__excepthook__(kind, error, trace)
        window.report(error, details="".join(traceback.format_exception(error)))

    sys.excepthook = report
    window.show()
    gc.freeze()  # A full collection of all that was imported would stall the window.
    QTimer.singleShot(0, lambda: window.start(paths))
    try:
        return application.exec()
    finally:
        window.runner.shutdown()

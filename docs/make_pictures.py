"""Make the pictures in docs/pictures from the synthetic sample logs.

Run it on a screen, or under ``xvfb-run -s "-screen 0 1920x1080x24"``. Its options are
for judging the window by eye at other sizes, in the dark theme or with another log.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

IN_THE_MANUAL = ("inspect", "reason", "grades", "compare", "library")
LOOKS = {"inspect": "1680x945:Light"}  # It is also the README's picture.


def settle(window: Any, is_ready: Callable[[], object] = lambda: True) -> None:
    """Run the event loop until every job has ended, and nothing new has begun."""
    from PySide6.QtCore import QEventLoop, QTimer

    quiet = 0
    deadline = time.monotonic() + 600
    while quiet < 4 and time.monotonic() < deadline:
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        quiet = quiet + 1 if window.runner.is_idle and is_ready() else 0


def scenes(window: Any) -> Iterator[str]:
    """Set the window up for each picture in turn, and name it."""
    from app.document.project import Project, example_setup
    from app.document.typed.fields import GRADE, LINE, ORDER, YARD

    document = window.document
    inspection = window.inspect.inspection
    settle(window, lambda: inspection.boards)

    window.welcome.want(False)
    main = (i for i, b in enumerate(inspection.boards) if b.cut == "main")
    inspection.select(
        min(
            main, key=lambda i: inspection.boards[i].value / inspection.boards[i].volume
        )
    )
    settle(window)
    yield "inspect"
    page = window.inspect
    rows = range(page.board.reasons.count())
    reasons = page.board.reasons
    reasons.setCurrentRow(next(r for r in rows if reasons.item(r).toolTip()))
    yield "reason"
    inspection.select(None)
    inspection.map.lay_over(inspection.map.images[0].subject)
    page.results.search_fold.button.setChecked(True)
    page.results.tabs.setCurrentIndex(1)
    page.editor.shift(12, 0)
    yield "what-if"

    window.show_workspace("Setup")
    yield "products"
    window.design.tabs.setCurrentIndex(1)
    window.design.grades.show_cell(1, GRADE.column("face_knot"))
    yield "grades"
    for index, name in ((2, "line"), (3, "network")):
        window.design.tabs.setCurrentIndex(index)
        yield name

    # What would thinner blades be worth?
    draft = document.project.draft
    thinner = draft.with_form("line", LINE.column("kerf"), "2")
    document.edit_draft("Thinner blades", thinner)
    document.remove_logs(entry.key for entry in document.project.logs[5:])
    window.show_workspace("Compare")
    window.compare.run()
    yield "compare"

    document.open(Project.starting_with(example_setup()), None)  # Nothing to save
    window.opener.open_example()
    settle(window, lambda: document.project.logs)
    patterns = window.library.patterns
    patterns.simulate()
    settle(window)
    patterns.choose(225)
    yield "library"
    yard = [
        {"diameter": d, "length": 4200, "logs": 400, "cost": 30}
        for d in (220, 260, 300, 340)
    ]
    products = [p for p in document.project.setup.products if p.role == "main"]
    orders = [
        {"thickness": product.thickness, "width": product.width, "volume": volume}
        for product, volume in ((products[0], 60), (products[-1], 40))
    ]
    document.update(
        yard=tuple(map(YARD.from_table, yard)),
        orders=tuple(map(ORDER.from_table, orders)),
    )
    window.library.tabs.setCurrentIndex(1)
    window.library.plan.plan()
    yield "plan"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--folder", type=Path, default=Path(__file__).parent / "pictures"
    )
    parser.add_argument(
        "--look", action="append", metavar="1366x768:Light", help="sizes and themes"
    )
    parser.add_argument("--log", type=Path, help="show this log instead of a sample")
    parser.add_argument("--setup", type=Path, help="a file to use, with --log")
    parser.add_argument("--until", metavar="NAME", help="stop after this picture")
    arguments = parser.parse_args()
    last = arguments.until or (None if arguments.look else IN_THE_MANUAL[-1])

    from PySide6.QtWidgets import QApplication

    from app.document.session import HOME_VARIABLE
    from app.shell.window import MainWindow

    arguments.folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        application = QApplication(sys.argv[:1])
        window = MainWindow()
        window.inspect.ahead.switch(False)
        window.resize(1366, 768)
        window.show()
        try:
            window.start([path for path in (arguments.setup, arguments.log) if path])
            if arguments.log:
                settle(window)
                window.opener.add_samples()
                window.inspect.show_log(window.document.project.logs[0].key)
            for name in scenes(window):
                for look in arguments.look or [LOOKS.get(name, "1366x768:Light")]:
                    size, theme = look.split(":")
                    window.set_theme(theme)
                    window.resize(*map(int, size.split("x")))
                    settle(window)
                    window.notice.say("")
                    settle(window)
                    if not arguments.look and name not in IN_THE_MANUAL:
                        continue
                    ending = f"-{size}-{theme}" if arguments.look else ""
                    window.grab().save(str(arguments.folder / f"{name}{ending}.png"))
                if name == last:
                    break
        finally:
            window.close_without_asking()
            application.quit()


if __name__ == "__main__":
    main()

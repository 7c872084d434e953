"""How quickly the window answers. Logs are synthetic.

Run it on a screen, or under ``xvfb-run -s "-screen 0 1400x900x24"``, once the kernels
are compiled.
"""

import argparse
import gc
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import psutil

CASES = Path(__file__).parents[1] / "tests" / "cases"

# The real entry point, with a line printed at the first turn of its event loop.
START = """
import os
from app.shell.window import MainWindow
from app.main import main
MainWindow.start = lambda self, _: (self.repaint(), print(flush=True), os._exit(0))
main([])
"""


def row(what: str, figures: list[float], unit: str = "ms") -> None:
    scale = 1000 if unit == "ms" else 1
    middle = scale * statistics.median(figures)
    worst = scale * max(figures)
    spec = ",.0f" if unit == "ms" else ".1f"
    print(f"| {what} | {middle:{spec}} {unit} | {worst:{spec}} {unit} |", flush=True)


def start_seconds() -> float:
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", START], stdout=subprocess.PIPE
    ) as child:
        assert child.stdout is not None
        child.stdout.readline()
        return time.perf_counter() - started


def megabytes() -> float:
    """Resident, of the window and its workers."""
    window = psutil.Process()
    processes = [window, *window.children(recursive=True)]
    return sum(process.memory_info().rss for process in processes) / 2**20


class Stopwatch:
    """Runs the event loop, and notes the gaps between turns of a 2 ms timer."""

    def __init__(self, window: Any) -> None:
        self.window = window
        self.gaps: list[float] = []

    def until(
        self,
        act: Callable[[], object],
        is_done: Callable[[], object] | None = None,
        limit: float = 300,
    ) -> float:
        """The seconds from `act` until `is_done`, by default until no job is left."""
        from PySide6.QtCore import QEventLoop, Qt, QTimer

        loop = QEventLoop()
        timer = QTimer(interval=2)
        timer.setTimerType(Qt.TimerType.PreciseTimer)
        started = last = time.perf_counter()
        self.gaps = []

        def turn() -> None:
            nonlocal last
            now = time.perf_counter()
            self.gaps.append(now - last)
            last = now
            has_ended = is_done() if is_done else self.window.runner.is_idle
            if has_ended or now - started > limit:
                loop.quit()

        timer.timeout.connect(turn)
        act()
        timer.start()
        loop.exec()
        timer.stop()
        return time.perf_counter() - started

    def rest(self, seconds: float = 0.3) -> None:
        self.until(lambda: None, lambda: False, seconds)

    def step(self) -> float:
        """To the next log, until both views show it."""
        page = self.window.inspect
        view = page.scene.view
        before = page.inspection.opened

        def is_shown() -> bool:
            opened = page.inspection.opened
            is_drawn = view.fault or (view.drawn and view.drawn.loaded is opened.loaded)
            return opened is not before and bool(is_drawn)

        return self.until(lambda: page.step(1), is_shown)


def time_first_patterns(watch: Stopwatch, runs: int) -> None:
    """With a mill's 40 sizes, from Run until the cross-section has a pattern."""
    from app.document.typed.draft import SetupDraft
    from flo_core import read_setup

    window = watch.window
    page, document = window.inspect, window.document
    watch.until(lambda: window.opener.open([CASES / "pine-260-4900.json.gz"]))
    page.show_log(document.project.logs[-1].key)
    setup, firsts = read_setup(CASES / "mill-40.toml"), []
    for step in range(runs):
        # Another length of trims each time, so that no maps are kept.
        search = replace(setup.search, trim_step=setup.search.trim_step + step)
        draft = SetupDraft.of(replace(setup, search=search))
        watch.until(partial(document.edit_draft, "Forty sizes", draft))
        before = page.inspection.boards

        def is_new(before: object = before) -> bool:
            return bool(page.inspection.boards) and page.inspection.boards is not before

        firsts.append(watch.until(page.run, is_new))
        watch.until(window.job_bar.cancel)
    row("A first pattern with 40 sizes", firsts)
    for _ in firsts:
        watch.until(document.undo_stack.undo)
    watch.until(lambda: document.remove_logs([document.project.logs[-1].key]))


def time_jobs(watch: Stopwatch, seconds: float) -> None:
    from app.document.typed.fields import YARD

    window = watch.window
    patterns = window.library.patterns
    document = window.document
    yard = ({"diameter": d, "length": 4200, "logs": 100} for d in range(200, 450, 10))
    document.update(yard=tuple(map(YARD.from_table, yard)))
    patterns.form.source.choose("ideal")
    patterns.entry.solving.solver.choose("highs")
    window.compare.sides[0].form.valuation.choose("vmap")
    cancels = {}
    for name, workspace, start in (
        ("a search", "Inspect", window.inspect.run),
        ("all logs", "Inspect", window.inspect.run_all),
        ("a library", "Pattern library", patterns.build),
        ("a MILP", "Pattern library", patterns.entry.solving.solve),
        ("a simulation", "Pattern library", patterns.simulate),
        ("a plan", "Pattern library", window.library.plan.plan),
        ("a comparison", "Compare", window.compare.run),
        ("training", "Setup", window.design.network.train),
    ):
        window.show_workspace(workspace)
        watch.rest()
        watch.until(start, limit=seconds)
        row(f"Event loop gap during {name}", watch.gaps)
        if window.runner.shown_jobs:
            cancels[name] = watch.until(
                window.job_bar.cancel, lambda: not window.runner.shown_jobs
            )
        watch.until(lambda: None)
    if cancels:
        slowest = max(cancels, key=cancels.__getitem__)
        row(f"Cancel (worst for {slowest})", list(cancels.values()))


def time_large_tables(watch: Stopwatch) -> None:
    from app.document.typed.draft import SetupDraft

    window = watch.window
    setup = watch.window.document.project.setup
    products = (
        replace(setup.products[i % 24], width=60 + i // 24) for i in range(2000)
    )
    draft = SetupDraft.of(replace(setup, products=tuple(products)))
    window.show_workspace("Setup")
    watch.until(lambda: window.document.edit_draft("Many", draft))
    page = window.design.products
    longest = []
    for act in (
        lambda: page.sheet.records.write("Edit", {(5, 5): "99"}),
        window.document.undo_stack.undo,
        lambda: page.sheet.sortByColumn(
            5, page.sheet.horizontalHeader().sortIndicatorOrder()
        ),
        page.sheet.scrollToBottom,
        lambda: page.filter.setText("40"),
    ):
        watch.until(act, lambda: False, 0.4)
        longest.append(max(watch.gaps))
    row("2,000 products: edit, undo, sort, scroll, filter", longest)


def measure(
    watch: Stopwatch, folder: Path, logs: int, seconds: float, is_tiny: bool
) -> None:
    from app.document.project import Project
    from flo_core import read_setup

    window = watch.window
    inspection = watch.window.inspect.inspection
    window.inspect.ahead.switch(False)  # Its patterns would be there before Run.
    # The default setup, which every release has, rather than the first start's example.
    window.document.open(Project.starting_with(read_setup()), None)
    watch.until(window.warm_up)
    watch.until(window.opener.add_samples)
    watch.until(window.inspect.run, lambda: inspection.boards)
    watch.until(window.job_bar.cancel)
    watch.rest(0.2 if is_tiny else 2)
    row("Event loop gap at rest (baseline)", watch.gaps)
    window.inspect.show_log(window.document.project.logs[0].key)
    steps = []
    firsts = []
    for _ in range(1 if is_tiny else 7):
        watch.until(lambda: None)
        steps.append(watch.step())
        watch.until(lambda: None)
        if not inspection.boards:
            firsts.append(watch.until(window.inspect.run, lambda: inspection.boards))
            window.job_bar.cancel()
    row("The next log, in both views", steps)
    row("A first pattern after Run", firsts)
    time_first_patterns(watch, 1 if is_tiny else 5)
    time_jobs(watch, seconds)

    samples = [entry.path for entry in window.document.project.logs]
    count = 20 if is_tiny else 1000
    for number in range(count):
        shutil.copy(samples[number % len(samples)], folder / f"log-{number}.json.gz")
    watch.until(lambda: window.opener.open([folder]), limit=seconds)
    row(f"Event loop gap while {count:,} logs are read", watch.gaps)
    window.runner.cancel("measure")
    memory = []
    cycle = 1 if is_tiny else len(samples)
    for _ in range(logs + cycle):
        watch.step()
        watch.until(lambda: None)
        memory.append(megabytes())
    # The samples repeat in a cycle, so these two windows hold the same ones.
    first, last = (
        statistics.mean(part) for part in (memory[cycle:][:cycle], memory[-cycle:])
    )
    print(
        f"| Memory over {logs} logs | {first:.0f} MB at first | {last:.0f} MB at last |"
    )
    time_large_tables(watch)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--logs", type=int, default=100, help="to step through for memory"
    )
    parser.add_argument(
        "--seconds", type=float, default=8, help="to watch each job for"
    )
    parser.add_argument("--tiny", action="store_true", help="only see that it runs")
    arguments = parser.parse_args()
    if arguments.tiny:
        arguments.logs, arguments.seconds = 1, 0.2
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryDirectory() as folder:
        os.environ["FLO_WORKBENCH_HOME"] = home
        print("| Measure | Median | Worst |\n|---|---|---|")
        starts = [start_seconds() for _ in range(1 if arguments.tiny else 4)]
        row("The window shows", starts[-3:], "s")

        from PySide6.QtWidgets import QApplication

        from app.shell.window import MainWindow

        application = QApplication(sys.argv[:1])
        window = MainWindow()
        window.resize(1366, 768)
        window.show()
        gc.freeze()  # As the entry point does.
        try:
            measure(
                Stopwatch(window),
                Path(folder),
                arguments.logs,
                arguments.seconds,
                arguments.tiny,
            )
        finally:
            window.close_without_asking()
            application.quit()


if __name__ == "__main__":
    main()

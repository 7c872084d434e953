"""No work is lost: not on quitting, not in a crash, and not during a job."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial

import pytest

from app.document.fields import LINE, PRODUCT, YARD
from app.document.project import LogEntry
from app.jobs.runner import Job, Lane
from app.tasks.logs import generate_logs
from flo_core.io.setup_file import read_setup
from flo_core.model.library import IdealPattern, Library, LibraryEntry
from tests.app.user import wait_for

# A window that types a price and then waits to be killed.
TYPIST = """
import sys
from PySide6.QtWidgets import QApplication
from app.shell.window import MainWindow
application = QApplication([])
window = MainWindow()
window.show()
window.design.products.sheet.sheet.write("Edit", {(0, 5): "777", (1, 5): "oops"})
application.exec()
"""


def test_save_quit_and_reopen(new_user, log_folder, tmp_path):
    """Everything is as it was, though the logs' own files are gone."""
    copies = tmp_path / "copies"
    copies.mkdir()
    for path in log_folder.iterdir():
        (copies / path.name).write_bytes(path.read_bytes())
    user = new_user()
    window, own = user.window, user.window.inspect.inspection
    user.open_folder(copies)
    user.press("Down")
    user.press("F5")
    user.wait(lambda: own.result and not own.is_searching)
    user.type(window.inspect.section.shift[1], "2")
    user.press("Ctrl+3")
    user.type(window.library.patterns.last, "210")
    user.press("F5")
    user.wait()
    user.press("Ctrl+2")
    user.type_in_cell(window.design.products.sheet, 0, PRODUCT.column("price"), "dear")
    before, shown, view = user.project, own.result, window.view_state()

    with user.answering("Cancel"):
        user.press("Ctrl+Q")
    assert window.isVisible()
    with user.answering("Save", tmp_path / "mill"):
        user.press("Ctrl+Q")
    wait_for(lambda: not window.isVisible())
    for path in copies.iterdir():
        path.unlink()

    user = new_user()
    with user.answering(tmp_path / "mill.floproj"):
        user.press("Ctrl+O")
    own = user.window.inspect.inspection
    user.wait(lambda: own.result and own.result.draws)
    assert own.result == shown
    assert user.window.view_state() == view
    assert [replace(e, path="") for e in user.project.logs] == [
        replace(e, path="") for e in before.logs
    ]
    assert replace(user.project, logs=(), view={}) == replace(before, logs=(), view={})
    assert not user.document.is_modified


def test_edits_come_back_after_a_kill(new_user, home):
    """Even a mistaken one. The work of a window that still lives is left alone."""
    typist = subprocess.Popen([sys.executable, "-c", TYPIST], env=os.environ)
    try:
        wait_for(
            lambda: (
                list(home.glob("sessions/*/recovery.json")) or typist.poll() is not None
            )
        )
        user, untouched = new_user(start=False), []
        user.window.keeper.offer_recovery(lambda: untouched.append(True))
        assert untouched
    finally:
        typist.kill()
        typist.wait()
    with user.answering("Recover"):
        user.window.keeper.offer_recovery(pytest.fail)
    user.wait()
    assert [row.cells[5] for row in user.project.draft.products[:2]] == ["777", "oops"]
    assert user.document.is_modified


def test_closing_during_every_kind_of_job(new_user, log_folder, cases, home):
    """It closes with them all under way. `new_user` then looks for leaks."""
    for names in (
        ("search", "search all", "compare", "train"),
        ("build", "solve", "simulate", "plan"),
    ):
        user = new_user(start=False)
        window, document = user.window, user.document
        setup = (
            read_setup(cases / "icpp-s3.toml")
            if "build" in names
            else user.project.setup
        )
        draft = user.project.starting_with(setup).draft
        document.edit_draft("Kerf", draft.with_form("line", LINE.column("kerf"), "3"))
        document.add_logs(LogEntry.of(path) for path in list(log_folder.iterdir()) * 20)
        user.wait(lambda window=window: window.inspect.inspection.opened)
        if "build" in names:
            document.set_library(
                "key", Library(user.project.setup, (LibraryEntry(450, IdealPattern()),))
            )
            document.update(
                yard=tuple(
                    YARD.from_table({"diameter": d, "length": 4000})
                    for d in range(200, 600, 10)
                )
            )
            patterns = window.library.patterns
            patterns.entry.solver.choose("highs")
            patterns.step.setValue(1)
            starts = (
                patterns.build,
                patterns.entry.solve,
                patterns.simulate,
                window.library.plan.plan,
            )
        else:
            window.inspect.form.method.choose("nomad")
            window.inspect.form.time_limit.setValue(600)
            starts = (
                window.inspect.run,
                window.inspect.run_all,
                window.compare.run,
                window.design.network.train,
            )
        for start in starts:
            start()
        task = partial(
            generate_logs, range(10**6), None, 2000, None, window.bench.session.folder
        )
        window.runner.start(Job("generate", task, Lane.CHORES, "Generating"))
        jobs = [job for job in window.runner.shown_jobs if job.key in names]
        assert len(jobs) == 4
        user.wait(lambda jobs=jobs: sum(bool(job.stage) for job in jobs) >= 3)
        with user.answering("Discard"):
            user.press("Ctrl+Q")
        wait_for(lambda window=window: not window.isVisible())
    assert not list(home.glob("sessions/*"))

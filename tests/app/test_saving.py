"""No work is lost: not on quitting, not in a crash, and not during a job."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import partial

import pytest

from app.document.project import LogEntry
from app.document.typed.draft import SetupDraft
from app.document.typed.fields import LINE, PRODUCT, YARD
from app.jobs.runner import Job, Lane
from app.tasks.logs import generate_logs
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from tests.app.user import wait_for

# A window that types a price and then waits to be killed.
TYPIST = """
import sys
from PySide6.QtWidgets import QApplication
from app.shell.window import MainWindow
application = QApplication([])
window = MainWindow()
window.show()
window.design.products.sheet.records.write("Edit", {(0, 5): "777", (1, 5): "oops"})
application.exec()
"""


def test_save_quit_and_reopen(new_user, log_folder, tmp_path):
    """Everything is as it was, though the logs' own files are gone."""
    copies = tmp_path / "copies"
    copies.mkdir()
    for path in log_folder.iterdir():
        (copies / path.name).write_bytes(path.read_bytes())
    user = new_user()
    window = user.window
    inspection = user.window.inspect.inspection
    user.open_folder(copies)
    user.press("Down")
    user.press("F5")
    user.wait(lambda: inspection.result and not inspection.is_searching)
    user.type(window.inspect.section.shift[1], "2")
    user.press("Ctrl+3")
    user.pick(window.library.patterns.form.source, "ideal")
    user.type(window.library.patterns.form.last, "210")
    user.press("F5")
    user.wait()
    user.press("Ctrl+2")
    user.type_in_cell(window.design.products.sheet, 0, PRODUCT.column("price"), "dear")
    before = user.project
    shown = inspection.result
    view = window.view_state()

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
    inspection = user.window.inspect.inspection
    user.wait(lambda: inspection.result and inspection.result.draws)
    assert inspection.result == shown
    assert user.window.view_state() == view
    assert [replace(e, path="", copy="") for e in user.project.logs] == [
        replace(e, path="", copy="") for e in before.logs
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
        user = new_user(start=False)
        untouched = []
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


def test_a_search_asked_for_before_its_log_is_read_is_unsaved_work(
    new_user, log_folder
):
    """Only the search that nobody asked for, at the start, is not."""
    user = new_user()
    page = user.window.inspect
    user.document.add_logs([LogEntry.of(log_folder / "log-1.json.gz")], is_work=False)
    assert page.inspection.opened is None
    page.run()
    user.wait(lambda: page.inspection.result)
    assert user.document.is_modified


def start_log_jobs(user, _cases):
    """Gives their keys."""
    window = user.window
    window.inspect.form.method.choose("nomad")
    window.inspect.form.time_limit.setValue(600)
    window.inspect.run()
    window.inspect.run_all()
    window.compare.run()
    window.design.network.train()
    return ("search", "search all", "compare", "train")


def start_library_jobs(user, cases):
    """Gives their keys."""
    setup = read_setup(cases / "icpp-s3.toml")
    user.document.edit_draft("Open setup", SetupDraft.of(setup))
    library = Library(setup, (LibraryEntry(450, FixedPattern()),))
    user.document.set_library("key", library)
    yard = ({"diameter": d, "length": 4000} for d in range(200, 600, 10))
    user.document.update(yard=tuple(map(YARD.from_table, yard)))
    patterns = user.window.library.patterns
    patterns.form.source.choose("ideal")
    patterns.entry.solving.solver.choose("highs")
    patterns.form.step.setValue(1)
    patterns.entry.solving.solve()
    patterns.simulate()
    patterns.build()  # Last, since it turns to a new library that is still empty.
    user.window.library.plan.plan()
    return ("build", "solve", "simulate", "plan")


@pytest.mark.parametrize("start_jobs", [start_log_jobs, start_library_jobs])
def test_closing_during_every_kind_of_job(
    new_user, log_folder, cases, home, start_jobs
):
    """It closes with them all under way. `new_user` then looks for leaks."""
    user = new_user(start=False)
    window = user.window
    draft = user.project.draft.with_form("line", LINE.column("kerf"), "3")
    user.document.edit_draft("Kerf", draft)
    user.document.add_logs(map(LogEntry.of, list(log_folder.iterdir()) * 20))
    user.wait(lambda: window.inspect.inspection.opened)
    keys = start_jobs(user, cases)
    folder = window.bench.session.folder
    task = partial(generate_logs, range(10**6), None, 2000, None, None, folder)
    window.runner.start(Job("generate", task, Lane.CHORES, "Generating"))
    jobs = [job for job in window.runner.shown_jobs if job.key in keys]
    assert {job.key for job in jobs} == set(keys), window.notice.text
    user.wait(lambda: sum(bool(job.stage) for job in jobs) >= 3)
    with user.answering("Discard"):
        user.press("Ctrl+Q")
    wait_for(lambda: not window.isVisible())
    assert not list(home.glob("sessions/*"))

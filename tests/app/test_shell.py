"""What surrounds the workspaces: the welcome, messages, the manual and printing."""

import re
from dataclasses import replace

import pytest
from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QLabel, QPlainTextEdit

from app.document.project import LogEntry, Project, example_setup
from app.shell import job_bar, yard
from app.shell.opening import sample_entries
from app.tasks import printing
from app.tasks.batch import BatchRequest
from app.tasks.opening import sort_files
from app.widgets.drawing import pen
from app.widgets.plots import Plot
from flo_core.io.formats.setup_file import read_setup
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.pattern import Board
from flo_core.support.errors import OtherSetupError
from flo_core.support.monitor import Monitor
from tests.app.test_telling import type_kerf
from tests.app.user import pause, wait_for


@pytest.fixture
def user(new_user):
    """No job runs in these tests."""
    user = new_user(start=False)
    user.window.runner.start = lambda job: None
    return user


def test_a_newcomer_is_told_of_the_example_and_led_on(user, log_folder):
    window, welcome = user.window, user.window.welcome
    user.document.open(Project.starting_with(example_setup()), None)
    window.start()
    assert user.project.setup.money is not None
    assert "example mill" in welcome.text.text()
    assert "example prices" in window.windowTitle()
    ways = {way.text(): way for way in welcome.patterns.menu().actions()}
    ways["Paste a table of patterns"].trigger()
    assert window.library.patterns.isVisible()
    user.click(welcome.prices)
    assert window.design.products.isVisible()
    assert welcome.prices.icon().isNull()
    draft = user.project.draft
    user.document.edit_draft("Prices", replace(draft, products=draft.products[1:]))
    assert not welcome.prices.icon().isNull()
    assert "example" not in window.windowTitle()
    left = len(draft.products) - 1
    assert f"{left} of the {left} prices" in welcome.text.text()

    own = LogEntry.of(log_folder / "log-1.json.gz")
    user.document.add_logs([own])
    assert len(user.project.logs) == 1 + len(sample_entries())
    user.click_text(window.pages, "Remove them")
    assert user.project.logs == (own,)
    wait_for(lambda: not window.notice.text)
    user.click(welcome.close_button)
    welcome.greet()
    assert welcome.isHidden()


@pytest.mark.parametrize(
    ("table", "is_patterns"),
    [
        ("diameter;first saw;second saw\n200;25/150/25;19 2*50 19\n", True),
        ("diameter;centre\n200;2 ex 50x150\n", True),
        ("diameter;length;centre\n200;4200;215\n", False),
        ("diameter;length\n200;4200\n", False),
    ],
)
def test_an_opened_table_of_patterns_is_told_from_one_of_logs(
    tmp_path, table, is_patterns
):
    path = tmp_path / "table.csv"
    path.write_text(table)
    contents = sort_files([path], Monitor())
    expected = ([path], []) if is_patterns else ([], [path])
    assert (contents.pattern_tables, contents.to_import) == expected


def test_a_plot_fits_its_axes_after_it_has_shown_a_message(user):
    points = []

    def draw(plot):
        if points:
            plot.line(*points, pen("black"))
            plot.box.autoRange()
        else:
            plot.message = "Nothing yet"

    plot = Plot(draw)
    plot.show()
    points += [[170, 190], [5, 7]]
    plot.refresh()
    wait_for(lambda: not plot.message)
    left, right = plot.box.viewRange()[0]
    plot.close()
    assert 160 < left <= 170 < 190 <= right < 200


def test_messages_float_gather_and_are_shown_whole(user):
    window, bench = user.window, user.window.bench
    size = window.inspect.size()
    warnings = [f"Warning {n}: " + "a long word " * 12 + "ends." for n in range(9)]
    bench.say("News.")
    bench.warn(warnings[:2])
    bench.warn(warnings[1:3])
    bench.say("An error.", "error")
    pause(20)
    assert window.inspect.size() == size
    assert window.notice.text.split("\n") == [*warnings[:3], "An error."]
    upper, lower = window.notice.messages
    assert upper.geometry().bottom() < lower.geometry().top()
    for message in (upper, lower):
        text = message.findChild(QLabel)
        assert text.height() >= text.heightForWidth(text.width())
        assert window.pages.rect().contains(message.geometry())

    def read(dialog):
        assert warnings[-1] in dialog.findChild(QPlainTextEdit).toPlainText()
        user.click_text(dialog, "Close")

    bench.warn(warnings)
    with user.answering(read):
        user.click_text(window.pages, "Show all")


def test_a_message_outlives_others_while_its_cause_does(user):
    window = user.window
    type_kerf(user, "thin")
    assert window.bench.setup() is None
    window.bench.say("Other news.")
    user.press("Ctrl+1")
    assert "Kerf" in window.notice.text
    assert "news" not in window.notice.text
    user.press("Ctrl+Z")
    wait_for(lambda: window.notice.text.startswith("Undone: Edit kerf"))


def test_a_batch_leaves_a_way_to_its_report(user, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(job_bar, "open_file", opened.append)
    user.window.bench.report_written.emit(tmp_path / "report.html")
    user.press("Ctrl+2")
    user.click(user.window.job_bar.report_button)
    assert opened == [tmp_path / "report.html"]


def test_a_batch_may_go_on_with_the_setup_that_it_began_with(user, tmp_path):
    jobs = []
    user.window.runner.start = jobs.append
    request = BatchRequest((), user.project.setup, {}, {}, tmp_path, None)
    yard._run_batch(user.window.bench, request)
    jobs[-1].on_error(OtherSetupError("differs in its setup"))
    user.click_text(user.window.pages, "Go on with its setup")
    assert [job.task.args for job in jobs] == [
        (request,),
        (request._replace(setup=None),),
    ]
    assert user.window.notice.text == ""


def test_help_opens_the_manual(user):
    """Its links lead to pages and headings, and its search goes through all pages."""
    user.press("F1")
    manual = user.window.menus.manual
    assert manual.isVisible()
    assert manual.contents.currentItem().text().startswith("Tutorial")
    manual.follow(QUrl("batch.md#stopping-and-going-on"))
    assert manual.contents.currentItem().text() == "Batches"
    assert manual.browser.verticalScrollBar().value() > 0
    user.type(manual.search, "import-linter")
    assert manual.browser.textCursor().selectedText() == "import-linter"
    manual.follow(QUrl("examples/one_log.py"))
    assert "import flo_core" in manual.browser.toPlainText()


def test_ctrl_p_prints_what_the_workspace_shows(new_user, tmp_path):
    """With nothing to print it says so, and asks for no printer."""
    user = new_user(start=False)
    window, paper = user.window, tmp_path / "paper.pdf"
    window.printer.choose = lambda printer: (
        printer.setOutputFileName(str(paper)) or True
    )

    def printed_pages(workspace):
        window.notice.dismiss()
        user.press(workspace)
        user.press("Ctrl+P")
        wait_for(lambda: window.notice.text)
        if not paper.exists():
            return 0
        assert f"Printed to {paper}" in window.notice.text
        return len(re.findall(rb"/Type /Page\b", paper.read_bytes()))

    for workspace in ("Ctrl+1", "Ctrl+3", "Ctrl+4"):
        assert printed_pages(workspace) == 0
        assert "There is no" in window.notice.text
    assert printed_pages("Ctrl+2") == 1
    setup = user.project.setup
    board = Board("main", 0, -50, -20, 100, 40).as_ideal(setup.products[0])
    entries = tuple(LibraryEntry(d, FixedPattern((board,))) for d in (120, 130))
    user.document.set_library("key", Library(setup, entries, name="Two"))
    assert printed_pages("Ctrl+3") == 2


def test_a_printed_price_list_is_in_the_mills_units(tmp_path):
    html = printing.price_list(read_setup("american"), tmp_path, Monitor()).html
    cells = re.sub("<.*?>", "|", html).replace("\xa0", " ")
    assert "USD/MBF" in cells
    assert re.search(r"2 × 4\|+main[|\d]*\|400\|", cells)

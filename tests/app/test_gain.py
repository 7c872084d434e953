"""Today against best in the window, and a class's pattern as it is drawn and edited."""

from dataclasses import replace

from app.document.project import Project
from app.document.typed.draft import SetupDraft
from app.library.by_hand.editor import PatternEditor
from flo_core.model.library import FixedPattern, Library, LibraryEntry
from flo_core.model.money import Money
from flo_core.model.pattern import Board
from tests.app.test_walks import pdf_pages
from tests.app.user import small_setup


def test_from_todays_patterns_to_the_managers_page(new_user, log_folder, tmp_path):
    """The yearly volume is stated afterwards, which outdates nothing."""
    user = new_user(start=False)
    setup = replace(small_setup(), money=Money("EUR", chips=10))
    user.document.open(Project.starting_with(setup), None)
    user.open_folder(log_folder)
    board = Board("main", 0, -50, -20, 100, 40).as_ideal(setup.products[0])
    pattern = FixedPattern((board,), made_by="hand", for_logs=True)
    today = Library(setup, (LibraryEntry(200, pattern),), name="Ours")
    user.document.set_library("ours", today)
    page = user.window.library
    gain, patterns = page.gain, page.patterns
    user.press("Ctrl+3")
    assert not patterns.entry.picture.drawn.is_graded
    user.click_tab(page.tabs, 2)
    assert not gain.page_button.isEnabled()
    user.press("F5")
    user.wait()
    assert gain.today.key == "ours"
    assert gain.view.figures[0].value.text().endswith("EUR/m³")
    assert "generated" in gain.view.notice.text
    assert gain.view.pictures[0].drawn.boards[0].chance == 1

    stated = replace(setup, money=replace(setup.money, yearly_volume=1e5))
    user.document.edit_draft("State the volume", SetupDraft.of(stated))
    yearly = float(gain.view.figures[0].value.text().split()[0].replace(",", ""))
    assert abs(yearly / gain.library.gains.patterns.gain.value / 1e5 - 1) < 0.005
    assert "Outdated" not in gain.view.notice.text
    with user.answering(tmp_path / "gain.pdf"):
        user.click(gain.page_button)
    user.wait()
    assert pdf_pages(tmp_path / "gain.pdf") == 1
    user.click(gain.limits_button)
    assert len(user.project.libraries) == 3

    user.click_tab(page.tabs, 0)
    thinnest, thickest = patterns.entry.picture.drawn.log_ends
    assert 200 == thinnest[0] < thinnest[1]
    assert 260 < thickest[0] < thickest[1]

    def look(editor):
        assert isinstance(editor, PatternEditor)
        assert not editor.picture.drawn.is_graded
        editor.reject()

    with user.answering(look):
        user.click(patterns.entry.edit_button)

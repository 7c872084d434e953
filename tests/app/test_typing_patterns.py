"""A mill's own patterns in the window: pasted, typed, judged and exported."""

from dataclasses import replace

from app.document.project import Project
from app.document.typed.draft import SetupDraft
from flo_core import load_setup, pattern_label
from flo_core.io.tables.pattern_table import read_patterns
from tests.app.test_import_preview import opened
from tests.builders import with_line

TABLE = """Diameter\tCentre\tFirst saw\tSecond saw
180\t2 ex 50x125\t19\t19 19 19
210\t2 ex 55x150\t19\t25
"""


def labels(library):
    return [pattern_label(e.pattern.boards, library.setup) for e in library.entries]


def test_paste_mend_type_judge_and_export(new_user, log_folder, tmp_path):
    user, setup = new_user(start=False), with_line(load_setup("nordic"), edger=True)
    short = tuple(replace(product, lengths=(900,)) for product in setup.products)
    setup = replace(setup, products=short)
    user.document.open(Project.starting_with(setup), None)
    user.open_folder(log_folder)
    user.press("Ctrl+3")
    page = user.window.library.patterns
    page.gallery.setFocus()
    user.paste(TABLE)
    preview = opened(user)
    marked, bad = preview.preview.rows
    assert "breaks 'Horizontal cuts a side'" in marked.doubt
    assert "no main product 55 mm thick" in bad.remark
    assert not preview.buttons[0].isEnabled()
    preview.rows.setData(preview.rows.index(1, 2), "2 ex 50x150")
    user.wait(preview.buttons[0].isEnabled)
    user.click(preview.buttons[0])
    assert labels(page.library) == [
        "19/125/19 · 3*19 2*50 3*19",
        "19/150/19 · 25 2*50 25",
    ]

    def type_a_class(editor):
        user.type(editor.written.fields["first_saw"], "25/175/25", enter=False)
        assert "Second saw: needs the boards" in editor.verdict.text()
        assert not editor.confirm.isEnabled()
        user.type(editor.written.fields["second_saw"], "19 3*50 19", enter=False)
        assert len(editor.rows) == 5
        user.click(editor.confirm)

    with user.answering(type_a_class):
        page.own.type_one()
    assert [entry.diameter for entry in page.library.entries] == [180, 210, 230]

    thinner = with_line(setup, kerf=3)
    user.document.edit_draft("Change the kerf", SetupDraft.of(thinner))
    user.click(page.simulate_button)
    user.wait()
    assert page.library.setup.line.kerf == 3
    sawn = [e.pattern.simulated for e in page.library.entries if e.pattern.simulated]
    assert sum(real.logs for real in sawn) == len(user.project.logs)
    assert all(real.value > 0 for real in sawn)

    with user.answering(tmp_path / "ours.xlsx"):
        page.own.entries[-1][1]()
    user.wait()
    again, _ = read_patterns(tmp_path / "ours.xlsx", thinner)
    assert labels(again) == labels(page.library)


def test_the_example_opens_whole(new_user):
    user = new_user(start=False)
    user.window.opener.open_example()
    user.wait(lambda: user.project.logs)
    page = user.window.library.patterns
    assert page.isVisible()
    assert "example" in page.library.name
    assert page.gallery.written(0) == "2 ex 38x100 · – · 19"
    assert user.project.logs[0].name == "example-001"
    user.press("Escape")  # The other logs would take a while.

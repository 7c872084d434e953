"""What the window does unasked: it searches the next logs, and checks saved results."""

import csv
from dataclasses import replace

from PySide6.QtTest import QTest

from app.document.sawn import Sawn
from app.document.typed.draft import SetupDraft
from app.inspection.background.working_ahead import AHEAD
from flo_core.io.formats.log_file import read_log
from flo_core.search.optimizer import optimize
from tests.app.inspecting import listed_value, search, type_kerf
from tests.app.user import Key, pause, wait_for


def use(user, **changes):
    setup = replace(user.project.setup, **changes)
    user.document.update(draft=SetupDraft.of(setup), setup=setup)
    return setup


def on_the_first_log(new_user, log_folder):
    user = new_user()
    use(user, search=replace(user.project.setup.search, rotation_step=90))
    user.window.inspect.maps.kind.choose("none")
    user.open_folder(log_folder)
    user.wait()
    return user, [entry.key for entry in user.project.logs]


def switch_work_ahead(user):
    user.activate()
    user.window.menuBar().actions()[3].menu().popup(user.window.pos())
    user.choose_in_menu("&Work ahead")


def test_the_next_logs_are_searched_unless_the_user_acts(
    new_user, log_folder, tmp_path
):
    user, keys = on_the_first_log(new_user, log_folder)
    window = user.window
    search(user)
    pause(400)
    assert list(user.project.results) == keys[:1]

    user.document.mark_saved(tmp_path / "saved.floproj", user.document.revision)
    switch_work_ahead(user)
    wait_for(lambda: window.runner.is_active(AHEAD))
    assert window.job_bar.text.text().startswith("Working ahead on")
    wait_for(lambda: len(user.project.results) == 3)
    assert not user.document.is_modified
    asked = optimize(read_log(user.project.logs[2].path), user.project.setup)
    ahead = user.project.results[keys[2]].result
    assert (ahead.boards, ahead.draws) == (asked.boards, asked.draws)

    type_kerf(user, "5")
    pause(400)
    assert not window.runner.is_active(AHEAD)
    assert listed_value(user, keys[1]).startswith("was ")
    user.press("Ctrl+1")
    user.press("F5")
    wait_for(lambda: window.runner.is_active(AHEAD))
    user.press("F5")
    assert not window.runner.is_active(AHEAD)
    wait_for(lambda: window.runner.is_active(AHEAD))
    use(user, line=replace(user.project.setup.line, kerf=6))
    assert not window.runner.is_active(AHEAD)
    user.wait()
    assert not any(map(user.document.has_current_result, keys))

    user.press("F5")
    wait_for(lambda: window.runner.is_active(AHEAD))
    user.document.mark_saved(tmp_path / "saved.floproj", user.document.revision)
    assert window.close()


def test_with_no_draws_the_nominal_value_leads(new_user, log_folder):
    user, keys = on_the_first_log(new_user, log_folder)
    page = user.window.inspect
    user.type(page.form.draws, "0")
    search(user)
    result = page.inspection.result
    assert result.expected_value is None
    assert listed_value(user, keys[0]) == f"{result.value:.2f}"
    user.type(page.form.draws, "30")
    search(user)
    assert len(page.inspection.result.draws) == 30
    page.editor.shift(0.5, 0)
    user.wait()
    assert len(page.inspection.result.draws) == 30


def test_auto_names_the_valuation_of_each_side_s_own_setup(new_user):
    user = new_user(start=False)
    use(user, errors=None)
    user.press("Ctrl+4")
    kept, current = user.window.compare.sides
    assert kept.form.valuation.currentText() == "Expected (auto)"
    assert current.form.valuation.currentText() == "Nominal (auto)"
    QTest.keyClick(kept.setup, Key.Key_End)
    assert kept.form.valuation.currentText() == "Nominal (auto)"


def test_a_saved_result_is_checked_before_it_is_listed_or_written(
    new_user, log_folder, tmp_path
):
    user, keys = on_the_first_log(new_user, log_folder)
    setup = use(user, errors=None)
    good, bad = (optimize(read_log(e.path), setup) for e in user.project.logs[1:])
    nudged = replace(bad.boards[0], x=bad.boards[0].x + 2)
    bad = replace(bad, boards=(nudged, *bad.boards[1:]))
    saved = [Sawn(result, setup, is_checked=False) for result in (good, bad)]
    user.document.set_results(dict(zip(keys[1:], saved, strict=True)))
    assert not listed_value(user, keys[1])
    user.window.inspect.exporter.export_results()
    assert "still being checked" in user.window.notice.text

    user.wait()
    assert listed_value(user, keys[1]) == f"{good.value:.2f}"
    assert not listed_value(user, keys[2])
    with user.answering(tmp_path / "results.csv"):
        user.window.inspect.exporter.export_results()
    user.wait()
    with open(tmp_path / "results.csv", encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)][1:] == [good.run["log"]]

    # The same faults, as those of a pattern made by hand, follow the units too.
    by_hand = Sawn(good, setup, saved[1].pattern)
    user.document.put_result(keys[1], by_hand)
    user.wait()
    for units, is_in_mm in (("mm", True), ("inches", False)):
        use(user, units=units)
        user.wait()
        for key in keys[1:]:
            faults = user.project.results[key].faults
            assert faults
            assert (" mm" in " ".join(faults)) == is_in_mm

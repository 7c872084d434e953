"""The figures that logs are listed by, the choice of logs, and a crash's leavings."""

import zipfile
from dataclasses import replace

import pytest

from app.document.document import Document
from app.document.log_choice import LogChoice
from app.document.log_figures import leading_name, log_figures
from app.document.log_filter import LogFilter
from app.document.project import LogEntry, Project
from app.document.project_file import read_project, write_project
from app.document.sawn import Judged, Sawn
from app.document.session import Session, write_recovery
from app.document.typed.cell_units import heading, shown_cell, stored_cell
from app.document.typed.draft import SetupDraft
from app.document.typed.fields import LINE
from flo_core.model.grade import Grade
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.model.pattern import Board, Placement
from flo_core.model.result import Result
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.units import METRIC, Units
from tests.builders import product, setup_of, with_line

SETUP = setup_of(product(40, 100))
# 0.016 m³ at 100 a m³
BOARD = Board("main", 0, -50, -20, 100, 40, 0, 4000, "A", 1.6, "", 40, 100)
FOUND = Result((BOARD,), Placement(0, (0, 0)))
PINE = LogEntry("a", "a", "a", 254, 3048, 0.064, species="pine", sweep=10)
LOGS = (PINE, replace(PINE, key="b", path="b", diameter=300), LogEntry("c", "c", "c"))


def test_a_logs_figures_by_hand():
    """In inches, recovery is in board feet for a ft³ of log, which holds 12."""
    sawn = Sawn(FOUND, SETUP)
    assert log_figures(PINE, sawn, METRIC) == pytest.approx(
        {"diameter": 254, "length": 3.05, "sweep": 10}
        | {"recovery": 25, "value": 1.6, "m3": 25}
    )
    assert log_figures(PINE, sawn, Units("inches")) == pytest.approx(
        {"diameter": 10, "length": 10, "sweep": 0.12}
        | {"recovery": 0.25 * 12, "value": 1.6, "m3": 0.71}
    )


def test_no_figure_is_listed_before_it_can_be_relied_on():
    erring = replace(SETUP, errors=SawingErrors())
    for sawn in (
        Sawn(FOUND, SETUP, is_checked=False),
        Sawn(FOUND, SETUP, found_faults=("too wide",)),
        Sawn(FOUND, erring),
    ):
        assert log_figures(PINE, sawn, METRIC)["value"] is None
    drawn = Sawn(replace(FOUND, expected_value=1.25), erring)
    assert log_figures(PINE, drawn, METRIC)["value"] == 1.25
    names = [leading_name(s) for s in (SETUP, erring, replace(erring, money=Money()))]
    assert names == ["Value", "Expected value", "Expected net value"]


def test_the_chosen_logs_follow_the_filter_the_selection_and_the_setup():
    document = Document(replace(Project.starting_with(SETUP), logs=LOGS))
    choice, told = LogChoice(document), []
    choice.changed.connect(lambda: told.append(choice.text()))
    choice.select("a")
    assert (choice.logs(), choice.text()) == (LOGS, "the project's 3 logs")
    choice.select("bc")
    choice.set_filter(LogFilter.parse("pine"))
    assert choice.logs() == LOGS[1:2]
    choice.select("")
    choice.set_filter(LogFilter.parse("value>1.5"))
    document.set_results({"a": Sawn(FOUND, SETUP)})
    document.edit_draft("Kerf", SetupDraft.of(with_line(SETUP, kerf=1)))
    assert [text.removeprefix("the ") for text in told] == [
        "2 selected logs",
        "1 selected log",
        "2 filtered logs",
        "0 filtered logs",
        "1 filtered log",
        "0 filtered logs",
    ]


def test_a_pattern_by_hand_counts_once_it_is_judged_and_outlives_a_search():
    document = Document(replace(Project.starting_with(SETUP), logs=LOGS))
    document.set_results({"a": Sawn(FOUND, SETUP)})
    drag = object()
    for shift in (1, 2):
        hand = replace(document.project.results["a"].pattern, shift=(shift, 0))
        document.edit_pattern("Shift", "a", hand, drag)
    assert document.undo_stack.count() == 1
    assert document.current_result("a") is None
    graded = replace(FOUND, boards=(replace(BOARD, value=1),))
    for faults, shown in ((("outside",), None), ((), graded)):
        sawn = replace(document.project.results["a"], judged=Judged(graded, faults))
        document.put_result("a", sawn)
        assert document.current_result("a") == shown
    again = replace(FOUND, objective=9)
    document.set_results({"a": Sawn(again, SETUP)})
    assert document.current_result("a") == graded
    document.undo_stack.undo()
    assert document.current_result("a") == again


def test_only_a_dead_windows_unsaved_work_is_offered():
    project = Project.starting_with(SETUP)
    living, saved, crashed = (Session.begin() for _ in range(3))
    for session in (living, saved, crashed):
        write_recovery(project, session.recovery_file, Monitor())
    write_recovery(None, saved.recovery_file, Monitor())
    saved.postpone()
    crashed.postpone()
    offered = Session.abandoned()
    assert offered.folder == crashed.folder
    offered.set_aside()
    assert Session.abandoned() is None
    assert (saved.folder.exists(), crashed.folder.exists()) == (False, True)
    living.end()


def test_a_cancelled_save_keeps_the_old_file_and_damage_is_named(tmp_path):
    path, log = tmp_path / "a.floproj", tmp_path / "log.json"
    log.write_text("{}")
    project = replace(Project.starting_with(SETUP), logs=(LogEntry.of(log),))
    path.write_text("good")
    monitor = Monitor()
    monitor.cancel()
    assert not write_project(project, path, monitor)
    assert path.read_text() == "good"
    with pytest.raises(InputError, match="is not a readable project"):
        read_project(path, tmp_path, Monitor())
    write_project(project, path, Monitor())
    with zipfile.ZipFile(path) as archive:
        index = archive.read("project.json")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("project.json", index)
    with pytest.raises(InputError, match=r"logs/1\.json: is missing"):
        read_project(path, tmp_path, Monitor())


def test_grades_are_added_renamed_and_removed_with_their_products():
    sold = (product(40, 100), product(40, 100, grade="B", price=60))
    draft = SetupDraft.of(setup_of(*sold, grades={"A": Grade(), "B": Grade(4, 4)}))
    setup = draft.with_grade("C").with_grade_renamed("B", "D").without_grade("A").setup
    assert [(p.grade, p.price) for p in setup.products] == [("D", 60)]
    assert list(setup.grades) == ["D", "C"]
    assert setup.grades["D"] == Grade(4, 4)
    for name in ("", "A"):
        with pytest.raises(InputError, match="name"):
            draft.with_grade(name)
    lacking = replace(draft, grades=draft.grades[:1])
    assert (lacking.missing_grades, lacking.setup) == (["B"], None)
    assert "Product 2, grade: There is no grade 'B'" in str(lacking.mistakes[0])


def test_prices_change_and_products_are_switched_off_row_by_row():
    draft = SetupDraft.of(setup_of(product(40, 100), product(50, 100, price=80)))
    dearer = draft.with_prices_changed([1], 12.5)
    assert [p.price for p in dearer.setup.products] == [100, 90]
    assert list(dearer.prices_changed_since(draft).values()) == ["80"]
    assert [p.price for p in dearer.with_switched([0], True).setup.products] == [90]


def test_what_cannot_be_read_in_inches_is_never_read_in_mm():
    inches, column = Units("inches"), LINE.column("kerf")
    field = LINE.fields[column]
    assert heading(field, inches) == "Kerf (in)"
    assert stored_cell(field, "1/8", inches) == "3.2"
    assert stored_cell(field, shown_cell(field, "3.6", inches), inches, "3.6") == "3.6"
    stored = stored_cell(field, "thin", inches)
    assert shown_cell(field, stored, inches) == "thin"
    draft = replace(SetupDraft.of(SETUP), units="inches")
    (mistake,) = draft.with_form("line", column, stored).mistakes
    assert (mistake.place, "'thin'" in mistake.cause) == ("Kerf", True)

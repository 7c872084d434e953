"""A project that was saved in any version must open for ever."""

import json
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest

from app.document.project_file import read_project, write_project
from app.document.project_table import project_from_table
from flo_core.io.formats.log_file import read_log
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.support.units import Units

FIXTURE = Path(__file__).parent / "project-1.floproj"


def test_project_version_1(tmp_path):
    """Every part is read, and survives saving."""
    project = read_project(FIXTURE, tmp_path, Monitor())
    assert read_log(project.logs[0].path).id == "cylinder"
    (sawn,) = project.results.values()
    assert (sawn.result.value, sawn.hand.shift) == (1.6, (0, 2))
    assert not sawn.is_checked
    assert str(project.draft.mistakes[0]) == "Kerf: 'thin' is not a number."
    assert project.libraries["first"].entries[1].pattern.value == 0.48
    assert (project.plan.totals.logs, project.comparison.sides[1].gain) == (30, 0.5)
    write_project(project, tmp_path / "again.floproj", Monitor())
    again = read_project(tmp_path / "again.floproj", tmp_path, Monitor())
    assert replace(again, logs=()) == replace(project, logs=())


def test_changes_by_hand_of_version_1_are_migrated():
    """The release stored them as choices, and closed the boards up when it graded."""
    table = json.loads(zipfile.ZipFile(FIXTURE).read("project.json"))
    (found,) = table["results"][0]["result"]["boards"]
    choice = {"board": 0, "thickness": 50, "width": 120, "grade": "A", "length": 4000}
    table["results"][0]["adjustment"] = {"rotation": 15, "choices": [choice]}
    (sawn,) = project_from_table(table).results.values()
    (own,) = sawn.hand.boards
    assert (sawn.hand.rotation, own.grade, own.length) == (15, "A", 4000)
    assert (own.board.dx, own.board.dz) == (120, 50)
    assert own.board.x + 60 == found["x"] + found["dx"] / 2


def test_project_version_2(tmp_path):
    """It adds whole patterns made by hand, locks, money, units and more figures."""
    project = read_project(FIXTURE.with_name("project-2.floproj"), tmp_path, Monitor())
    (sawn,) = project.results.values()
    assert [each.board.cut for each in sawn.hand.boards] == ["main", "main"]
    assert (sawn.hand.locked, sawn.hand.is_rotation_locked) == ((1,), True)
    assert (sawn.hand.boards[1].grade, sawn.hand.shift) == ("A", (0, 2))
    assert project.draft.display == Units("inches", "USD")
    assert project.logs[0].sweep == 0
    write_project(project, tmp_path / "again.floproj", Monitor())
    again = read_project(tmp_path / "again.floproj", tmp_path, Monitor())
    assert replace(again, logs=()) == replace(project, logs=())


def test_project_version_2_of_a_sorted_line(tmp_path):
    """Later keys: counts of logs, a tally, products switched off and gains per m³."""
    path = FIXTURE.with_name("project-2-sorted.floproj")
    project = read_project(path, tmp_path, Monitor())
    (sawn,) = project.results.values()
    assert (project.logs[0].count, sawn.result.rips) == (40, 1)
    assert project.tally[0].cells == ("50", "100", "A", "1.5")
    assert (len(project.setup.switched_off), project.draft.mistakes) == (1, ())
    assert project.comparison.sides[1].volume_gain == pytest.approx(2.334, abs=1e-3)
    write_project(project, tmp_path / "again.floproj", Monitor())
    again = read_project(tmp_path / "again.floproj", tmp_path, Monitor())
    assert replace(again, logs=()) == replace(project, logs=())


def test_a_failed_save_keeps_the_old_file(tmp_path):
    """As when a log's file has gone."""
    project, path = read_project(FIXTURE, tmp_path, Monitor()), tmp_path / "old.floproj"
    path.write_bytes(b"old")
    Path(project.logs[0].path).unlink()
    with pytest.raises(InputError, match="the project is not saved"):
        write_project(project, path, Monitor())
    assert path.read_bytes() == b"old"


def test_damage_is_bad_input(tmp_path):
    """A cut file, a newer version, or a part of the wrong kind."""
    (tmp_path / "cut.floproj").write_bytes(FIXTURE.read_bytes()[:500])
    with pytest.raises(InputError, match="not a readable project"):
        read_project(tmp_path / "cut.floproj", tmp_path, Monitor())
    table = json.loads(zipfile.ZipFile(FIXTURE).read("project.json"))
    with pytest.raises(InputError, match="update FLO Workbench"):
        project_from_table(table | {"version": 3})
    for key in table:
        for wrong in (None, 7, "text", [7], {"a": 7}):
            with suppress(InputError):
                project_from_table(table | {key: wrong})
    archive = zipfile.ZipFile(FIXTURE.with_name("project-2.floproj"))
    table = json.loads(archive.read("project.json"))
    (result,) = table["results"]
    for key in result["hand"]:
        damaged = result | {"hand": result["hand"] | {key: "text"}}
        with pytest.raises(InputError):
            project_from_table(table | {"results": [damaged]})

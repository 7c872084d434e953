"""Logs, setups and results that were saved in version 1 must open for ever."""

import json
import re
import tomllib
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np
import pytest

import flo_core
from flo_core import InputError
from flo_core.io.formats.log_file import log_to_table
from flo_core.model.grade import KnotCount
from flo_core.model.money import Money
from flo_core.model.result import with_money
from flo_core.model.rules import KnotCluster
from flo_core.model.setup import SETUP_TABLES
from flo_core.model.setup.table import setup_from_table
from flo_core.studies.batch.journal import Journal

HERE = Path(__file__).parent


def test_log_version_1(tmp_path):
    """Every part is read, and survives saving, plain or compressed."""
    log = flo_core.read_log(HERE / "log-1.json")
    assert (log.id, log.length, log.outline.shape) == ("fixture", 3000, (3, 8))
    assert [knot.dead_from for knot in log.knots] == [40, None]
    assert (log.heartwood[0, 0], len(log.splits), len(log.notes)) == (60, 1, 1)
    for name in ("log.json", "log.json.gz"):
        flo_core.write_log(log, tmp_path / name)
        assert log_to_table(flo_core.read_log(tmp_path / name)) == log_to_table(log)


def test_setup_version_1(tmp_path):
    """It sets every key of the version, with names that need quoting."""
    setup = flo_core.read_setup(HERE / "setup-1.toml")
    assert setup.sections[0] == ("main", 52.4, 104.6)
    assert setup.grades['Sort "A" ø'].knot_counts == (
        KnotCount(3, "10%", "all", "metre", True),
    )
    assert (setup.line.kerf_inside(True, 0), setup.line.kerf_inside(True, 1)) == (
        4.4,
        4.2,
    )
    assert (setup.errors.rotation, setup.search.encoding) == (2, "width-presence")
    flo_core.write_setup(setup, tmp_path / "setup.toml")
    assert flo_core.read_setup(tmp_path / "setup.toml") == setup


def test_result_version_1(tmp_path):
    """It still passes the checker, with the setup that it records."""
    result = flo_core.read_result(HERE / "result-1.json")
    log = flo_core.read_log(HERE / "log-1.json")
    setup = setup_from_table(result.run["setup"])
    assert len(result.boards) > 2
    assert result.expected_value == pytest.approx(np.mean(result.draws))
    assert flo_core.check_result(log, setup, result) == []
    flo_core.write_result(result, tmp_path / "result.json")
    assert flo_core.read_result(tmp_path / "result.json") == result


def test_setup_version_1_of_a_whole_mill(tmp_path):
    """These keys came later. A release without them refuses them as unknown."""
    setup = flo_core.read_setup(HERE / "setup-1-mill.toml")
    best, line = setup.grades["A"], setup.line
    assert (setup.units, setup.errors.missed_knots) == ("inches", 5)
    assert setup.description.startswith("It sets")
    assert setup.money == Money("USD", 35, 14, 30, 0.1)
    assert (line.edger, line.re_edging, line.least_curve_radius) == (True, True, 40)
    assert (best.knot_measure, best.face_wane, best.edge_wane) == ("across", "25%", 10)
    assert best.knot_clusters == (KnotCluster("50%", 152.4, "all", dead=True),)
    flo_core.write_setup(setup, tmp_path / "setup.toml")
    assert flo_core.read_setup(tmp_path / "setup.toml") == setup


def test_result_version_1_of_a_whole_mill(tmp_path):
    """Its curve still passes the checker, and its money still adds up."""
    result = flo_core.read_result(HERE / "result-1-mill.json")
    log = flo_core.generate_log(1, 180, 3000, "spruce", sweep=9)
    setup = setup_from_table(result.run["setup"])
    assert result.placement.bow != 0
    assert result.rough_rotations
    assert flo_core.check_result(log, setup, result) == []
    again = with_money(result, setup, log.shape.volume)
    assert astuple(result.volumes) == pytest.approx(astuple(again.volumes), rel=1e-4)
    assert result.net_value == pytest.approx(again.net_value, rel=1e-4)
    assert result.expected_net_value == pytest.approx(np.mean(result.draws))
    assert result.expected_net_stderr > 0
    flo_core.write_result(result, tmp_path / "result.json")
    assert flo_core.read_result(tmp_path / "result.json") == result


def test_setup_version_1_of_a_sorted_line(tmp_path):
    setup = flo_core.read_setup(HERE / "setup-1-sorted.toml")
    line, money = setup.line, setup.money
    assert (line.scanner, line.loss, line.mirrored) == ("shape", 4, True)
    assert (line.cant_height, line.notation) == ((75, 150), "centre")
    assert (money.rip_cost, money.yearly_volume, setup.knots.size) == (0.05, 2e5, 0.8)
    assert [product.thickness for product in setup.switched_off] == [63]
    flo_core.write_setup(setup, tmp_path / "setup.toml")
    assert flo_core.read_setup(tmp_path / "setup.toml") == setup


def test_every_key_of_a_setup_is_in_a_fixture():
    """A new key needs a new fixture: the old ones never change."""
    files = [tomllib.loads(p.read_text("utf-8")) for p in HERE.glob("setup-*.toml")]
    for part, kind in SETUP_TABLES.items():
        stored = {key for file in files for key in file.get(part, ())}
        assert {own.name for own in fields(kind)} == stored


def test_log_version_1_with_generated_knots():
    log = flo_core.read_log(HERE / "log-1-generated.json")
    assert (log.knot_model.species, log.knot_model.size) == ("spruce", 0.8)
    assert [(n.kind, n.level) for n in log.notes] == [("generated-knots", "warning")]


def test_result_version_1_of_a_sorted_line(tmp_path):
    """It has a rip, what comes out, each board's fates, and the search's stages."""
    result = flo_core.read_result(HERE / "result-1-sorted.json")
    log = flo_core.read_log(HERE / "log-1-generated.json")
    setup = setup_from_table(result.run["setup"])
    assert flo_core.check_result(log, setup, result) == []
    assert (result.rips, result.stage, result.run["scanner"]) == (1, "race", "shape")
    assert sum(o.value for o in result.output) == pytest.approx(result.expected_value)
    assert {fate.board for fate in result.fates} == {0, 1}
    assert [note.kind for note in result.notes] == ["generated-knots", "scanner"]
    flo_core.write_result(result, tmp_path / "result.json")
    assert flo_core.read_result(tmp_path / "result.json") == result


def test_batch_version_1_of_a_sorted_line():
    journal = Journal(HERE / "batch-1-sorted.jsonl")
    (entry,) = journal
    assert (journal.is_bundled, journal.setup.line.loss) == (False, 4)
    assert (entry.id, len(entry.result.draws)) == ("sorted", 30)
    assert entry.result.expected_volumes.log == pytest.approx(entry.volume)


def refusal(read, path, text):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "flo-result"}, "format: must be 'flo-log'"),
        ({"version": 2}, "version: is 2, but this release reads up to 1"),
        ({"y": [0, 1500, 1500]}, r"y\[2\]: must increase"),
        ({"y": [0, 1]}, "pith: has 3 rows, but y has 2 slices"),
        (
            {"pith": [[0, 0], [0, "1"], [0, 0]]},
            r"pith\[1\]\[1\]: must be a number, not '1'",
        ),
        ({"pith": [[0, 0], [0, float("nan")], [0, 0]]}, r"pith\[1\]\[1\]: nan"),
        ({"outline": [[9, 9, 9], [9, 9], [9, 9, 9]]}, r"outline\[1\]: has 2 numbers"),
        (
            {"outline": [[9, 9, -9]] * 3},
            r"outline\[0\]\[2\]: the radius -9 is negative",
        ),
        ({"outline": None}, "the key 'outline' is missing"),
        ({"knots": [{"path": [[1, 2, 3]]}]}, r"knots\[0\]: path: .* rows of 4 numbers"),
        (
            {"knots": [{"path": [[1, 2, 3, 4]], "dead": 3}]},
            "nearest known key is 'dead_from'",
        ),
        (
            {"hartwood": []},
            "unknown key 'hartwood'; the nearest known key is 'heartwood'",
        ),
    ],
)
def test_faulty_log_is_refused_with_place_and_cause(tmp_path, change, message):
    table = json.loads((HERE / "log-1.json").read_text()) | change
    assert re.search(
        message, refusal(flo_core.read_log, tmp_path / "a.json", json.dumps(table))
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "kerf = 4",
            "kref = 4",
            r"\[line\]: unknown key 'kref'; the nearest known key is 'kerf'",
        ),
        ("kerf = 4", "kerf = -1", r"\[line\]: kerf: must be at least 0"),
        ("kerf = 4", "kerf = 3.65", "kerf: must be a multiple of 0.1 mm"),
        ("kerf = 4", "kerf = 3,6", r"not valid TOML: .*line \d+"),
        ("[1, 3]", "[3, 1]", "main_cuts: the least, 3, exceeds the most, 1"),
        ("price = 170", 'price = "170"', "product 1: price: must be a number"),
        (
            'role = "main"',
            'role = "centre"',
            "product 1: role: must be one of main, side",
        ),
        ("[grades.D]", "[grades.E]", r"product 4: grade: there is no \[grades.D\]"),
        (
            "face_knot = 12",
            'face_knot = "big"',
            r'\[grades.A\]: face_knot: .* "10%\+20"',
        ),
        ("face_knot = 12", "face_knots = 12", "nearest known key is 'face_knot'"),
        ("[search]", "[serach]", "nearest known key is 'search'"),
        ("pitch = 1", "pitch = 0", r"\[search\]: pitch: must be at least 0.1"),
    ],
)
def test_faulty_setup_is_refused_with_place_and_cause(
    tmp_path, cases, old, new, message
):
    text = (cases / "wane-and-knots.toml").read_text().replace(old, new, 1)
    assert re.search(message, refusal(flo_core.read_setup, tmp_path / "a.toml", text))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": 99}, "value: is 99, but the boards add up to"),
        ({"boards": [{"cut": "main"}]}, r"boards\[0\]: the key 'cut_index' is missing"),
        (
            {"placement": {"rotation": 0, "origin": [1]}},
            "placement: origin: must be two numbers",
        ),
        ({"proven": 1}, "proven: must be true or false"),
    ],
)
def test_faulty_result_is_refused_with_place_and_cause(tmp_path, change, message):
    table = json.loads((HERE / "result-1.json").read_text()) | change
    assert re.search(
        message, refusal(flo_core.read_result, tmp_path / "a.json", json.dumps(table))
    )


def test_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    """The disk fills up halfway."""
    path, setup = tmp_path / "setup.toml", flo_core.read_setup()
    path.write_text("old")

    def write_half(self, content):
        self.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(InputError, match="cannot be written: the disk is full"):
        flo_core.write_setup(setup, path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [
        (path.name, "old")
    ]

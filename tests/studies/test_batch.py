"""Whole batches, run as a user runs them: locally, killed, and on Dask."""

import csv
import errno
import json
import os
import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import pytest
from openpyxl import load_workbook

from flo_core.cli.main import main
from flo_core.grading.checkers.checker import check_result
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import write_setup
from flo_core.io.importers.logs import gather_sources
from flo_core.io.importers.options import ImportOptions
from flo_core.io.tables.csv_style import CsvStyle
from flo_core.model.grade import Grade
from flo_core.model.money import Money
from flo_core.search.optimizer import optimize
from flo_core.studies.batch.folder import opened
from flo_core.studies.batch.journal import Journal
from flo_core.studies.batch.run import read_batch, run_batch, time_left_text
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor
from flo_core.synthetic import generate_log
from tests.builders import product, setup_of
from tests.cluster import dask_cluster, wait_until

SETUP = replace(
    setup_of(
        product(48, 100, grade="<i>", price=200, lengths=(3000,), name="=2+2"),
        product(48, 100, grade="B", lengths=(3000,)),
        product(24, 72, "side", grade="B", lengths=(2400, 3000)),
        grades={"<i>": Grade(face_knot=20), "B": Grade(wane_width=8)},
        search={"rotation_step": 90, "pitch": 4},
        scanner="ct",  # Else each log with generated knots would need draws.
    ),
    name="<script>alert(1)</script>",
)
NAMES = ["=1+1", "<b>", "twin", "twin", *(f"L{n}" for n in range(10))]
WORDS = ["batch", "logs", "--setup", "setup.toml", "--knots"]


@pytest.fixture(scope="module")
def yard(tmp_path_factory):
    """A folder with a table of 14 logs, a log file and a damaged file."""
    folder = tmp_path_factory.mktemp("yard")
    (folder / "logs").mkdir()
    sizes = [180, 200, 220, 220, *range(150, 300, 15)]
    rows = (f"{n},{d},{d + 30},3200" for n, d in zip(NAMES, sizes, strict=True))
    (folder / "logs/a.csv").write_text("\n".join(["id,top,butt,length", *rows]))
    (folder / "logs/b.json").write_text('{"format": "flo-log", "version": 1, "y": [')
    write_log(generate_log(1, 230, 3100, radii=24), folder / "logs/c.json.gz")
    write_setup(SETUP, folder / "setup.toml")
    return folder


@pytest.fixture(scope="module")
def sources(yard):
    return gather_sources([yard / "logs"], ImportOptions(knots=True))[0]


@pytest.fixture(scope="module")
def done(yard):
    """The folder of an undisturbed run."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(yard)
        assert main([*WORDS, "--output", "done"]) == 1
    return yard / "done"


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return [{**row, "Seconds": ""} for row in csv.DictReader(file)]


def assert_same_tables(folder, other):
    for name in ("logs.csv", "boards.csv"):
        assert table(folder / name) == table(other / name)


def journal_lines(folder):
    path = folder / "batch.jsonl"
    return path.read_bytes().split(b"\n")[1:-1] if path.exists() else []


def test_results_are_those_of_single_logs(done, sources):
    """Each is what `optimize` gives and passes the checker, in the input's order."""
    rows, journal = table(done / "logs.csv"), list(Journal(done / "batch.jsonl"))
    assert len(rows) == 16
    for source, row in zip(sources, rows, strict=True):
        if source.name == "b":
            assert "b.json: line 1, column 43: is not valid JSON" in row["Error"]
            continue
        log, _ = source.load()
        result = next(entry.result for entry in journal if entry.id == log.id)
        assert result.boards == optimize(log, SETUP).boards != ()
        assert check_result(log, SETUP, result) == []
        assert float(row["Value"]) == pytest.approx(result.value)
        recovery = 100 * result.volume / log.shape.volume
        assert float(row["Recovery (%)"]) == pytest.approx(recovery, abs=0.01)


def test_tables_add_up_and_names_stay_text(done):
    """Logs, boards and the mix have one total, and no name becomes a formula."""
    assert table(done / "logs.csv")[0]["Log"] == "'=1+1"
    book, totals = load_workbook(done / "batch.xlsx"), []
    for sheet in book:
        headings, *rows = sheet.values
        totals.append(sum(row[headings.index("Value")] or 0 for row in rows))
        assert all(cell.data_type != "f" for row in sheet for cell in row)
    assert totals == pytest.approx([totals[0]] * 3)
    assert book["Logs"]["A2"].value == "=1+1"
    assert f"{totals[0]:,.2f}" in (done / "report.html").read_text("utf-8")


def test_report_shows_names_as_text(done):
    """A browser sees no tag of the user's, and a picture for every log."""
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, attributes))
    parser.handle_data = texts.append
    parser.feed((done / "report.html").read_text("utf-8"))
    names = [tag for tag, _ in tags]
    assert (names.count("svg"), names.count("b"), names.count("script")) == (15, 15, 0)
    assert ("i", []) not in tags
    assert all(name in "".join(texts) for name in ("<b>", "<i>", SETUP.name, "b.json"))


def test_killed_batch_goes_on(yard, done, monkeypatch, capsys):
    """After a kill, and with half a line written, no log is repeated or lost."""
    folder, words = yard / "killed", [*WORDS, "--output", "killed", "--processes", "1"]
    with subprocess.Popen(
        [sys.executable, "-m", "flo_core.cli", *words], cwd=yard
    ) as run:
        wait_until(lambda: len(journal_lines(folder)) >= 3)
        run.kill()
    before = journal_lines(folder)
    assert 2 <= len(table(folder / "logs.csv")) < 16
    with open(folder / "batch.jsonl", "ab") as file:
        file.write(before[0][:100])
    monkeypatch.chdir(yard)
    main([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["resumed"] == len(before)
    assert journal_lines(folder)[: len(before)] == before
    assert len(journal_lines(folder)) == 15
    assert_same_tables(folder, done)


def test_dask_gives_the_same_though_a_worker_is_killed(
    yard, done, tmp_path, monkeypatch
):
    """The workers run in another folder, so they cannot open the logs' paths."""
    pytest.importorskip("distributed")
    monkeypatch.chdir(yard)
    sources, _ = gather_sources(["logs"], ImportOptions(knots=True))
    with dask_cluster(tmp_path) as cluster:
        monitor = Monitor(on_result=lambda _: cluster.workers[0].kill())
        run_batch(sources, SETUP, "dask", scheduler=cluster.address, monitor=monitor)
        assert [worker.poll() is None for worker in cluster.workers] == [False, True]
    assert len(journal_lines(yard / "dask")) == 15
    assert_same_tables(yard / "dask", done)


def test_cancelled_batch_reports_what_it_has(sources, tmp_path):
    """The report says that it is unfinished; a changed log is then sawn afresh."""
    monitor = Monitor(on_result=lambda _: monitor.cancel())
    outcome = run_batch(sources[:4], SETUP, tmp_path, processes=1, monitor=monitor)
    assert (outcome.totals.whole.logs, outcome.left) == (1, 3)
    assert "Logs left: 3" in (tmp_path / "report.html").read_text("utf-8")
    thinner = replace(sources[0], options=ImportOptions(bark=20))
    outcome = run_batch([thinner, sources[0]], SETUP, tmp_path)
    assert (outcome.totals.whole.logs, outcome.resumed) == (2, 1)


def test_wrong_option_stops_early_and_can_be_corrected(sources, tmp_path):
    """It is not repeated for every log, and does not tie the folder to itself."""
    with pytest.raises(InputError, match=r"^evaluations: the exact method"):
        run_batch(sources, SETUP, tmp_path, {"evaluations": 5}, processes=1)
    assert run_batch(sources[:1], SETUP, tmp_path).totals.whole.logs == 1


def test_other_methods_run(sources, tmp_path):
    """The options reach the workers, NOMAD's own child process included."""
    options = {"method": "nomad", "evaluations": 30, "seed": 3}
    run_batch(sources[:1], SETUP, tmp_path, options)
    (entry,) = Journal(tmp_path / "batch.jsonl")
    assert (
        entry.result.boards == optimize(sources[0].load()[0], SETUP, **options).boards
    )
    assert entry.result.run["method"] == "nomad"


def test_nothing_of_the_users_is_replaced(done, sources, tmp_path):
    """Neither another batch's results, nor a running batch, nor a table of logs."""
    with pytest.raises(InputError, match="differs in its seed and setup"):
        run_batch(sources, replace(SETUP, name=""), done, {"seed": 1})
    with opened(tmp_path / "a", SETUP, {}), pytest.raises(InputError, match="another"):
        run_batch(sources, SETUP, tmp_path / "a")
    (tmp_path / "logs.csv").write_text("mine")
    with pytest.raises(InputError, match="would be replaced"):
        run_batch(sources, SETUP, tmp_path)
    assert (tmp_path / "logs.csv").read_text() == "mine"


@pytest.fixture
def held(monkeypatch):
    """The names of files that can be read, but neither written nor replaced."""
    names = set()
    real_open, real_replace = open, os.replace

    def refuse(path):
        if Path(path).name in names:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))

    def guarded_open(path, mode="r", *more, **named):
        if isinstance(path, str | Path) and set(mode) & set("wa+"):
            refuse(path)
        return real_open(path, mode, *more, **named)

    def guarded_replace(source, target):
        refuse(target)
        real_replace(source, target)

    monkeypatch.setattr("builtins.open", guarded_open)
    monkeypatch.setattr(os, "replace", guarded_replace)
    return names


def test_batch_goes_on_while_excel_holds_its_tables(sources, done, tmp_path, held):
    """logs.csv is open for two logs, and catches up. The workbook stays open."""
    rows, warnings = [], []

    def use_excel(_):
        rows.append(len(table(tmp_path / "logs.csv")))
        held.clear()
        held.update(["batch.xlsx", "logs.csv"] if len(rows) < 3 else ["batch.xlsx"])

    monitor = Monitor(on_result=use_excel)
    how = {"processes": 1, "warn": warnings.append}
    outcome = run_batch(sources[:5], SETUP, tmp_path, monitor=monitor, **how)
    assert rows == [1, 1, 1, 4, 5]
    (warning,) = warnings
    assert "logs.csv: cannot be written" in warning
    assert table(tmp_path / "logs.csv") == table(done / "logs.csv")[:5]
    assert ["batch.xlsx" in sentence for sentence in outcome.unwritten] == [True]
    held.clear()
    outcome = run_batch(sources[:5], SETUP, tmp_path, **how)
    assert (outcome.resumed, outcome.unwritten) == (5, ())
    assert load_workbook(tmp_path / "batch.xlsx")["Logs"].max_row == 6


def test_full_disk_gives_a_sentence_and_loses_nothing(sources, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        monitor = Monitor(on_result=lambda _: patch.setattr(os, "fsync", full))
        with pytest.raises(InputError, match=r"batch\.jsonl: .* the disk is full"):
            run_batch(sources[:3], SETUP, tmp_path, processes=1, monitor=monitor)
    outcome = run_batch(sources[:3], SETUP, tmp_path, processes=1)
    assert (outcome.totals.whole.logs, len(journal_lines(tmp_path))) == (3, 3)
    assert outcome.resumed >= 1


def test_given_patterns_are_checked_and_used(sources, tmp_path):
    """Logs in memory, written as Nordic Excel reads them, with money and in inches."""
    setup = replace(SETUP, money=Money("USD", chips=30, log_cost=10), units="inches")
    logs = [source.load()[0] for source in sources[:3]]
    best = [optimize(log, setup) for log in logs]
    main_board = next(board for board in best[0].boards if board.cut == "main")
    fewer = replace(best[0], boards=(main_board,), proven=False, bound=None)
    outcome = run_batch(
        logs,
        setup,
        tmp_path,
        patterns={0: fewer, 1: replace(best[1], boards=best[1].boards * 2)},
        csv_style=CsvStyle(";", ","),
        processes=1,
    )
    (failure,) = outcome.totals.failures
    assert "its given pattern fails the checker" in failure.message
    results = [result for _, result in read_batch(tmp_path)]
    assert [result.boards for result in results] == [fewer.boards, best[2].boards]
    with open(tmp_path / "logs.csv", encoding="utf-8-sig", newline="") as file:
        row = next(csv.DictReader(file, delimiter=";"))
    volume, (board,) = logs[0].shape.volume, fewer.boards
    wood = (board.dx + 4) * (board.dz + 4) * board.length / 1e9
    net = float(row["Net value (USD)"].replace(",", "."))
    assert net == pytest.approx(board.value + 30 * (volume - wood) - 10 * volume, 0.02)
    assert row["Length (ft)"] == "10,5"


def test_first_format_still_opens():
    """A record written by the first release."""
    journal = Journal(Path(__file__).parents[1] / "formats" / "batch-1.jsonl")
    (entry,) = journal
    assert (entry.id, entry.length) == ("=1+1", 3200)
    assert journal.options["method"] == "exact"
    assert entry.result.value == pytest.approx(entry.result.bound, rel=1e-5)
    assert journal.setup.products == SETUP.products


@pytest.mark.parametrize(
    ("seconds", "text"), [(1, "5 s"), (58, "1 min"), (3590, "1 h 0 min")]
)
def test_time_left(seconds, text):
    """Never 0 s, 60 s or 60 min."""
    assert time_left_text(seconds) == f"about {text} left"

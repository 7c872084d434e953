"""Stopped or failed commands destroy nothing, and end with a sentence."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

from flo_core.cli.commands import products
from flo_core.cli.main import main
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import write_setup
from flo_core.support.errors import WorkerLostError
from flo_core.support.monitor import Monitor
from flo_core.support.writing import free_partial_path, partial_path
from tests.builders import cylinder, product, setup_of


@pytest.fixture
def flo(tmp_path, monkeypatch, capsys):
    """Runs a command line among a setup, two logs and a yard."""
    monkeypatch.chdir(tmp_path)
    sold = (product(60, 80, name="a\x1b[2J\x07b"), product(20, 60, "side", price=50))
    write_setup(setup_of(*sold), "own.toml")
    write_log(cylinder(141, gap=500), "log.json")
    write_log(cylinder(152, gap=500), "other.json")
    Path("yard.csv").write_text("Class (cm);Length (m);Logs\n11;4,2;30\n14;4;20")
    Path("own.csv").write_text("diameter,centre\n100,1 ex 60x80")
    Path("tally.csv").write_text("thickness,width,grade,volume\n60,80,A,0.0192")

    def run(words):
        return main([*words.split(), "--setup", "own.toml"]), *capsys.readouterr()

    return run


def press_ctrl_c(monkeypatch, at):
    """Once, when the command's own monitor is first told of progress or a result."""
    original = getattr(Monitor, at)

    def interrupted(monitor, *news):
        original(monitor, *news)
        if monitor._on_progress and not monitor.is_cancelled:
            monkeypatch.setattr(Monitor, at, original)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Monitor, at, interrupted)


COMMANDS = {
    "optimize log.json --output a.json --picture b.svg --card c.svg": True,
    "icpp --diameter 141 --output a.json": True,
    "library --from 110 --to 140 --processes 1 --output a.json --export b.csv": True,
    "compare log.json other.json --vary line.kerf --values 3 4 --export a.csv": True,
    "plan yard.csv --processes 1 --output a.json --export b.xlsx": False,
    "calibrate --logs log.json --library own.csv --tally tally.csv --processes 1"
    " --output a.toml": False,
}


@pytest.mark.parametrize("at", ["progress", "report"])
@pytest.mark.parametrize("command", COMMANDS, ids=lambda words: words.split()[0])
def test_a_stopped_command_replaces_no_file(flo, monkeypatch, command, at):
    """What it had finished is beside each output, and the last line says so."""
    reports_results = COMMANDS[command]
    outputs = [Path(word) for word in command.split() if word[1:2] == "."]
    for path in outputs:
        path.write_text("good")
    press_ctrl_c(monkeypatch, at if reports_results else "progress")
    code, _, err = flo(command)
    assert code == 130
    assert {path.read_text() for path in outputs} == {"good"}
    if at == "report" and reports_results:
        for path in map(partial_path, outputs):
            assert path.stat().st_size > 100
            assert path.name in err.splitlines()[-1]


@pytest.mark.parametrize(
    "command",
    [
        "optimize log.json --output a.json",
        "icpp --diameter 141 --output a.json",
        "compare log.json other.json --vary line.kerf --values 3 4 --export a.csv",
    ],
    ids=lambda words: words.split()[0],
)
def test_a_failed_command_keeps_what_it_had(flo, monkeypatch, command):
    report = Monitor.report

    def fail(monitor, result):
        report(monitor, result)
        if monitor._on_progress:
            raise MemoryError

    monkeypatch.setattr(Monitor, "report", fail)
    output = Path(command.split()[-1])
    output.write_text("good")
    assert flo(command)[0] == 1
    assert output.read_text() == "good"
    assert partial_path(output).stat().st_size > 50


def test_the_next_command_is_not_stopped(flo, monkeypatch):
    press_ctrl_c(monkeypatch, "report")
    assert flo("icpp --diameter 141 --output a.json")[0] == 130
    assert flo("icpp --diameter 141 --output a.json")[0] == 0
    assert Path("a.json").exists()


def test_one_stop_does_not_replace_what_another_left(tmp_path):
    whole = tmp_path / "spruce.v2.json.gz"
    assert partial_path(whole).name == "spruce.v2.partial.json.gz"
    partial_path(whole).touch()
    assert free_partial_path(whole).name == "spruce.v2.partial-2.json.gz"


# Ctrl+C while a module is imported, which may turn it into another error or hide it.
STARTING = """
import signal, sys
# A shell starts background jobs with Ctrl+C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(self, name, *_):
        if name == sys.argv[1]:
            sys.meta_path.remove(self)
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                exec(sys.argv[2])
sys.meta_path.insert(0, Finder())
from flo_core.cli.main import main
sys.exit(main(["icpp", "--diameter", "200"]))
"""


@pytest.mark.parametrize(
    ("module", "then"),
    [
        ("flo_core.support.writing", "raise"),
        ("numpy", "raise"),
        ("numpy", "raise ImportError"),
        ("numpy", "pass"),
    ],
)
def test_ctrl_c_during_start_up(module, then):
    words = [sys.executable, "-c", STARTING, module, then]
    run = subprocess.run(words, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (130, "", "flo: stopped\n")


@pytest.mark.parametrize(
    "error",
    [MemoryError(), RuntimeError("can't start new thread"), WorkerLostError("memory")],
)
def test_lack_of_memory_gives_a_sentence(monkeypatch, capsys, error):
    def run(_):
        raise error

    monkeypatch.setattr(products, "run", run)
    assert main(["products", "any.csv"]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("flo: error: ")
    assert "memory" in line


def test_control_characters_do_not_reach_the_terminal(flo, capsys):
    """Neither in a table, nor in an error."""
    assert main(["products", "own.toml"]) == 0
    _, out, err = flo("optimize no\x1b[2Jlog.json")
    assert "a\ufffd[2J\ufffdb" in out
    assert "no\ufffd[2Jlog" in err

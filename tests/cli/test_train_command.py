"""``flo train``, from stale weights to a search with new ones."""

import json

import pytest

from flo_core.cli.main import main
from flo_core.io.log_file import write_log
from flo_core.io.setup_file import write_setup
from flo_core.maps.network.weights import read_weights
from flo_core.synthetic import generate_log
from tests.builders import product, setup_of

pytest.importorskip("torch")


def test_the_command_that_a_refusal_gives_renews_the_weights(
    tmp_path, monkeypatch, capsys
):
    """The weights record it, and nothing else is left behind."""
    monkeypatch.chdir(tmp_path)
    write_setup(setup_of(product(40, 90, lengths=(1000,))), "SETUP")
    write_log(generate_log(920, 150, 1200), "log.json")
    optimize = ["optimize", "log.json", "--setup", "SETUP", "--valuation", "cnn"]
    assert main(optimize) == 2
    _, command, _, option, _ = capsys.readouterr().err.split("`")

    small = ["--count", "2", "--steps", "3", "--processes", "1"]
    assert main([*command.split()[1:], *small]) == 0
    assert "3 steps on 1 synthetic logs" in capsys.readouterr().out
    assert "--from bundled" in read_weights("new.npz").training["command"]
    assert {p.name for p in tmp_path.iterdir()} == {"SETUP", "log.json", "new.npz"}

    assert main([*optimize, *option.split(), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["expected_value"] > 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["setup.toml"], "must end in .npz"),
        (["nowhere/w.npz"], "folder does not exist"),
        (["w.npz", "--count", "1"], "2 or more"),
        (["w.npz", "--logs", "nothing"], "no such file"),
        (["w.npz", "--from", "nothing.npz"], "nothing.npz: cannot be read"),
    ],
)
def test_bad_input_is_refused_before_any_work(
    tmp_path, monkeypatch, capsys, words, cause
):
    """Nothing is written."""
    monkeypatch.chdir(tmp_path)
    assert main(["train", *words]) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())

"""``flo train``, from stale weights to a search with new ones."""

import json
from pathlib import Path

import pytest

from flo_core.cli.main import main
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import write_setup
from flo_core.maps.estimates.network.weights import read_weights
from flo_core.synthetic import generate_log
from tests.builders import product, setup_of
from tests.cluster import dask_cluster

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


def test_ground_truth_and_libraries_from_dask_equal_local_ones(tmp_path, monkeypatch):
    """The workers run in another folder, so they cannot read this one's files."""
    pytest.importorskip("distributed")
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    write_setup(setup_of(product(40, 90, lengths=(1000,))), "setup.toml")
    logs = [f"{seed}.json" for seed in (921, 922)]
    for seed, name in enumerate(logs):
        write_log(generate_log(seed, 150, 1200), name)

    def run(name, *where):
        shared = ["--setup", "setup.toml", *where]
        train = ["train", f"{name}.npz", "--logs", *logs, "--steps", "2"]
        assert main([*train, *shared]) == 0
        library = ["library", "--from", "150", "--to", "170"]
        library += ["--output", f"{name}.json"]
        assert main([*library, *shared]) == 0
        training = read_weights(f"{name}.npz").training
        return training["validation_error"], Path(f"{name}.json").read_text()

    with dask_cluster(tmp_path) as cluster:
        remote = run("dask", "--scheduler", cluster.address)
    assert remote == run("local", "--processes", "1")

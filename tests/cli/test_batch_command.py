"""The commands that spread work, from the command line."""

import json

import pytest

from flo_core.cli.main import main
from tests.cluster import dask_cluster


def test_library_is_the_same_on_dask(cases, tmp_path, capsys):
    """Local processes and Dask workers give one library."""
    pytest.importorskip("distributed")
    words = ["library", "--from", "200", "--to", "260", "--step", "20", "--json"]
    words += ["--setup", str(cases / "icpp-s4.toml")]
    assert main(words) == 0
    local = json.loads(capsys.readouterr().out)
    with dask_cluster(tmp_path) as cluster:
        assert main([*words, "--scheduler", cluster.address]) == 0
    assert json.loads(capsys.readouterr().out) == local
    assert len(local["entries"]) == 4


def test_batch_keeps_out_of_its_input(tmp_path, capsys):
    """Its tables would be read as logs the next time."""
    assert main(["batch", str(tmp_path), "--output", str(tmp_path)]) == 2
    assert "a folder apart from the logs" in capsys.readouterr().err

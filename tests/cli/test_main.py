"""What every command shares: the version, wildcards, encodings and a full disk."""

import io
import subprocess
import sys

import pytest

import flo_core
from flo_core.cli.encodings import spell_out_missing_signs
from flo_core.cli.main import main
from flo_core.support.wildcards import expand_wildcards


def test_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"FLO Workbench {flo_core.__version__}\n"


def test_wildcards_are_expanded_as_a_shell_would(tmp_path, monkeypatch):
    """Brackets are plain, and a word that matches nothing is left for its error."""
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].json", "a.json", "a.csv"):
        (tmp_path / name).touch()
    assert expand_wildcards(["*.json", "b[1].*", "?.csv", "*.ply", "--json"]) == [
        "a.json",
        "b[1].json",
        "b[1].json",
        "a.csv",
        "*.ply",
        "--json",
    ]


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [
        ("utf-8", "1¼ × 3⅜ → 2 m³, 5 €, Åč 木"),
        ("cp1252", "1¼ × 3 3/8 -> 2 m³, 5 €, Åc ?"),
        ("cp850", "1¼ × 3 3/8 -> 2 m³, 5 EUR, Åc ?"),
        ("cp437", "1¼ x 3 3/8 -> 2 m3, 5 EUR, Åc ?"),
        ("ascii", "1 1/4 x 3 3/8 -> 2 m3, 5 EUR, Ac ?"),
    ],
)
def test_signs_that_an_encoding_lacks_are_spelled_out(encoding, shown):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    spell_out_missing_signs(stream)
    stream.write("1¼ × 3⅜ → 2 m³, 5 €, Åč 木")
    assert stream.buffer.getvalue().decode(encoding) == shown


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's /dev/full")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_output_to_a_full_disk_gives_a_sentence(cases, flags):
    words = ["-m", "flo_core.cli", "products", cases / "wane-and-knots.toml", *flags]
    with open("/dev/full", "w") as full:
        run = subprocess.run(
            [sys.executable, *words], stdout=full, stderr=subprocess.PIPE, text=True
        )
    assert run.returncode == 2
    assert run.stderr.endswith("the disk is full; free some space, and try again\n")
    assert "Traceback" not in run.stderr

"""Weights files: when they are stale, and what becomes of bad ones. Needs no torch."""

import subprocess
import sys
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.estimates.network import weights as files
from flo_core.maps.estimates.network.archive import write_archive
from flo_core.maps.factory import make_maps
from flo_core.model.line import SawingErrors
from flo_core.model.money import Money
from flo_core.support.errors import InputError
from tests.builders import cylinder, with_line, with_search

SETUP = read_setup(None)


def with_first_product(**changes):
    first, *rest = SETUP.products
    return replace(SETUP, products=(replace(first, **changes), *rest))


def with_grade(name, **changes):
    grade = replace(SETUP.grades[name], **changes)
    return replace(SETUP, grades={**SETUP.grades, name: grade})


def test_the_bundled_weights_are_current_small_and_say_how_they_were_made():
    """This fails when the bundled setup changes, until they are trained again."""
    assert files.stale_reason(SETUP) is None
    assert files.bundled_weights().stat().st_size < 10e6
    assert files.read_weights().training["command"].startswith("flo train ")


@pytest.mark.parametrize(
    ("setup", "reason"),
    [
        (with_first_product(price=171), "of 32 × 95 main boards have changed"),
        (with_first_product(lengths=(3900,)), "of 32 × 95 main boards have changed"),
        (with_first_product(sawn_width=97), "of 32 × 95 main boards have changed"),
        (with_first_product(width=90), "not trained for 32 × 90 main"),
        (with_grade("Heart", heartwood=85), "rules of grade Heart"),
        (with_grade("Heart", knot_measure="mean"), "rules of grade Heart"),
        (with_grade("Heart", face_wane=10), "rules of grade Heart"),
        (replace(SETUP, money=Money(chips=20)), "prices"),
        (replace(SETUP, errors=SawingErrors(alignment=3)), "errors"),
        (replace(SETUP, errors=SawingErrors(missed_knots=5)), "errors"),
        (with_search(SETUP, trim_step=50), "trim step"),
    ],
)
def test_what_changes_a_value_makes_weights_stale(setup, reason):
    """The reason names what changed."""
    assert reason in files.stale_reason(setup)


@pytest.mark.parametrize(
    "setup",
    [
        with_line(SETUP, kerf=3.2),
        with_line(SETUP, edger=True, least_curve_radius=50),
        replace(SETUP, money=Money("EUR", log_cost=80), units="inches"),
        with_search(SETUP, pitch=2, rotation_step=10),
        with_first_product(name="Panel"),
        replace(SETUP, products=SETUP.products[::-1], name="Other", errors=None),
    ],
)
def test_what_changes_no_value_does_not(setup):
    """A setup without errors is valued under table 4.1, as the bundled one is."""
    assert files.stale_reason(setup) is None


def test_stale_weights_are_refused_with_the_command_that_renews_them():
    """Nothing is computed from them."""
    pytest.importorskip("torch")
    with pytest.raises(InputError, match=r"stale.*flo train .* --from bundled"):
        make_maps(cylinder(), with_first_product(price=1), "cnn")


def test_files_that_are_not_weights_are_refused(tmp_path):
    """Each message names the file. An array of objects is never unpickled."""
    good, path = files.bundled_weights().read_bytes(), tmp_path / "w.npz"

    def refusal():
        with pytest.raises(InputError, match=r"w\.npz") as caught:
            files.read_weights(path)
        return str(caught.value)

    assert "cannot be read" in refusal()
    for content in (b"", b"text", good[:5000], good[:9000] + bytes(9) + good[9009:]):
        path.write_bytes(content)
        assert "damaged" in refusal()
    write_archive(path, {"format": "flo-weights", "version": 2}, {})
    assert "update FLO Workbench" in refusal()
    write_archive(path, {"format": "flo-weights", "version": 1}, {})
    assert "is missing" in refusal()
    for array, cause in ((np.array([{}]), "damaged"), (np.array([np.nan]), "finite")):
        path.write_bytes(good)
        with zipfile.ZipFile(path, "a") as archive, archive.open("x.npy", "w") as file:
            np.save(file, array)
        assert cause in refusal()


def test_weights_that_lack_an_array_are_refused(tmp_path):
    """The network would otherwise run with random numbers in its place."""
    pytest.importorskip("torch")
    weights = files.read_weights()
    del weights.arrays["trunk.last.bias"]
    files.write_weights(weights, tmp_path / "w.npz")
    with pytest.raises(InputError, match=r"w\.npz: trunk\.last\.bias"):
        make_maps(cylinder(), SETUP, "cnn", weights=tmp_path / "w.npz")


def test_without_torch_all_else_works_and_the_network_says_how_to_get_it(tmp_path):
    """Staleness can be told, and `flo train` exits as it does for bad input."""
    script = """
import sys
sys.modules["torch"] = None
import flo_core.maps.factory
from flo_core.cli.main import main
from flo_core.io.formats.setup_file import read_setup
from flo_core.maps.estimates.network.weights import stale_reason
assert stale_reason(read_setup(None)) is None
sys.exit(main(["train", "w.npz"]))
"""
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 2
    assert "pip install torch" in run.stderr

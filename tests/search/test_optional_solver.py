"""Some systems cannot have NOMAD, and all else works there."""

import sys

import pytest

from flo_core import InputError, generate_log, optimize, read_setup
from flo_core.search.methods import METHODS, installed_methods
from tests.builders import with_search


def test_a_missing_solver_is_named_with_what_to_use(monkeypatch):
    monkeypatch.setitem(sys.modules, "PyNomad", None)
    assert set(METHODS) - set(installed_methods()) == {"nomad", "r-nomad"}
    log = generate_log(1, 200, 3000)
    setup = with_search(read_setup("nordic"), rotation_step=360, pitch=5)
    with pytest.raises(InputError, match="NOMAD is not installed"):
        optimize(log, setup, method="r-nomad", evaluations=10)
    assert optimize(log, setup, method="r-dfl", evaluations=50).value > 0

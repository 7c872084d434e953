"""Kernels compile once, behind the message, and mean the same as plain Python."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

from flo_core import (
    generate_log,
    optimize,
    read_log,
    read_setup,
    write_log,
    write_setup,
)
from tests.builders import with_search

LATE_KERNELS = """
from dataclasses import replace
from flo_core import MapStore, Monitor, generate_log, optimize, read_setup
from flo_core.search.compiling import prepare_kernels
from flo_core.support.kernels import KERNELS

def loaded():
    return {(k.__name__, signature) for k in KERNELS for signature in k.signatures}

stamped = list(KERNELS)
prepare_kernels(Monitor())
warmed_up, log = loaded(), generate_log(3, 220, species="pine")
for name in ("thesis", "nordic"):
    setup = read_setup(name)
    setup = replace(setup, search=replace(setup.search, rotation_step=180, pitch=2))
    optimize(log, setup, store=MapStore())
    optimize(log, setup, valuation="rmap")
    optimize(log, setup, valuation="vmap", method="fixed")
    optimize(log, setup, valuation="vmap", method="random", evaluations=20)
    for limit in ({"boards_per_side_cut": 2}, {"nested_side_cuts": True}):
        optimize(log, replace(setup, line=replace(setup.line, **limit), errors=None))
assert KERNELS == stamped, "warm_up.py must import every kernel module"
print(len(warmed_up), *sorted(name for name, _ in loaded() - warmed_up))
"""


def python(*words, **environment):
    command, env = [sys.executable, *map(str, words)], {**os.environ, **environment}
    done = subprocess.run(command, env=env, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_kernel_compiles_after_the_warm_up():
    """One that did would stall a search without a word, and eat its time limit."""
    warmed_up, *late = python("-c", LATE_KERNELS).split()
    assert int(warmed_up) > 30
    assert late == []


def test_the_ideal_solver_says_when_it_compiles(tmp_path):
    """Only then: the second run finds the cache."""
    script = "from flo_core import *\n"
    script += "solve_icpp(read_setup(), 150, monitor=Monitor(print))"
    first, second = (
        python("-c", script, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2)
    )
    assert "Compiling" in first
    assert "Compiling" not in second


def test_kernels_give_the_same_without_numba(tmp_path):
    """Plain Python also checks every index, which compiled kernels do not."""
    setup = with_search(read_setup("nordic"), rotation_step=180, pitch=10)
    setup = replace(setup, products=setup.products[:4] + setup.products[40:44])
    log_file, setup_file = tmp_path / "log.json", tmp_path / "setup.toml"
    write_log(generate_log(5, 170, 2800, "pine"), log_file)
    write_setup(setup, setup_file)
    words = ["-m", "flo_core.cli", "optimize", log_file, "--setup", setup_file]
    plain = json.loads(python(*words, "--json", NUMBA_DISABLE_JIT="1"))
    compiled = optimize(read_log(log_file), setup)
    assert compiled.value > 0
    assert plain["value"] == pytest.approx(compiled.value)
    assert plain["by_rotation"] == [pytest.approx(r) for r in compiled.by_rotation]

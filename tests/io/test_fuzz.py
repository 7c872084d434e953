"""Damaged files of every kind give a result or an `InputError`, never a crash.

FLO_FUZZ_ROUNDS=1000 runs ten times the cases that CI does.
"""

import gzip
import json
import os
import random
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from flo_core.io.formats.log_file import log_to_table
from flo_core.io.formats.setup_file import read_setup, setup_to_text
from flo_core.io.importers.options import ImportOptions
from flo_core.io.plausibility import setup_warnings
from flo_core.io.tables.product_export import write_products
from flo_core.io.tables.product_table import read_products
from flo_core.studies.batch.journal import Journal
from flo_core.support.errors import InputError
from flo_core.synthetic import generate_log
from tests.importing import import_logs
from tests.scans import closed_mesh, infolog_pages, surface, tiff_bytes

ROUNDS = int(os.environ.get("FLO_FUZZ_ROUNDS", 100))
TOKENS = [
    *b"0 -1 1e-300 1e308 1e999 nan NaN inf null true [] {} [[]] 0.0001 1,5".split(),
    *(b"9" * 400, b'""', b'"\\ud800"', b'"', b"", b"\xff", b"\0", b"\n", b";", b"4e9"),
]


def damaged(content, rng):
    """One to three edits: a word replaced, a byte changed, a piece cut or doubled."""
    for _ in range(rng.randint(1, 3)):
        at, kind = rng.randrange(len(content) + 1), rng.randrange(8)
        at = at % 300 if rng.random() < 0.3 else at  # Headers are at the start.
        word = re.compile(rb'"[^"\n]*"|\[[^\[\]]*\]|[\w.+-]+').search(content, at)
        if kind < 4 and word:
            content = (
                content[: word.start()] + rng.choice(TOKENS) + content[word.end() :]
            )
        elif kind < 6:
            content = content[:at] + rng.randbytes(1) + content[at + 1 :]
        else:
            content = content[:at] + content[max(0, at + rng.randint(-200, 200)) :]
    return content


def read_logs(path):
    """What is read must also be usable."""
    for log in import_logs(path, ImportOptions(bark="2%", knots=True)).logs:
        assert np.isfinite(log.shape.volume)


def check_setup(path):
    setup_warnings(read_setup(path))


READERS = {
    "log.json": read_logs,
    "log.json.gz": read_logs,
    "log.tiff": read_logs,
    "yard.csv": read_logs,
    "scan.xyz": read_logs,
    "scan.stl": read_logs,
    "scan.ply": read_logs,
    "scan.obj": read_logs,
    "setup.toml": check_setup,
    "products.csv": read_products,
    "products.xlsx": read_products,
    "batch.jsonl": Journal,
}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    """A folder with a small, sound file of each kind."""
    folder, setup = tmp_path_factory.mktemp("sound"), read_setup("nordic")
    full = generate_log(1, 200, 2000, radii=12)
    parts = {key: getattr(full, key)[::100] for key in ("y", "pith", "outline")}
    log = replace(
        full, **parts, heartwood=parts["outline"] / 2, knots=full.knots[:6], splits=None
    )
    content = json.dumps(log_to_table(log)).encode()
    (folder / "log.json").write_bytes(content)
    (folder / "log.json.gz").write_bytes(gzip.compress(content, mtime=0))
    (folder / "log.tiff").write_bytes(tiff_bytes(infolog_pages(log)))
    (folder / "yard.csv").write_text(
        "id,top,butt,length,sweep,ovality,bark deduction\na,200,230,1500,4,1.05,8\n"
    )
    np.savetxt(folder / "scan.xyz", surface(full)[::4].reshape(-1, 3), "%.1f")
    for kind in ("stl", "ply", "obj"):
        closed_mesh(log, 1).export(folder / f"scan.{kind}")
    setup = replace(setup, products=setup.products[:2])
    (folder / "setup.toml").write_text(setup_to_text(setup), encoding="utf-8")
    for kind in ("csv", "xlsx"):
        write_products(setup.products, folder / f"products.{kind}")
    record = Path(__file__).parents[1] / "formats" / "batch-1.jsonl"
    (folder / "batch.jsonl").write_bytes(record.read_bytes())
    return folder


@pytest.mark.parametrize("name", READERS)
def test_damage_is_refused_in_words(samples, tmp_path, monkeypatch, name):
    """The sound file is read, and some damaged ones are refused, naming the file."""
    monkeypatch.setattr("flo_core.io.importers.mesh_files._MESH_SAMPLES", 600)
    read, path, refusals = READERS[name], tmp_path / name, []
    read(samples / name)
    for seed in range(ROUNDS // 5 if name.startswith("scan") else ROUNDS):
        path.write_bytes(damaged((samples / name).read_bytes(), random.Random(seed)))
        try:
            read(path)
        except InputError as error:
            refusals.append(error)
    assert {error.place[0] for error in refusals} == {str(path)}

"""A batch that an earlier release began goes on in this one."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from flo_core.cli.main import main
from flo_core.io.formats.log_file import write_log
from flo_core.io.formats.setup_file import write_setup
from flo_core.io.importers.options import ImportOptions
from flo_core.io.inputs import list_logs
from flo_core.model.library import Library
from flo_core.studies.batch import folder, run
from flo_core.studies.batch.run import read_batch, run_batch
from flo_core.support.errors import InputError
from tests.builders import cylinder, product, setup_of

THEN = replace(setup_of(product(60, 80, price=100)), name="Example")
NOW = replace(THEN, products=(product(60, 80, price=900),))


@pytest.fixture(autouse=True)
def two_logs(tmp_path, monkeypatch):
    """Each gives one board. They are sawn in this process, which is quicker."""
    monkeypatch.chdir(tmp_path)
    for name, diameter in (("a", 104), ("b", 106)):
        write_log(replace(cylinder(diameter, gap=500), id=name), f"{name}.json")
    monkeypatch.setattr(run, "map_tasks", lambda saw, ts, **_: (saw(t) for t in ts))
    monkeypatch.setattr(folder, "bundled_setups", lambda: {"example": "bundled.toml"})


def begin(bundled, is_by_old_release=False, options=None):
    """Saw the first log under THEN, and then install a release that bundles NOW."""
    write_setup(bundled, "bundled.toml")
    run_batch("a.json", THEN, "out", options)
    write_setup(NOW, "bundled.toml")
    if is_by_old_release:
        journal = Path("out/batch.jsonl")
        head, rest = journal.read_text().split("\n", 1)
        settings = {k: v for k, v in json.loads(head).items() if k != "bundled"}
        journal.write_text(f"{json.dumps(settings)}\n{rest}")


@pytest.mark.parametrize("is_by_old_release", [False, True])
@pytest.mark.parametrize("flags", [[], ["--setup", "bundled.toml"]])
def test_it_goes_on_with_the_setup_in_its_journal(capsys, flags, is_by_old_release):
    begin(THEN, is_by_old_release)
    assert main(["batch", "a.json", "b.json", "--output", "out", "--json", *flags]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["resumed"] == 1
    assert err.count("goes on with the setup that it began with") == 1
    values = [result.value for _, result in read_batch("out")]
    assert values == pytest.approx([0.06 * 0.08 * 4 * 100] * 2)


def test_a_setup_of_the_users_own_is_never_swapped():
    """Neither one that the batch began with, nor one that is given now."""
    begin(bundled=NOW)
    for setup in (NOW, replace(NOW, products=(product(60, 80, price=5),))):
        with pytest.raises(InputError, match="differs in its setup"):
            run_batch("b.json", setup, "out")


def test_an_old_releases_library_cannot_be_compared():
    """Its digest was of another format, so the batch goes on and says so."""
    options = {"method": "fixed", "library": Library(THEN)}
    other = options | {"library": Library(THEN, name="Other")}
    begin(THEN, True, options)
    said = []
    outcome = run_batch(["a.json", "b.json"], THEN, "out", other, warn=said.append)
    assert (outcome.resumed, outcome.left) == (1, 0)
    assert any("whether the library is the same" in text for text in said)
    run_batch("a.json", THEN, "new", options)
    with pytest.raises(InputError, match="differs in its library"):
        run_batch("a.json", THEN, "new", other)


def test_logs_are_known_as_earlier_releases_knew_them():
    """Both releases gave these keys. With others, their batches would start again."""
    Path("a.csv").write_text("id,top,butt,length\nA,200,230,3200\n")
    Path("b.json").write_text("{}")
    sources = list_logs(["a.csv", "b.json"], ImportOptions(knots=True), print)
    assert [source.fingerprint() for source in sources] == [
        "4f632bf4a391466c20d6972c",
        "d6e07270b01261c0c2bb6a5f",
    ]

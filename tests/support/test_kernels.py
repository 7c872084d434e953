"""The cache of compiled kernels, when its files and folders let it down."""

import errno
import importlib.util
import sys
from pathlib import Path

import pytest
from numba.core import compiler, cpu

from flo_core.support import kernels
from flo_core.support.kernel_cache import entries
from flo_core.support.monitor import Monitor

SOURCE = """
from flo_core.support.kernels import kernel

@kernel
def double(number):
    return 2 * number
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it: not loaded yet."""
    path = tmp_path / "program" / "doubling.py"
    path.parent.mkdir()
    path.write_text(SOURCE)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(entries, "user_cache_path", lambda *_: tmp_path / "user")
    entries._warn_once_of_no_cache.cache_clear()
    monkeypatch.setattr(kernels, "KERNELS", [])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(name="doubling"):
        spec = importlib.util.spec_from_file_location(name, path.with_stem(name))
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, name, module)
        spec.loader.exec_module(module)
        return getattr(module, "double", None)

    return load


def compiles(double, number=21):
    """Whether calling it had to compile. The answer must be right either way."""
    stages = []
    with kernels.announcing_compilation(Monitor(lambda *s: stages.append(s)), "busy"):
        assert double(number) == 2 * number
    return bool(stages)


def zeroed_in_the_middle(content):
    middle = len(content) // 2
    return content[:middle] + bytes(200) + content[middle + 200 :]


@pytest.mark.parametrize("damage", [lambda _: b"", zeroed_in_the_middle])
def test_damaged_file_is_mended(start, tmp_path, damage):
    """One start compiles again, and the next finds the cache."""
    assert compiles(start())
    (path,) = tmp_path.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert compiles(start())
    assert not compiles(start())


def test_code_for_other_types_is_not_run(start, tmp_path):
    double = start()
    assert compiles(double, 1)
    (for_whole,) = tmp_path.rglob("*.nbc")
    assert compiles(double, 1.5)
    (for_fractions,) = set(tmp_path.rglob("*.nbc")) - {for_whole}
    for_fractions.write_bytes(for_whole.read_bytes())
    assert compiles(start(), 1.5)


def test_unwritable_program_keeps_kernels_with_the_user(start, tmp_path):
    (tmp_path / "program" / "__pycache__").touch()
    assert compiles(start())
    assert any((tmp_path / "user").rglob("*.nbc"))
    assert not compiles(start())


def test_without_any_folder_it_runs_and_says_so(start, tmp_path, caplog):
    (tmp_path / "program" / "__pycache__").touch()
    (tmp_path / "user").touch()
    assert compiles(start())
    assert "cannot be kept" in caplog.text


def test_on_a_full_disk_it_runs_and_says_so(start, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", refuse)
    assert compiles(start())
    assert "Free some disk space" in caplog.text


def test_edit_reaches_a_caller_two_files_away(start, tmp_path):
    """One imports the kernel by its name, and the other imports its module."""
    folder = tmp_path / "program"
    middle = SOURCE.replace("2 * number", "inner(number)")
    (folder / "middle.py").write_text(f"from doubling import double as inner{middle}")
    outer = SOURCE.replace("2 * number", "middle.double(number)")
    (folder / "outer.py").write_text(f"import middle{outer}")

    def start_all():
        start("doubling")
        start("middle")
        return start("outer")

    assert compiles(start_all())
    assert not compiles(start_all())
    (folder / "doubling.py").write_text(SOURCE.replace("2 *", "10 *"))
    assert start_all()(21) == 210


@pytest.mark.parametrize(
    ("imports", "factor", "constant"),
    [
        ("from limits import FACTOR", "FACTOR", "{}"),
        ("import limits", "limits.FACTOR", "{}"),
        ("from limits import FACTOR", "FACTOR[1]", "(0, {})"),
        ("from limits import FACTOR", "FACTOR[1000]", "np.arange(2000) * {} // 1000"),
    ],
)
def test_an_edited_constant_is_noticed(start, tmp_path, imports, factor, constant):
    folder = tmp_path / "program"
    (folder / "doubling.py").write_text(imports + SOURCE.replace("2", factor))
    for value in (2, 3):
        text = f"import numpy as np\nFACTOR = {constant.format(value)}"
        (folder / "limits.py").write_text(text)
        start("limits")
        assert start()(10) == 10 * value


def test_fields_that_change_places_are_noticed(start, tmp_path):
    folder = tmp_path / "program"
    (folder / "doubling.py").write_text(SOURCE.replace("* number", "* number.width"))
    for names in ("width thickness", "thickness width"):
        text = f"from collections import *\nSize = namedtuple('Size', {names!r})"
        (folder / "sizes.py").write_text(text)
        start("sizes")
        assert start()(sys.modules["sizes"].Size(width=100, thickness=50)) == 200


def test_only_what_a_kernel_uses_compiles_it_again(start, tmp_path):
    """Nor does going back to the code before, as on a change of branch."""
    path = tmp_path / "program" / "doubling.py"
    assert compiles(start())
    path.write_text(SOURCE.replace("2 * number", "number + number"))
    assert compiles(start())
    path.write_text(f"# A comment\nUNUSED = 1\n{SOURCE}")
    assert not compiles(start())


def test_old_entries_are_removed(tmp_path):
    entries.write_entry(tmp_path / "other-0.nbc", b"")
    for number in range(40):
        entries.write_entry(tmp_path / f"double-{number}.nbc", b"")
    assert len(list(tmp_path.glob("double-*"))) == entries._MOST_ENTRIES
    assert (tmp_path / "other-0.nbc").exists()


def test_without_private_names_numbas_own_cache_is_used(start, tmp_path, monkeypatch):
    def start_with_another_numba():
        with monkeypatch.context() as patch:
            patch.delattr(compiler.CompileResult, "_rebuild")
            patch.delattr(cpu, "CPUTargetOptions")
            return start()

    assert compiles(start_with_another_numba())
    assert any(tmp_path.rglob("*.nbi"))
    assert not compiles(start_with_another_numba())

"""The cache of compiled kernels, when its files and folders let it down."""

import errno
import importlib.util
import sys

import numba
import pytest
from numba.core import caching

from flo_core.support import kernels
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
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(caching.AppDirs, "user_cache_dir", str(tmp_path / "user"))
    kernels._warn_once_of_no_cache.cache_clear()
    monkeypatch.setattr(kernels, "_stamps", {})
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def load(name="doubling"):
        spec = importlib.util.spec_from_file_location(name, path.with_stem(name))
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, name, module)
        spec.loader.exec_module(module)
        return module.double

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


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", zeroed_in_the_middle])
def test_damaged_file_is_mended(start, tmp_path, suffix, damage):
    """One start compiles again, and the next finds the cache."""
    assert compiles(start())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert compiles(start())
    assert not compiles(start())


def test_code_for_other_types_is_not_run(start, tmp_path):
    """Two processes that save at once can leave it under the wrong name."""
    double = start()
    assert compiles(double, 1)
    assert compiles(double, 1.5)
    for_whole, for_fractions = sorted(tmp_path.rglob("*.nbc"))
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

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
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

"""Outputs that cannot be written are found early, and nothing is lost."""

import errno
import os
import sys
from contextlib import suppress

import pytest

from flo_core.support.errors import InputError
from flo_core.support.writing import check_no_input, check_writable, replacing

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does so")


def test_trying_a_place_leaves_it_as_it_was(tmp_path):
    (tmp_path / "old.csv").write_text("kept")
    check_writable(tmp_path / "old.csv")
    check_writable(tmp_path / "new.csv")
    assert os.listdir(tmp_path) == ["old.csv"]
    assert (tmp_path / "old.csv").read_text() == "kept"


@pytest.mark.parametrize("name", [".", "missing/a.csv", "long" * 100])
def test_impossible_name_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot be written"):
        check_writable(tmp_path / name)


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's /proc")
def test_folder_that_only_seems_writable_is_refused():
    """Not even root can make a file there, whatever the permissions say."""
    with pytest.raises(InputError, match="cannot be written"):
        check_writable("/proc/result.json")


def test_full_disk_keeps_the_old_file(tmp_path, monkeypatch):
    def refuse(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "a.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(InputError, match="disk is full"), replacing(path) as scratch:
        scratch.write_text("new")
    assert (os.listdir(tmp_path), path.read_text()) == (["a.csv"], "old")


@on_windows
def test_open_file_is_named_with_what_to_do(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("old")
    with open(path):
        with pytest.raises(InputError, match=r"a\.csv: .* Excel; close it"):
            check_writable(path)
        with pytest.raises(InputError, match="Excel"), replacing(path) as scratch:
            scratch.write_text("new")
    check_writable(path)
    assert path.read_text() == "old"


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_input_is_known_through_a_link(tmp_path, link):
    scan, other_name = tmp_path / "scan.json", tmp_path / "other.json"
    scan.touch()
    check_no_input([other_name, None], [scan, None])
    with suppress(OSError):
        link(scan, other_name)
    if not other_name.exists():
        pytest.skip("this user may make no links")
    with pytest.raises(InputError, match="is an input"):
        check_no_input([other_name], [scan])


def test_capitals_count_as_the_disk_counts_them(tmp_path):
    scan, in_capitals = tmp_path / "scan.json", tmp_path / "SCAN.JSON"
    scan.touch()
    if in_capitals.exists():
        with pytest.raises(InputError, match="is an input"):
            check_no_input([in_capitals], [scan])
    else:
        check_no_input([in_capitals], [scan])

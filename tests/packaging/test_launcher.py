"""The launcher's steps, with pip replaced by a recorder."""

import ast
import importlib
import sys
import tomllib
from importlib.metadata import PackageNotFoundError, requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

FOLDER = Path(__file__).parents[2] / "packaging"


class Pip:
    """Stands in for `subprocess.call`, and answers as told for some packages."""

    def __init__(self):
        self.installs, self.outcomes = [], {}

    def __call__(self, command, **_):
        if "venv" in command[1:3]:
            (Path(command[-1]) / "python").parent.mkdir(exist_ok=True)
            (Path(command[-1]) / "python").touch()
            return 0
        self.installs.append(command[-1])
        outcome = next((o for n, o in self.outcomes.items() if n in command[-1]), 0)
        if outcome is KeyboardInterrupt:
            raise outcome
        return outcome


@pytest.fixture
def launch(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.delenv("FLO_WITHOUT", raising=False)
    module = importlib.import_module("launch")
    for name, path in {"VENV": "", "PYTHON": "python", "STEPS": "steps.json"}.items():
        monkeypatch.setattr(module, name, tmp_path / ".venv" / path)
    return module


@pytest.fixture
def pip(launch, monkeypatch):
    monkeypatch.setattr(launch.subprocess, "call", recorder := Pip())
    return recorder


def test_packaging_is_no_package():
    """With an __init__.py it would hide the library of that name."""
    assert not (FOLDER / "__init__.py").exists()


@pytest.mark.parametrize("name", ["launch.py", "system_libraries.py"])
def test_launcher_needs_nothing_but_python(name):
    """It parses as Python 3.8, and imports only the standard library."""
    tree = ast.parse((FOLDER / name).read_text("utf-8"), feature_version=(3, 8))
    imported = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", alias.name) for alias in node.names]
            imported |= {name.split(".")[0] for name in names}
    assert imported - sys.stdlib_module_names <= {"system_libraries"}


def test_every_package_is_pinned_within_its_range():
    """Also what the project's requirements need in turn, on this system."""
    lines = (FOLDER / "versions.txt").read_text().splitlines()
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    pins = {canonicalize_name(name): version for name, version in pairs}
    project = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text("utf-8"))
    groups = project["project"]["optional-dependencies"].values()
    waiting = [*project["project"]["dependencies"], *(r for g in groups for r in g)]
    for text in waiting:
        needed = Requirement(text)
        if needed.marker and not needed.marker.evaluate({"extra": ""}):
            continue
        assert pins[canonicalize_name(needed.name)] in needed.specifier, text
        try:
            if needed.name != "torch":  # Its builds for GPUs pin their own libraries.
                waiting += {*(requires(needed.name) or ())} - {*waiting}
        except PackageNotFoundError:
            continue


def test_second_start_installs_nothing(launch, pip):
    """Only the test tools are added, when the tests are first asked for."""
    launch.set_up(with_tests=False, retry=False)
    first = len(pip.installs)
    launch.set_up(with_tests=False, retry=False)
    assert len(pip.installs) == first == 5
    launch.set_up(with_tests=True, retry=True)
    assert len(pip.installs) == first + 1


def test_interrupted_set_up_goes_on(launch, pip):
    """Finished steps are kept, and a half-installed package is installed again."""
    pip.outcomes = {"torch": KeyboardInterrupt}
    with pytest.raises(KeyboardInterrupt):
        launch.set_up(with_tests=False, retry=False)
    site = launch.VENV / "lib" / "python3.11" / "site-packages"
    for name in ("torch-2.dist-info", "numpy-2.dist-info"):
        (site / name).mkdir(parents=True)
    (site / "numpy-2.dist-info" / "INSTALLER").touch()
    pip.installs, pip.outcomes = [], {}
    launch.set_up(with_tests=False, retry=False)
    assert [name[:5] for name in pip.installs] == ["torch"]
    assert [path.name for path in site.iterdir()] == ["numpy-2.dist-info"]


def test_failed_extra_does_not_stop_the_rest(launch, pip, capsys):
    """It is named, and tried again only on request."""
    pip.outcomes = {"gurobi": 1}
    launch.set_up(with_tests=False, retry=False)
    assert "torch" in pip.installs[-1]
    assert "gurobi could not be installed" in capsys.readouterr().err
    pip.installs = []
    launch.set_up(with_tests=False, retry=False)
    assert pip.installs == []
    launch.set_up(with_tests=False, retry=True)
    assert [name[:6] for name in pip.installs] == ["gurobi"]


def test_failed_library_stops_and_is_tried_again(launch, pip):
    """Nothing starts without what it needs."""
    pip.outcomes = {"vtk": 1}
    for _ in range(2):
        with pytest.raises(SystemExit, match="Installing the libraries failed"):
            launch.set_up(with_tests=False, retry=False)
    assert len(pip.installs) == 2


def test_without_root_the_command_is_printed(launch, monkeypatch):
    """One command, with only what is missing."""
    system = launch.system_libraries
    monkeypatch.setattr(system.sys, "platform", "linux")
    monkeypatch.setattr(system, "_is_present", lambda need: "cursor" not in need)
    monkeypatch.setattr(system, "_as_root", lambda: None)
    monkeypatch.setattr(system.shutil, "which", lambda name: name == "dnf")
    assert system.provide(window=False, tests=False) == ""
    advice = system.provide(window=True, tests=False)
    assert advice.endswith("sudo dnf install -y xcb-util-cursor")

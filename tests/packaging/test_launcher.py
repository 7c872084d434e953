"""The launcher's steps, with pip replaced by a recorder."""

import ast
import importlib
import shutil
import sys
import tomllib
from importlib.metadata import PackageNotFoundError, distribution, requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

FOLDER = Path(__file__).parents[2] / "packaging"
PROJECT = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text("utf-8"))[
    "project"
]


def make_environment(folder, version):
    """A stand-in, whose Python is a file that holds its version."""
    folder.mkdir(exist_ok=True)
    (folder / "python").write_text(version)
    (folder / "pyvenv.cfg").write_text(f"home = /usr/bin\nversion = {version}.2\n")


class Pip:
    """Stands in for `subprocess.call`, and answers as told for some packages."""

    def __init__(self):
        self.installs, self.outcomes = [], {}

    def __call__(self, command, **_):
        if command[1:3] == ["-m", "venv"]:
            shutil.rmtree(command[-1], ignore_errors=True)
            make_environment(Path(command[-1]), command[0])
            return 0
        if command[-1] == "ensurepip":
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
def installed(launch, monkeypatch):
    """The versions of the Pythons on this computer, the running one first."""
    versions = ["3.12"]

    def probe(command):
        if isinstance(command, Path) and not command.exists():
            return None
        version = command.read_text() if isinstance(command, Path) else command
        return launch.pythons.Python([version], version, True, True)

    monkeypatch.setattr(launch.pythons, "probe", probe)
    monkeypatch.setattr(launch.pythons, "_commands", lambda: ([v] for v in versions))
    monkeypatch.setattr(launch, "read_project", lambda: PROJECT)
    return versions


@pytest.fixture
def pip(launch, installed, monkeypatch):
    monkeypatch.setattr(launch.subprocess, "call", recorder := Pip())
    return recorder


def test_packaging_is_no_package():
    """With an __init__.py it would hide the library of that name."""
    assert not (FOLDER / "__init__.py").exists()


@pytest.mark.parametrize("name", ["launch.py", "pythons.py", "system_libraries.py"])
def test_launcher_needs_nothing_but_python(name):
    """It parses as Python 3.8, and imports only the standard library."""
    tree = ast.parse((FOLDER / name).read_text("utf-8"), feature_version=(3, 8))
    imported = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", alias.name) for alias in node.names]
            imported |= {name.split(".")[0] for name in names}
    assert imported - sys.stdlib_module_names <= {"pythons", "system_libraries"}


def pins_for(version):
    lines = (FOLDER / "versions.txt").read_text().splitlines()
    pins = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        if pin.marker is None or pin.marker.evaluate({"python_version": version}):
            assert canonicalize_name(pin.name) not in pins
            pins[canonicalize_name(pin.name)] = str(pin.specifier).removeprefix("==")
    return pins


def test_each_python_has_one_pin_of_each_package(launch):
    assert len({frozenset(pins_for(own)) for own in launch.pythons.VERSIONS}) == 1


@pytest.mark.parametrize(
    ("version", "system", "machine", "has_wheel"),
    [
        ("3.14", "linux", "x86_64", True),
        ("3.11", "win32", "AMD64", True),
        ("3.13", "darwin", "arm64", True),
        ("3.15", "linux", "x86_64", False),
        ("3.12", "linux", "aarch64", False),
    ],
)
def test_pip_asks_for_nomad_only_where_it_can_be_had(
    version, system, machine, has_wheel
):
    (nomad,) = (Requirement(r) for r in PROJECT["dependencies"] if "Nomad" in r)
    place = {"sys_platform": system, "platform_machine": machine}
    assert nomad.marker.evaluate({"python_version": version, **place}) == has_wheel


def test_every_library_has_a_lower_bound_to_try(launch):
    oldest = importlib.import_module("check_lower_bounds").oldest_requirements()
    tried = {r.name: r for r in map(Requirement, oldest)}
    for declared in map(Requirement, PROJECT["dependencies"]):
        (bound,) = (own.version for own in declared.specifier if own.operator == ">=")
        assert tried[declared.name].specifier == f"=={bound}"
        assert tried[declared.name].marker == declared.marker


def test_every_package_is_pinned_within_its_range():
    """Also what the project's requirements need in turn, on this system."""
    pins = pins_for(f"{sys.version_info.major}.{sys.version_info.minor}")
    groups = PROJECT["optional-dependencies"].values()
    waiting = [*PROJECT["dependencies"], *(r for g in groups for r in g)]
    for text in waiting:
        needed = Requirement(text)
        if needed.marker and not needed.marker.evaluate({"extra": ""}):
            continue
        pin = pins[canonicalize_name(needed.name)]
        assert pin in needed.specifier, text
        try:
            # Another version has other needs, and torch's builds for GPUs pin theirs.
            if distribution(needed.name).version == pin and needed.name != "torch":
                waiting += {*(requires(needed.name) or ())} - {*waiting}
        except PackageNotFoundError:
            continue


def test_second_start_installs_nothing(launch, pip):
    """Only the test tools are added, when the tests are first asked for."""
    launch.set_up(with_tests=False, retry=False)
    first = len(pip.installs)
    launch.set_up(with_tests=False, retry=False)
    assert len(pip.installs) == first == 6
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


def test_the_probe_knows_a_python_from_anything_else(launch, tmp_path):
    own = launch.pythons.probe(sys.executable)
    assert own.version == f"{sys.version_info.major}.{sys.version_info.minor}"
    assert own.is_suitable
    assert launch.pythons.probe(tmp_path / "python") is None
    assert launch.pythons.probe(sys.executable, "--version") is None


@pytest.mark.parametrize("running", ["3.8", "3.16"])
def test_another_python_stands_in_for_one_that_will_not_do(
    launch, pip, installed, running
):
    installed[:] = [running]
    with pytest.raises(SystemExit, match=r"from 3\.11 to 3\.15"):
        launch.set_up(with_tests=False, retry=False)
    installed.append("3.14")
    launch.set_up(with_tests=False, retry=False)
    assert launch.PYTHON.read_text() == "3.14"


@pytest.mark.parametrize(
    "meddle",
    [
        lambda folder: make_environment(folder, "3.9"),
        lambda folder: make_environment(folder, "3.13"),
        lambda folder: (folder / "python").write_text("3.13"),
        lambda folder: (folder / "pyvenv.cfg").write_text("version = 3.13.0"),
        lambda folder: (folder / "python").unlink(),
    ],
)
def test_an_environment_of_another_python_is_made_again(launch, pip, capsys, meddle):
    launch.set_up(with_tests=False, retry=False)
    first = list(pip.installs)
    meddle(launch.VENV)
    launch.set_up(with_tests=False, retry=False)
    assert pip.installs == 2 * first
    assert launch.PYTHON.read_text() == "3.12"
    assert "is made again, because" in capsys.readouterr().err


def test_an_environment_that_works_changes_python_only_on_request(
    launch, pip, installed
):
    launch.set_up(with_tests=False, retry=False)
    installed[:] = ["3.14"]
    launch.set_up(with_tests=False, retry=False)
    assert launch.PYTHON.read_text() == "3.12"
    launch.set_up(with_tests=False, retry=True, may_change_python=True)
    assert launch.PYTHON.read_text() == "3.14"


def test_without_nomad_the_rest_is_installed(launch, pip, capsys):
    pip.outcomes = {"PyNomad": 1}
    launch.set_up(with_tests=False, retry=False)
    assert "nomad could not be installed" in capsys.readouterr().err
    assert "torch" in pip.installs[-1]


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

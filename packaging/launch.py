"""Set up FLO Workbench in .venv/ and start it.

    python packaging/launch.py [FILE...]      open the workbench
    python packaging/launch.py test [ARG...]  run the tests; ARGs go to pytest
    python packaging/launch.py test --quick   leave out the slow tests
    python packaging/launch.py setup          only set up, with this Python if it will
                                              do, and try failed extras again

FLO_WITHOUT=torch,gurobi,dask,nomad leaves out the optional parts that it names.
"""

# Only the standard library, and only syntax that Python 3.8 reads: an old Python
# must get far enough to look for a newer one.
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pythons
import system_libraries

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSIONS = ROOT / "packaging" / "versions.txt"
STEPS = VENV / "launcher-steps.json"
SAMPLE_LOG = ROOT / "sample_logs" / "synthetic-pine-320-7.json.gz"

# Tests start processes of their own, so more than four at once gain little.
ON_EVERY_CORE = ("--numprocesses=logical", "--maxprocesses=4")
EXTRAS = {
    "dask": "work cannot be sent to other computers",
    "gurobi": "ideal patterns are solved without Gurobi",
    "nomad": "the search methods nomad and r-nomad cannot be used",
    "torch": "networks cannot be trained or used",
}


def say(message):
    print(message, file=sys.stderr, flush=True)


class Steps:
    """Which steps of the set-up are done, and with which input."""

    def __init__(self, path):
        self._path = path
        try:
            self._states = json.loads(path.read_text())
        except (OSError, ValueError):
            self._states = {}

    def get(self, name):
        return self._states.get(name)

    def set(self, name, state):
        self._states[name] = state
        scratch = self._path.with_suffix(".part")
        scratch.write_text(json.dumps(self._states, indent=1))
        os.replace(scratch, self._path)


def _version_in_settings():
    """That of the Python which last made .venv/, as ``3.12``."""
    try:
        settings = (VENV / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace")
    except OSError:
        return None
    match = re.search(r"^version(?:_info)?\s*=\s*(\d+\.\d+)", settings, re.MULTILINE)
    return match and match[1]


def environment_fault(steps, inside, wanted):
    """Why .venv/, whose Python is `inside`, must be made again, or an empty text."""
    if inside is None:
        return "its Python does not start"
    if steps.get("environment") not in (None, str(VENV)):
        return "it was made in another folder"
    if not inside.is_suitable:
        return f"Python {inside.version} made it, and that cannot run the program"
    if {_version_in_settings(), steps.get("python") or inside.version} != {
        inside.version
    }:
        return "its libraries were installed for another Python"
    if wanted is not None and wanted.version != inside.version:
        return f"Python {inside.version} made it, and this is {wanted.version}"
    return ""


def prepare_environment(may_change_python=False):
    """Make .venv/, unless one that works is there."""
    steps = Steps(STEPS)
    inside = pythons.probe(PYTHON)
    # One that works is kept, whichever Python starts the launcher.
    is_unfinished = steps.get("FLO Workbench") is None
    wanted = pythons.choose() if may_change_python or is_unfinished else None
    fault = environment_fault(steps, inside, wanted)
    if not fault and steps.get("environment"):
        steps.set("python", inside.version)
        return steps
    python = wanted or pythons.choose()
    if python is None and fault:
        sys.exit(f"FLO Workbench needs {pythons.NEEDED}. None was found.")
    if fault and VENV.exists():
        say(f"The environment in {VENV} is made again, because {fault}.")
    version = python.version if fault else inside.version
    say(f"Making the environment in {VENV}, with Python {version}")
    forget_half_installed(VENV)
    if fault:
        command = [*python.command, "-m", "venv", "--clear", str(VENV)]
    else:  # Someone else made it, or we were stopped while we did.
        command = [str(PYTHON), "-m", "ensurepip"]
    if subprocess.call(command, stdout=sys.stderr):
        sys.exit("The environment could not be made; the cause is printed above.")
    steps = Steps(STEPS)
    steps.set("python", version)
    steps.set("environment", str(VENV))
    return steps


def forget_half_installed(environment):
    """Make pip install again any package that it was stopped in the middle of."""
    for libraries in ("lib/python*/site-packages", "Lib/site-packages"):
        for record in environment.glob(f"{libraries}/*.dist-info"):
            # pip writes this file once all of the package's own are in place.
            if not (record / "INSTALLER").exists():
                shutil.rmtree(record)


def install(steps, name, arguments, depends_on="", retry=True):
    """Run pip, unless it has run with this input before. Returns whether it worked."""
    text = repr((arguments, depends_on, VERSIONS.read_text()))
    done = hashlib.sha256(text.encode()).hexdigest()
    failed = f"failed {done}"
    if steps.get(name) == done or (steps.get(name) == failed and not retry):
        return steps.get(name) == done
    say(f"Installing {name}")
    forget_half_installed(VENV)
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check"]
    pip += ["--constraint", str(VERSIONS)]
    code = subprocess.call(pip + arguments, stdout=sys.stderr, cwd=ROOT)
    if code >= 0:  # A pip that was killed has not failed.
        steps.set(name, failed if code else done)
    return code == 0


def read_project():
    """The environment's Python reads the project, since ours may be too old to."""
    script = "import json, sys, tomllib\n"
    script += "json.dump(tomllib.load(sys.stdin.buffer), sys.stdout)"
    with open(ROOT / "pyproject.toml", "rb") as file:
        answer = subprocess.check_output([str(PYTHON), "-I", "-c", script], stdin=file)
    return json.loads(answer)["project"]


def set_up(with_tests, retry, may_change_python=False):
    """Install whatever is not installed yet. Each finished step is remembered."""
    steps = prepare_environment(may_change_python)
    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    project = read_project()
    groups = project["optional-dependencies"]
    # The installed copy's record holds the version, which stands in this file.
    package = (ROOT / "flo_core" / "__init__.py").read_text(encoding="utf-8")
    # NOMAD comes as an extra, so that the rest works where it cannot be had.
    libraries = [own for own in project["dependencies"] if "PyNomad" not in own]
    required = [
        ("the libraries", libraries),
        ("FLO Workbench", ["--no-deps", "--editable", "."], text + package),
    ]
    if with_tests:
        required.append(("the test tools", groups["dev"]))
    for step in required:
        if not install(steps, *step):
            sys.exit(
                f"Installing {step[0]} failed; the cause is printed above."
                " Run this command again to go on from here."
            )
    unwanted = os.environ.get("FLO_WITHOUT", "").replace(",", " ").lower().split()
    for extra, loss in EXTRAS.items():
        wheels = ["--only-binary=:all:", *groups[extra]]
        if extra in unwanted or install(steps, extra, wheels, retry=retry):
            continue
        say(f"{extra} could not be installed, so {loss}. The rest works.")
        say("To try again: python packaging/launch.py setup")


def has_screen():
    if sys.platform in ("win32", "darwin"):
        return "SSH_CONNECTION" not in os.environ
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))


def run(module, *arguments):
    return subprocess.call([str(PYTHON), "-m", module, *arguments], cwd=ROOT)


def optimize_without_screen(logs):
    say("There is no screen, so the pattern is printed and drawn instead.")
    (ROOT / "build").mkdir(exist_ok=True)
    for log in map(Path, logs or [SAMPLE_LOG]):
        picture = ROOT / "build" / f"{log.name.split('.')[0]}.png"
        code = run("flo_core.cli", "optimize", str(log), "--picture", str(picture))
        if code:
            return code
        print(f"The picture is in {picture}", flush=True)
    return 0


def main(words):
    if words[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    is_test, is_setup = words[:1] == ["test"], words[:1] == ["setup"]
    advice = system_libraries.provide(window=is_test or has_screen(), tests=is_test)
    try:
        set_up(is_test, retry=is_test or is_setup, may_change_python=is_setup)
    finally:
        if advice:  # Last, so that pip's output does not bury it.
            say(advice)
    if is_setup:
        return 0
    if is_test:
        return run("pytest", *ON_EVERY_CORE, *words[1:])
    files = [word if word.startswith("-") else os.path.abspath(word) for word in words]
    return run("app", *files) if has_screen() else optimize_without_screen(files)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        say("Interrupted. The next start goes on from here.")
        sys.exit(130)

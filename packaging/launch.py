"""Set up FLO Workbench in .venv/ and start it.

    python packaging/launch.py [FILE...]      open the workbench
    python packaging/launch.py test [ARG...]  run the tests; ARGs go to pytest
    python packaging/launch.py test --quick   leave out the slow tests
    python packaging/launch.py setup          only set up, trying failed extras again

FLO_WITHOUT=torch,gurobi,dask leaves out the optional parts that it names.
"""

# Only the standard library, and only syntax that Python 3.8 reads: an old Python
# must get far enough to look for a newer one.
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import system_libraries

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSIONS = ROOT / "packaging" / "versions.txt"
STEPS = VENV / "launcher-steps.json"
SAMPLE_LOG = ROOT / "sample_logs" / "synthetic-pine-320-7.json.gz"

PYTHONS = ("3.13", "3.12", "3.11")
# Tests start processes of their own, so more than four at once gain little.
ON_EVERY_CORE = ("--numprocesses=logical", "--maxprocesses=4")
EXTRAS = {
    "dask": "work cannot be sent to other computers",
    "gurobi": "ideal patterns are solved without Gurobi",
    "torch": "networks cannot be trained or used",
}


def say(message):
    print(message, file=sys.stderr, flush=True)


def newer_python():
    """The command of an installed Python that is new enough, or None."""
    for version in PYTHONS:
        command = ["py", f"-{version}"] if os.name == "nt" else [f"python{version}"]
        if shutil.which(command[0]):
            probe = subprocess.run([*command, "--version"], capture_output=True)
            if probe.returncode == 0:
                return command
    return None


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


def prepare_environment():
    """Make .venv/, unless a whole one that was made in this place is there."""
    steps = Steps(STEPS)
    if steps.get("environment") == str(VENV) and PYTHON.exists():
        return steps
    say(f"Making the environment in {VENV}")
    # One of ours that has moved, or lost its Python, cannot be mended.
    clear = ["--clear"] if steps.get("environment") else []
    forget_half_installed(VENV)
    if subprocess.call([sys.executable, "-m", "venv", *clear, str(VENV)]):
        sys.exit("The environment could not be made; the cause is printed above.")
    steps = Steps(STEPS)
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


def set_up(with_tests, retry):
    """Install whatever is not installed yet. Each finished step is remembered."""
    import tomllib

    text = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    groups = project["optional-dependencies"]
    # The installed copy's record holds the version, which stands in this file.
    package = (ROOT / "flo_core" / "__init__.py").read_text(encoding="utf-8")
    required = [
        ("the libraries", project["dependencies"]),
        ("FLO Workbench", ["--no-deps", "--editable", "."], text + package),
    ]
    if with_tests:
        required.append(("the test tools", groups["dev"]))
    steps = prepare_environment()
    for step in required:
        if not install(steps, *step):
            sys.exit(
                f"Installing {step[0]} failed; the cause is printed above."
                " Run this command again to go on from here."
            )
    unwanted = os.environ.get("FLO_WITHOUT", "").replace(",", " ").lower().split()
    for extra, loss in EXTRAS.items():
        if extra in unwanted or install(steps, extra, groups[extra], retry=retry):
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
    if sys.version_info[:2] < tuple(map(int, PYTHONS[-1].split("."))):
        python = newer_python()
        if python is None:
            sys.exit(f"FLO Workbench needs Python {PYTHONS[-1]} or later.")
        return subprocess.call([*python, __file__, *words])

    is_test, is_setup = words[:1] == ["test"], words[:1] == ["setup"]
    advice = system_libraries.provide(window=is_test or has_screen(), tests=is_test)
    try:
        set_up(with_tests=is_test, retry=is_test or is_setup)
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

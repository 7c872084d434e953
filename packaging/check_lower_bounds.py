"""Run the quick tests with each library at the oldest version that we declare.

    python packaging/check_lower_bounds.py [ARG...]

ARGs go to pytest, in place of --quick. The environment is kept in build/lower-bounds/,
or in the folder that FLO_LOWER_BOUNDS names. It needs Python 3.11 or 3.12, since the
oldest libraries have no wheels for later ones. PyTorch is left out, for its size.
"""

import os
import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTRAS = ("dask", "gurobi", "dev")


def at_lower_bound(requirement):
    """``a>=1.2,<2; marker`` as ``a==1.2; marker``."""
    versions, semicolon, marker = requirement.partition(";")
    return re.sub(r">=([\w.]+).*", r"==\1", versions) + semicolon + marker


def oldest_requirements():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    declared = project["dependencies"] + [r for name in EXTRAS for r in extras[name]]
    return [at_lower_bound(requirement) for requirement in declared]


def main(arguments):
    if sys.version_info[:2] > (3, 12):
        return "Run this with Python 3.11 or 3.12."
    folder = Path(os.environ.get("FLO_LOWER_BOUNDS") or ROOT / "build" / "lower-bounds")
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    wheels = ["--only-binary=:all:", "--no-compile", *oldest_requirements()]
    for step in (wheels, ["--no-deps", "--editable", ROOT]):
        if subprocess.call([*pip, *step]):
            return "The oldest versions could not be installed; the cause is above."
    tests = [python, "-m", "pytest", *(arguments or ["--quick"])]
    return subprocess.call(tests, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

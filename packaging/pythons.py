"""Which Pythons can run FLO Workbench, and where to find one.

Like the launcher, this needs only the standard library of Python 3.8.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

# The versions for which every pinned library has a wheel, the best first. NOMAD has
# none for 3.15.
VERSIONS = ("3.14", "3.13", "3.12", "3.11", "3.15")
NEEDED = "a 64-bit CPython from 3.11 to 3.15, in its usual build (not free-threaded)"

_PROBE = """
import json, sys, sysconfig
from importlib.util import find_spec
print(json.dumps([
    "%d.%d" % sys.version_info[:2],
    sys.implementation.name == "cpython"
    and sys.maxsize > 2**32
    and sysconfig.get_platform() != "win-arm64"  # VTK has no wheel for it.
    and not sysconfig.get_config_var("Py_GIL_DISABLED"),
    find_spec("ensurepip") is not None,
]))
"""


class Python(NamedTuple):
    command: list
    version: str
    is_usual_build: bool
    makes_environments: bool  # Debian ships that part apart, as python3-venv.

    @property
    def is_suitable(self):
        return self.is_usual_build and self.version in VERSIONS


def probe(*command):
    """The Python that a command starts, or None if it starts none."""
    command = [str(word) for word in command]
    try:
        done = subprocess.run(
            [*command, "-I", "-c", _PROBE], capture_output=True, timeout=60
        )
        return Python(command, *json.loads(done.stdout))
    except (OSError, ValueError, TypeError, subprocess.TimeoutExpired):
        return None


def _commands():
    # Not an environment's own Python, since that environment may be about to go.
    yield [getattr(sys, "_base_executable", sys.executable)]
    pyenv = Path(os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv"))
    for version in VERSIONS:
        yield ["py", f"-{version}"] if os.name == "nt" else [f"python{version}"]
        for path in sorted(pyenv.glob(f"versions/{version}.*/bin/python")):
            yield [path]
    yield ["python3"]
    yield ["python"]


def choose():
    """The running Python if it will do, else the best one installed, else None."""
    lacks_a_part = None
    for command in _commands():
        python = probe(*command)
        if python is not None and python.is_suitable:
            if python.makes_environments:
                return python
            lacks_a_part = lacks_a_part or python
    return lacks_a_part  # Its own error says what to install.

"""Build the wheel, see that it is complete, and run it from another folder.

Run it with the Python of .venv/, whose libraries the installed copy borrows.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Each folder of the checkout that ships, and its place in the wheel.
FOLDERS = {
    "app": "app",
    "docs": "flo_core/docs",
    "flo_core": "flo_core",
    "resources": "flo_core/resources",
    "sample_logs": "flo_core/sample_logs",
}
SAMPLE_LOG = "flo_core/sample_logs/synthetic-pine-185-2.json.gz"


def copy_source(source):
    """Copy what a clone holds, and return the names that the wheel should hold."""
    names = set()
    for folder, place in FOLDERS.items():
        ignore = shutil.ignore_patterns("__pycache__", ".*")
        copy = shutil.copytree(ROOT / folder, source / folder, ignore=ignore)
        files = (path for path in copy.rglob("*") if path.is_file())
        names |= {f"{place}/{path.relative_to(copy).as_posix()}" for path in files}
    for name in ("pyproject.toml", "setup.py", "README.md"):
        shutil.copy(ROOT / name, source)
    return names


def content_faults(wheel, wanted):
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    faults = [f"the wheel lacks {name}" for name in sorted(wanted - held)]
    return faults + [f"the wheel has a stray {name}" for name in sorted(held - wanted)]


def run_installed(site, *arguments):
    """Run Python with `site` and the libraries. -S keeps the checkout off its path."""
    paths = [str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    return subprocess.run(
        [sys.executable, "-S", *map(str, arguments)],
        cwd=site.parent,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        stdout=subprocess.PIPE,
        check=True,
    ).stdout


def main(folder):
    wanted = copy_source(folder / "source")
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    build = [*pip, "wheel", "--no-deps", "--wheel-dir", folder, folder / "source"]
    subprocess.run(build, check=True)
    (wheel,) = folder.glob("*.whl")
    if faults := content_faults(wheel, wanted):
        sys.exit("\n".join([*faults, "See setup.py and pyproject.toml."]))

    site = folder / "site"
    subprocess.run([*pip, "install", "--no-deps", "--target", site, wheel], check=True)
    run_installed(site, "-c", "from app.main import main")
    manual = "from app.shell.manual import page_of; assert page_of('tutorial').exists()"
    run_installed(site, "-c", manual)
    (flo,) = (path for path in site.glob("*/flo*") if path.name in ("flo", "flo.exe"))
    run_installed(site, flo, "import", site / SAMPLE_LOG)
    # An ideal pattern needs a bundled setup and kernels, but only a few of those.
    result = json.loads(run_installed(site, flo, "icpp", "--diameter", 250, "--json"))
    if not result["boards"]:
        sys.exit("The installed copy found no ideal pattern.")
    if not any(site.rglob("*.nbc")):
        sys.exit("The installed copy did not keep its compiled kernels.")
    print(f"{wheel.name} holds all {len(wanted)} files, and runs.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))

"""What Qt, VTK and the tests need from Linux. Windows and macOS have it all."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_INSTALLERS = (
    "apt-get install -y --no-install-recommends",
    "dnf install -y",
    "pacman -S --needed --noconfirm",
)
# Each need, and the packages that meet it under each of the installers above.
_WINDOW = {
    "libGL.so.1": ("libgl1", "mesa-libGL", "libglvnd"),
    "libEGL.so.1": ("libegl1", "mesa-libEGL", "libglvnd"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libxkbcommon-x11.so.0": (
        "libxkbcommon-x11-0",
        "libxkbcommon-x11",
        "libxkbcommon-x11",
    ),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": (
        "libxcb-render-util0",
        "xcb-util-renderutil",
        "xcb-util-renderutil",
    ),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-xinerama.so.0": ("libxcb-xinerama0", "libxcb", "libxcb"),
    "fonts": ("fonts-dejavu-core", "dejavu-sans-fonts", "ttf-dejavu"),
}
# The tests draw on a virtual screen, with OpenGL in software.
_TESTS = {
    "Xvfb": ("xvfb xauth", "xorg-x11-server-Xvfb", "xorg-server-xvfb"),
    "libGLX_mesa.so.0": (
        "libglx-mesa0 libgl1-mesa-dri",
        "mesa-libGL mesa-dri-drivers",
        "mesa",
    ),
}
# Debian and Ubuntu ship Python without the part that puts pip in an environment.
_VENV = {"ensurepip": (f"python3.{sys.version_info[1]}-venv", "python3", "python")}


def _is_present(need):
    if need == "ensurepip":
        return find_spec(need) is not None
    if need == "fonts":
        return any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    if ".so" not in need:
        return shutil.which(need) is not None
    try:
        ctypes.CDLL(need)
    except OSError:
        return False
    return True


def missing(window, tests):
    """The needs that this system does not meet, each with its packages."""
    if not sys.platform.startswith("linux"):
        return {}
    needs = {**_VENV, **(_WINDOW if window else {}), **(_TESTS if tests else {})}
    return {need: names for need, names in needs.items() if not _is_present(need)}


def install_command(needs):
    """The words of the command that meets `needs`, or None on an unknown system."""
    for index, installer in enumerate(map(str.split, _INSTALLERS)):
        if shutil.which(installer[0]):
            packages = {p for names in needs.values() for p in names[index].split()}
            return installer + sorted(packages)
    return None


def _as_root():
    """The words that run a command as root without a password, or None."""
    if os.geteuid() == 0:
        return []
    probe = ["sudo", "-n", "true"]
    if shutil.which("sudo") and not subprocess.call(probe, stderr=subprocess.DEVNULL):
        return ["sudo", "-n"]
    return None


def provide(window, tests):
    """Install what is missing, where allowed. Returns what is left to do, if any."""
    needs = missing(window, tests)
    if not needs:
        return ""
    command = install_command(needs)
    if command is None:
        return f"Install these with your package manager: {', '.join(needs)}"
    root = _as_root()
    if root is not None:
        print("Installing system libraries", file=sys.stderr, flush=True)
        root += ["env", "DEBIAN_FRONTEND=noninteractive"]
        if command[0] == "apt-get":
            subprocess.call([*root, "apt-get", "update", "-qq"], stdout=sys.stderr)
        if subprocess.call(root + command, stdout=sys.stderr) == 0:
            return ""
    return f"System libraries are missing. Run:\n    sudo {shlex.join(command)}"

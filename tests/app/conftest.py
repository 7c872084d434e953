"""A real window on a real X server, and small logs and setups that keep it quick."""

import os
import shutil
import subprocess
import sys
import threading

import pytest

from app.document.project import Project
from app.document.session import HOME_VARIABLE
from flo_core.io.formats.log_file import write_log
from flo_core.support.processes.children import open_children
from flo_core.synthetic import generate_log
from tests.app.user import User, small_setup

# OpenGL in software is slow, so only tests with these in their names draw in 3D.
WITH_3D = ("test_scene", "test_inspect", "opengl", "3d", "closing", "a_curve")


@pytest.fixture(scope="session")
def display():
    """Starts an Xvfb of its own on a Linux machine that has no screen."""
    if sys.platform != "linux" or os.environ.get("DISPLAY"):
        yield
        return
    if shutil.which("Xvfb") is None:
        pytest.skip("there is no screen, and Xvfb is not installed")
    command = "Xvfb -displayfd 1 -screen 0 1400x900x24 -nolisten tcp -terminate"
    server = subprocess.Popen(
        command.split(), stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    )
    if not (number := server.stdout.readline().decode().strip()):
        pytest.skip("Xvfb did not start")
    # Xlib ends a process whose server goes first, so this one ends when we leave it.
    os.environ.update(DISPLAY=f":{number}", QT_QPA_PLATFORM="xcb")
    yield


@pytest.fixture(scope="session")
def qapp_args(display):
    probe = "from PySide6.QtWidgets import QApplication; QApplication([])"
    # Qt aborts the process if a system library is missing, so a child tries first. It
    # must not be the server's only client, or the server would end with it.
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    if subprocess.run(
        [sys.executable, "-c", probe], env=environment, capture_output=True
    ).returncode:
        pytest.skip("Qt cannot start here")
    return ["flo-workbench"]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Keeps settings and recovery files away from the user's own."""
    monkeypatch.setenv(HOME_VARIABLE, str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def log_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    for number, diameter in enumerate((205, 230, 260), 1):
        write_log(
            generate_log(number, diameter, 2000, "pine", 36),
            folder / f"log-{number}.json.gz",
        )
    return folder


@pytest.fixture
def new_user(qtbot, tmp_path, request):
    """Opens windows, and afterwards requires that they left no thread or process."""
    from app.shell.window import MainWindow

    threads = set(threading.enumerate())
    processes = open_children()
    windows = []

    def open_window(start=True):
        window = MainWindow()
        windows.append(window)
        window.menus.work_ahead.setChecked(False)  # Its own tests switch it on.
        if not any(name in request.node.nodeid for name in WITH_3D):
            window.inspect.scene.view.hide()
            window.inspect.scene.view.start = lambda: None
        window.bench.files.folder = str(tmp_path)
        window.document.open(Project.starting_with(small_setup()), None)
        window.resize(1366, 768)
        window.show()
        qtbot.waitExposed(window)
        if start:
            window.warm_up()
        return User(window)

    yield open_window
    for window in windows:
        window.close_without_asking()
        window.deleteLater()
    assert set(threading.enumerate()) <= threads
    assert open_children() <= processes

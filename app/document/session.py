"""The folder of a running window: its imported logs, and what a crash would leave."""

import os
import shutil
from pathlib import Path

from platformdirs import user_data_path
from PySide6.QtCore import QLockFile

from app.document.project import Project, new_key
from app.document.project_table import project_from_table, project_to_table
from flo_core.io.files import read_json, write_json
from flo_core.support.errors import located
from flo_core.support.monitor import Monitor
from flo_core.support.writing import make_folder

HOME_VARIABLE = "FLO_WORKBENCH_HOME"


def home_folder() -> Path:
    """Where settings and recovery files are kept."""
    named = os.environ.get(HOME_VARIABLE)
    return Path(named).absolute() if named else user_data_path("flo-workbench", False)


class Session:
    """A folder that is locked for as long as its window lives."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.recovery_file = folder / "recovery.json"
        self._lock = QLockFile(str(folder / "lock"))
        self._lock.setStaleLockTime(0)  # Only the death of its owner frees a lock.

    @classmethod
    def begin(cls) -> "Session":
        session = cls(home_folder() / "sessions" / new_key())
        make_folder(session.folder)
        session._lock.tryLock(0)
        return session

    @classmethod
    def abandoned(cls) -> "Session | None":
        """The latest session that ended with unsaved work, now locked by us."""
        folders = (
            path for path in (home_folder() / "sessions").glob("*") if path.is_dir()
        )
        for folder in sorted(folders, key=os.path.getmtime, reverse=True):
            session = cls(folder)
            if not (folder / "unreadable.json").exists() and session._lock.tryLock(0):
                if session.recovery_file.exists():
                    return session
                session.end()
        return None

    def postpone(self) -> None:
        """Leave it to be offered again at the next start."""
        self._lock.unlock()

    def set_aside(self) -> None:
        """Keep the files, but never offer them again."""
        self.recovery_file.replace(self.folder / "unreadable.json")
        self._lock.unlock()

    def end(self) -> None:
        self._lock.unlock()
        shutil.rmtree(self.folder, ignore_errors=True)


def write_recovery(project: Project | None, file: Path, _monitor: Monitor) -> None:
    """Keep unsaved work, or with None say that there is none. No log is copied."""
    if project is None:
        file.unlink(missing_ok=True)
    else:
        write_json(file, project_to_table(project))


def read_recovery(file: Path, _monitor: Monitor) -> Project:
    table = read_json(file)
    with located(str(file)):
        return project_from_table(table)

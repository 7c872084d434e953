"""The project format, ``.floproj``: a ZIP of ``project.json``, logs and weights.

A project carries its logs, so it opens whole on a computer that has never seen them.
"""

import json
import os
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from app.document.project import LogEntry, Project, new_key
from app.document.project_table import project_from_table, project_to_table
from flo_core.io.files import parse_json
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_FILE_BYTES
from flo_core.support.monitor import Abandoned, Monitor
from flo_core.support.writing import make_folder, replacing, writing

SUFFIX = ".floproj"

_INDEX = "project.json"
_GZIP_MAGIC = b"\x1f\x8b"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError)


def _content(path: str, named: str) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        cause = f"cannot be read ({error.strerror}), so the project is not saved"
        raise InputError(
            f"{cause}; put it back or remove it from the project", named
        ) from None


def _saved_content(path: Path, key: str) -> bytes | None:
    """A log as an earlier save of the project holds it."""
    unreadable = (*_DAMAGE, OSError, InputError, KeyError, TypeError)
    with suppress(*unreadable), zipfile.ZipFile(path) as archive:
        for row in parse_json(_member(archive, _INDEX))["logs"]:
            if row["key"] == key:
                return _member(archive, row["path"])
    return None


def _log_content(entry: LogEntry, project_path: Path) -> bytes:
    file = entry.file()
    if not os.path.exists(file) and (saved := _saved_content(project_path, entry.key)):
        return saved
    return _content(file, entry.path)


def _add_file(archive: zipfile.ZipFile, content: bytes, name: str) -> str:
    """Put a file into the archive, and give its name there."""
    is_packed = content.startswith(_GZIP_MAGIC)
    if is_packed:
        name += ".gz"
    archive.writestr(name, content, zipfile.ZIP_STORED if is_packed else None)
    return name


def write_project(project: Project, path: Path, monitor: Monitor) -> bool:
    """Write a project atomically. False, with the old file kept, if cancelled."""
    try:
        with (
            replacing(path) as scratch,
            zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            logs = []
            for number, entry in enumerate(project.logs, 1):
                if monitor.is_cancelled:
                    raise Abandoned
                monitor.progress("Copying logs", number / len(project.logs))
                content = _log_content(entry, path)
                name = _add_file(archive, content, f"logs/{number}.json")
                logs.append(replace(entry, path=name, copy=""))
            if weights := project.weights:
                weights = _add_file(archive, _content(weights, weights), "weights")
            table = project_to_table(
                replace(project, logs=tuple(logs), weights=weights)
            )
            archive.writestr(_INDEX, json.dumps(table, allow_nan=False))
    except Abandoned:
        return False
    return True


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.NameToInfo:
        raise InputError("is missing from the project", name)
    if archive.getinfo(name).file_size > MAX_FILE_BYTES:
        raise InputError(
            f"holds more than the limit of {MAX_FILE_BYTES // 2**20} MB", name
        )
    return archive.read(name)


def read_project(path: Path, folder: Path, monitor: Monitor) -> Project:
    """Read a project, with its logs and weights copied into `folder`."""

    def extracted(name: str) -> str:
        # Its own name is never used as a path, so it cannot lead out of `folder`.
        target = folder / new_key()
        content = _member(archive, name)
        with writing(folder):
            target.write_bytes(content)
        return str(target)

    make_folder(folder)
    with located(str(path)):
        try:
            with zipfile.ZipFile(path) as archive:
                project = project_from_table(parse_json(_member(archive, _INDEX)))
                logs = []
                for number, entry in enumerate(project.logs, 1):
                    monitor.progress("Reading logs", number / len(project.logs))
                    logs.append(replace(entry, path=extracted(entry.path), copy=""))
                weights = project.weights and extracted(project.weights)
        except _DAMAGE as error:
            raise InputError(f"is not a readable project ({error})") from None
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}") from None
    return replace(project, logs=tuple(logs), weights=weights)

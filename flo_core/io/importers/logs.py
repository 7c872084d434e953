"""Logs from any supported file: log files, InfoLog TIFF, laser scans and tables."""

import re
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from flo_core.io.files import content_digest, data_digest, read_bytes
from flo_core.io.foreign_files import LOGS_READ, refuse_foreign
from flo_core.io.formats.log_file import log_from_bytes
from flo_core.io.importers import infolog, mesh_files, point_files
from flo_core.io.importers.log_table import LOGS, TabledLog
from flo_core.io.importers.options import ImportOptions, finished_shape
from flo_core.io.importers.point_columns import chosen_axes
from flo_core.io.plausibility import log_warnings
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.reading.cells import decode_table
from flo_core.io.tables.reading.columns import VAGUE
from flo_core.io.tables.reading.reader import Pasted, examine_table, read_table
from flo_core.model.log import Log
from flo_core.support.errors import InputError, located
from flo_core.support.notes import Note
from flo_core.support.writing import PathLike

_HEAD_LETTERS = 16_384
_LOG_FILES = "Log files"
_INFOLOG = "Microtec InfoLog"
_TABLES = "Tables of logs or points"
# The endings of the files that hold logs, each of which may be followed by ``.gz``.
KINDS = {
    _LOG_FILES: (".json",),
    _INFOLOG: (".tif", ".tiff"),
    "Laser scans": (*mesh_files.MESH_SUFFIXES, ".xyz", ".pts", ".asc"),
    _TABLES: (".csv", ".tsv", ".xlsx", ".xlsm", ".txt"),
}
# Programs give tables these endings too. In a folder, such files are passed over.
_OTHER_TABLES = (".xls", ".tab", ".dat")


def _plain_name(path: PathLike) -> Path:
    name = Path(path).name
    return Path(name[:-3] if name.lower().endswith(".gz") else name)


def _kind(path: PathLike) -> str | None:
    suffix = _plain_name(path).suffix.lower()
    return next((kind for kind, endings in KINDS.items() if suffix in endings), None)


def is_importable(path: PathLike) -> bool:
    """Whether a file's name is that of a kind that holds logs."""
    return _kind(path) is not None


def _is_json(content: bytes) -> bool:
    """Whether a file starts with a brace, in any encoding."""
    return content[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def _scanned_shape(
    content: bytes, name: Path, options: ImportOptions
) -> tuple[Log, list[str]]:
    from flo_core.io.importers.scan_surface import (
        scan_to_log,  # SciPy is slow to import.
    )

    if name.suffix.lower() in mesh_files.MESH_SUFFIXES:
        points = mesh_files.mesh_points(content, name.suffix.lower())
        unit, question = mesh_files.mesh_unit(content), None
    else:
        points, unit, _, question = point_files.read_points(content, options.axes)
    try:
        log, warnings = scan_to_log(points, name.stem, options.unit or unit)
    except InputError as error:
        if _kind(name) != _TABLES:
            raise
        raise InputError(
            f"{error.cause}. If it is a table of logs, no column is headed 'small end"
            " diameter' and 'length'; say which they are with --column"
        ) from None
    if question:
        warnings.insert(0, Note(question.wording([], "--"), "question", "warning"))
    return finished_shape(log, options), warnings


def _log_in_file(
    content: bytes, path: str, options: ImportOptions
) -> tuple[Log, list[str]]:
    name = _plain_name(path)
    kind = _kind(path)
    refuse_foreign(content, str(name))
    if content.startswith(infolog.MAGIC) or kind == _INFOLOG:
        log, warnings = infolog.infolog_to_log(content, name.stem)
    elif (
        kind is None
        and name.suffix.lower() not in _OTHER_TABLES
        and not _is_json(content)
    ):
        raise InputError(f"is of no known kind; {LOGS_READ}")
    elif kind == _LOG_FILES or _is_json(content):
        log, warnings = log_from_bytes(content, name.stem), []
    else:
        return _scanned_shape(content, name, options)
    if replace(options, seed=0) != ImportOptions():
        warnings.append(
            "The log is used as it is: bark, knots, species and unit are settings for"
            " laser scans and tables."
        )
    return log, warnings


@dataclass(frozen=True)
class LogSource:
    """One log that has not been built yet: a file, or a row of a table.

    Sources are small, so a whole yard of them can be listed and sent to workers.
    `count` is how many logs it stands for, as a row of a yard may. That may be none.
    """

    path: str
    options: ImportOptions
    row: TabledLog | None = None
    content: bytes | None = None
    fault: InputError | None = None
    count: int = 1

    @property
    def name(self) -> str:
        """What the log is called, as far as is known without loading it."""
        return self.row.id if self.row else _plain_name(self.path).stem

    @property
    def place(self) -> tuple[str, ...]:
        """Where it is, for messages."""
        return (self.path, f"row {self.row.row}") if self.row else (self.path,)

    def placed(self, message: str) -> str:
        """A message about this log, with its place in front."""
        return ": ".join((*self.place, message))

    def fingerprint(self) -> str:
        """A digest that changes with the log, but not when its file or row moves."""
        if self.row:
            identity: object = astuple(replace(self.row, row=0))[:-1]  # but its count
        else:
            identity = (Path(self.path).name, content_digest(self.path))
        options = self.options
        shaping = (
            options.bark,
            options.knots,
            options.species,
            options.seed,
            options.unit,
            *(options.axes or ()),
        )
        return data_digest([identity, shaping])[:24]

    def packed(self) -> "LogSource":
        """A source that loads, or says why not, on a computer without the file."""
        if self.row or self.fault or self.content is not None:
            return self
        try:
            return replace(self, content=read_bytes(self.path))
        except InputError as error:
            return replace(self, fault=error)

    def load(self) -> tuple[Log, list[str]]:
        """The log, and warnings. Those about a row came when its table was read."""
        packed = self.packed()
        if packed.fault:
            raise packed.fault
        with located(*self.place):
            if self.row:
                return self.row.build(self.options), []
            log, warnings = _log_in_file(packed.content or b"", self.path, self.options)
        return log, [*warnings, *log_warnings(log)]


def _has_log_headings(content: bytes) -> bool:
    """Whether text names a log's diameter or length, whatever else it holds."""
    head = "\n".join(decode_table(content)[0][:_HEAD_LETTERS].splitlines()[:60])
    try:
        table = examine_table(LOGS, Pasted(head), TableChoices())
    except InputError:
        return False
    sizes = [found for found in table.found.values() if found.column.required]
    is_in_comment = "".join(table.headings).startswith(("#", "//"))
    return len(sizes) == 2 or (
        not is_in_comment
        and any(f.rank < VAGUE for f in sizes)
        and len(table.headings) > 2
    )


def is_log_table(path: PathLike) -> bool:
    """Whether a file is a table with a row for each log, as opposed to one log."""
    if _kind(path) != _TABLES and _plain_name(path).suffix.lower() not in _OTHER_TABLES:
        return False
    content = read_bytes(path)
    with located(str(path)):
        refuse_foreign(content, str(path))
        if _kind(path) is None and _is_json(content):
            return False
        return not point_files.holds_points(content) or _has_log_headings(content)


def _is_text_scan(path: PathLike) -> bool:
    """Whether a file's name is that of a list of points, or could be."""
    suffix = _plain_name(path).suffix.lower()
    return suffix in (".xyz", ".pts", ".asc", ".csv", ".tsv", ".txt", *_OTHER_TABLES)


def has_doubtful_points(path: PathLike) -> bool:
    """Whether a file lists points, and leaves open which columns are x, y and z."""
    if not _is_text_scan(path) or is_log_table(path):
        return False
    content = read_bytes(path)
    is_wide = any(len(cells) > 3 for _, cells in point_files.first_rows(content)[:1])
    return is_wide and point_files.read_points(content).question is not None


def log_sources(
    path: PathLike, options: ImportOptions | None = None
) -> tuple[list[LogSource], list[str]]:
    """The logs of a file, not built yet, and warnings about a table's rows."""
    options = options or ImportOptions()
    choices = options.table_by_file.get(str(path), options.table)
    source = LogSource(str(path), options.for_building())
    with located(str(path)):
        axes = chosen_axes(choices)
    if axes and _is_text_scan(path):
        return [replace(source, options=replace(source.options, axes=axes))], []
    is_said_to_be_table = bool(choices.columns) and _kind(path) == _TABLES
    if not is_said_to_be_table and not is_log_table(path):
        return [source], []
    table = read_table(LOGS, path, choices, options.explain)
    warnings = list(table.warnings)
    if options.unit:
        warnings.append("The unit is for laser scans; a table's are in its headings.")
    return [replace(source, row=r, count=r.count) for r in table.records], warnings


def _natural_order(path: Path) -> tuple[str, str]:
    """log-2 before log-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.name), path.name


def files_in(folder: PathLike) -> tuple[list[Path], list[str]]:
    """A folder's files that may hold logs, by name, and a warning about the rest."""
    try:
        entries = sorted(Path(folder).iterdir(), key=_natural_order)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(folder)) from None
    # Excel keeps a ~$ file beside each open workbook.
    visible = [p for p in entries if not p.name.startswith((".", "~$"))]
    files = [p for p in visible if is_importable(p) and not p.is_dir()]
    others = sorted({p.name for p in visible} - {p.name for p in files})
    if not files:
        raise InputError("the folder holds no logs", str(folder))
    listed = ", ".join(others[:5])
    if len(others) > 5:
        listed += f" and {len(others) - 5} more"
    return files, [f"Passed over, since they are not logs: {listed}."] if others else []


def gather_sources(
    paths: Sequence[PathLike], options: ImportOptions | None = None
) -> tuple[list[LogSource], list[str]]:
    """The logs of files and folders, and warnings that each name their file.

    A table that cannot be read, among other files, becomes a source that says why
    when it is loaded: one bad file must not stop a yard.
    """
    options = options or ImportOptions()
    files: list[Path] = []
    warnings: list[str] = []
    for path in map(Path, paths):
        if not path.exists():
            raise InputError("there is no such file or folder", str(path))
        found, remarks = files_in(path) if path.is_dir() else ([path], [])
        files += found
        warnings += (f"{path}: {remark}" for remark in remarks)
    sources = []
    for path in dict.fromkeys(files):
        try:
            own, remarks = log_sources(path, options)
        except InputError as error:
            if len(files) == 1:
                raise
            own, remarks = (
                [LogSource(str(path), options.for_building(), fault=error)],
                [],
            )
        sources += own
        warnings += (f"{path}: {remark}" for remark in remarks)
    return sources, warnings

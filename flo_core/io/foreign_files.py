"""Files that people bring but that are not read, named for what they are."""

import re
from pathlib import Path

from flo_core.support.errors import InputError

TABLES_READ = "tables are read from CSV, TSV and XLSX"
LOGS_READ = (
    "logs are read from log files (JSON), InfoLog TIFF, scans in STL, PLY, OBJ or"
    " x, y, z text, and tables in CSV, TSV and XLSX"
)
_HARVESTER = "a harvester's StanForD file"
_HEAD_BYTES = 2048

# What a file is, by a pattern for its first bytes.
_BY_START = {
    rb"LASF": "a LAS or LAZ point cloud",
    rb"ASTM-E57": "an E57 point cloud",
    rb"# \.PCD|VERSION [.\d]+\s+FIELDS": "a PCD point cloud",
    rb"[CN]?OFF\s+[\d#]": "an OFF mesh",
    rb"glTF": "a glTF mesh",
    rb"ISO-10303": "a STEP model",
    rb"%PDF": "a PDF document",
    rb"\{\\rtf": "an RTF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb".{128}DICM": "a DICOM image",
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel or Word file",
    rb"PK.{28}mimetypeapplication/vnd\.oasis": "an OpenDocument file",
    rb"7z\xbc\xaf|Rar!": "a compressed archive",
    rb"SQLite format|.{4}Standard (?:Jet|ACE) DB": "a database",
    rb"\W*<.*(?:skogforsk|[Ss]tan[Ff]or[Dd]|HarvestedProduction)": _HARVESTER,
    rb"1 [12] ?\s*[A-Za-z]{3}\s*~": _HARVESTER,
    rb"\W*<(?i:!doctype html|html|table)": "a web page",
    rb"\W*<\?xml": "an XML file",
}
_BY_ENDING = {
    ".ptx": "a PTX point cloud",
    ".pcd": "a PCD point cloud",
    ".off": "an OFF mesh",
    ".dxf": "a CAD drawing",
    ".dwg": "a CAD drawing",
    ".3mf": "a 3MF mesh",
    ".docx": "a Word document",
    ".xlsb": "a binary Excel workbook",
    ".numbers": "a Numbers spreadsheet",
    ".zip": "a compressed archive",
    ".hpr": _HARVESTER,
    ".pri": _HARVESTER,
    ".prd": _HARVESTER,
    ".stm": _HARVESTER,
}


def refuse_foreign(content: bytes, name: str, what_is_read: str = LOGS_READ) -> None:
    """Raise `InputError` for a file of a known kind that is not read."""
    head = content[:_HEAD_BYTES]
    kinds = (kind for start, kind in _BY_START.items() if re.match(start, head, re.S))
    kind = next(kinds, None) or _BY_ENDING.get(Path(name).suffix.lower())
    if kind:
        raise InputError(f"is {kind}, which is not read; {what_is_read}")

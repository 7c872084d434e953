"""Bytes and text from disk and back: the one place that opens users' files."""

import codecs
import gzip
import hashlib
import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from typing import Any

from flo_core.support.checks import check_file_size
from flo_core.support.errors import InputError, located
from flo_core.support.limits import MAX_FILE_BYTES
from flo_core.support.writing import PathLike, replacing

_GZIP_MAGIC = b"\x1f\x8b"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def reading(path: PathLike) -> Iterator[BufferedReader]:
    """An open file, whose failures are raised as `InputError`."""
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", str(path)) from None


def read_bytes(path: PathLike) -> bytes:
    """A file's content, decompressed if it is gzip, whatever its name."""
    with reading(path) as file:
        is_gzip = file.peek(2)[:2] == _GZIP_MAGIC
        try:
            stream = gzip.GzipFile(fileobj=file) if is_gzip else file
            content = stream.read(MAX_FILE_BYTES + 1)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            cause = f"the compressed file is damaged or cut short ({error})"
            raise InputError(cause, str(path)) from None
    check_file_size(len(content), str(path))
    return content


def decode(content: bytes) -> str:
    """Text in the encoding that it marks, else UTF-8."""
    marked = (name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark))
    encoding = next(marked, "utf-8")
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = f"is not {encoding.upper()} text; save the file as UTF-8"
        raise InputError(cause, f"line {line}") from None


def content_digest(path: PathLike) -> str:
    """A digest of a file's bytes as they are stored."""
    with reading(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def data_digest(data: Any) -> str:
    """A digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _filled_text(content: bytes) -> str:
    text = decode(content)
    if not text.strip():
        raise InputError("the file is empty")
    return text


def read_text(path: PathLike) -> str:
    """A file's text, which must not be empty."""
    content = read_bytes(path)
    with located(str(path)):
        return _filled_text(content)


def parse_json(content: bytes) -> Any:
    """The data in a JSON file's content."""
    text = _filled_text(content)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"is not valid JSON: {error.msg}", place) from None
    except (RecursionError, ValueError) as error:
        raise InputError(f"is not usable JSON: {error}") from None


def read_json(path: PathLike) -> Any:
    """A JSON file's content."""
    content = read_bytes(path)
    with located(str(path)):
        return parse_json(content)


def write_bytes(path: PathLike, content: bytes) -> None:
    """Write atomically, compressed if the name ends in ``.gz``."""
    if str(path).lower().endswith(".gz"):
        content = gzip.compress(content, compresslevel=6, mtime=0)
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def write_json(path: PathLike, content: Any, indent: int | None = None) -> None:
    """Write JSON atomically, compressed if the name ends in ``.gz``."""
    separators = (",", ":") if indent is None else None
    text = json.dumps(content, indent=indent, separators=separators, allow_nan=False)
    write_bytes(path, text.encode() + b"\n")

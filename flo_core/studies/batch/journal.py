"""A batch's record, ``batch.jsonl``: its settings, then a line for each log sawn.

A line reaches the disk before its log counts as done, and a line that was cut short is
dropped. So a batch that is killed at any moment neither loses nor repeats a result.

The first line has ``"format": "flo-batch"``, `version`, `setup`, `options`, and whether
the setup was `bundled`. Each further line has a log's `key`, `id`, `species`,
`small_end_diameter`, `large_end_diameter`, `length`, `volume`, the outlines of its
`ends`, `warnings`, and its `result` in the result format, without the setup.
"""

import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from flo_core.io.files import parse_json, reading, write_bytes
from flo_core.io.formats.result_file import result_from_table, result_to_table
from flo_core.model.setup.table import setup_from_table
from flo_core.reports.outlines import outlines_from_table
from flo_core.studies.batch.sawing import BatchLog
from flo_core.support.checks import check_number, check_table, check_text, check_texts
from flo_core.support.errors import located
from flo_core.support.records import check_format, check_keys, from_table
from flo_core.support.writing import PathLike, writing

FORMAT, VERSION = "flo-batch", 1


def _line(content: Any) -> bytes:
    return json.dumps(content, separators=(",", ":"), allow_nan=False).encode() + b"\n"


def _sawn_log(line: bytes) -> BatchLog:
    table = parse_json(line)
    log = from_table(BatchLog, table)
    for key in ("key", "id", "species"):
        check_text(table[key], key)
    for key in ("small_end_diameter", "large_end_diameter", "length", "volume"):
        check_number(table[key], key, 1e-30)
    check_texts(log.warnings, "warnings")
    ends = outlines_from_table(log.ends)
    with located("result"):
        return replace(log, ends=ends, result=result_from_table(table["result"]))


class Journal:
    """An open record. Only where each log's line starts is kept in memory."""

    def __init__(self, path: PathLike, most_logs: int | None = None) -> None:
        """Open an existing record. Raises `InputError` if a whole line is damaged.

        With `most_logs` only its start is read, for a quick look.
        """
        self.path = Path(path)
        self._starts: dict[str, int] = {}
        with reading(path) as file, located(str(path)):
            with located("line 1"):
                head = parse_json(file.readline())
                check_format(head, FORMAT, VERSION)
                parts = ("format", "version", "setup", "options")
                check_keys(head, (*parts, "bundled"), required=parts)
                self.setup = setup_from_table(head["setup"])
                check_table(head["options"], "options")
                self.options: Mapping[str, Any] = head["options"]
                # Whether the setup was a bundled one. None where a release did not say.
                self.is_bundled: bool | None = head.get("bundled")
            self._end = file.tell()
            for number, line in enumerate(islice(file, most_logs), 2):
                if not line.endswith(b"\n"):
                    break
                with located(f"line {number}"):
                    self._starts[_sawn_log(line).key] = self._end
                self._end += len(line)

    @classmethod
    def create(cls, path: PathLike, settings: Mapping[str, Any]) -> "Journal":
        """Start a record. `settings` holds the ``setup`` and ``options`` as data."""
        write_bytes(path, _line({"format": FORMAT, "version": VERSION, **settings}))
        return cls(path)

    @property
    def is_empty(self) -> bool:
        return not self._starts

    def __contains__(self, key: str) -> bool:
        return key in self._starts

    def __iter__(self) -> Iterator[BatchLog]:
        return map(self.read, self._starts)

    def read(self, key: str) -> BatchLog:
        with reading(self.path) as file:
            file.seek(self._starts[key])
            return _sawn_log(file.readline())

    def append(self, log: BatchLog) -> None:
        """Add a log, over whatever part of a line a killed run left."""
        line = _line({**vars(log), "result": result_to_table(log.result)})
        with writing(self.path), open(self.path, "rb+") as file:
            file.seek(self._end)
            file.truncate()
            file.write(line)
            file.flush()
            os.fsync(file.fileno())
        self._starts[log.key] = self._end
        self._end += len(line)

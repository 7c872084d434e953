"""Choosing and checking the files to write, before any work is done."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike, check_no_input, check_writable

_LONGEST_STEM = 50
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)


def check_outputs(
    outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None] = ()
) -> None:
    """Refuse an output that is an input or another output, or cannot be written.

    None stands for a file that was not asked for.
    """
    targets = [path for path in outputs if path]
    check_no_input(targets, inputs)
    seen = set()
    for path in targets:
        check_writable(path)
        if Path(path).resolve() in seen:
            raise InputError("is named for two outputs; give each its own", str(path))
        seen.add(Path(path).resolve())


def sheet_paths(names: Sequence[str], path: PathLike) -> list[Path]:
    """The files that tables of these names go to.

    A CSV file holds one table, so each after the first goes beside it: ``plan.csv``,
    then ``plan-orders.csv``.
    """
    target = Path(path)
    if target.suffix.lower() != ".csv":
        return [target]
    endings = (re.sub(r"\W+", "-", name.lower()) for name in names[1:])
    return [target, *(target.with_stem(f"{target.stem}-{end}") for end in endings)]


def safe_stem(name: str) -> str:
    """A name, such as a log's, as the start of a file's name on any system."""
    stem = re.sub(r"[^\w-]+", "_", name)[:_LONGEST_STEM].strip("_-") or "log"
    return f"{stem}_" if _WINDOWS_DEVICES.fullmatch(stem) else stem


def log_paths(
    names: Iterable[str], folder: PathLike, keep_existing: bool = False
) -> list[Path]:
    """A file of its own in `folder` for each log, even where case is ignored."""
    taken = set()
    if keep_existing and Path(folder).is_dir():
        taken = {path.name.casefold() for path in Path(folder).iterdir()}
    counts: dict[str, int] = {}
    paths = []
    for stem in map(safe_stem, names):
        file_name = f"{stem}.json.gz"
        while file_name.casefold() in taken:
            count = counts[stem.casefold()] = counts.get(stem.casefold(), 1) + 1
            file_name = f"{stem}.{count}.json.gz"
        taken.add(file_name.casefold())
        paths.append(Path(folder, file_name))
    return paths

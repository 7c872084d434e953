"""The bundled example of a sorted line: the files that a mill would bring."""

import shutil
from pathlib import Path
from typing import NamedTuple

from flo_core.support.bundled import bundled_path
from flo_core.support.errors import InputError
from flo_core.support.writing import PathLike, make_folder, replacing


class ExampleFiles(NamedTuple):
    setup: Path
    patterns: Path
    logs: Path
    prices: Path  # the setup's products, as a mill's price list has them
    test_logs: Path  # the logs of a test sawing
    tally: Path  # what a simulation of that sawing gave

    @classmethod
    def within(cls, folder: Path) -> "ExampleFiles":
        tables = ("patterns", "logs", "prices", "test-logs", "tally")
        return cls(folder / "setup.toml", *(folder / f"{name}.csv" for name in tables))


def example_files(folder: PathLike | None = None) -> ExampleFiles:
    """The files of a made-up sorted line, or their new copies in `folder`.

    No file is replaced, since someone may have made it their own.
    """
    bundled = ExampleFiles.within(
        bundled_path("resources") / "examples" / "sorted-line"
    )
    if folder is None:
        return bundled
    copies = ExampleFiles.within(Path(folder))
    for copy in copies:
        if copy.exists():
            raise InputError("it is there already; choose another folder", str(copy))
    make_folder(folder)
    for source, copy in zip(bundled, copies, strict=True):
        with replacing(copy) as scratch:
            shutil.copyfile(source, scratch)
    return copies

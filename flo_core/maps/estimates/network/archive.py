"""Named arrays and a JSON header in one ``.npz`` file, read without unpickling."""

import json
import zipfile
import zlib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from flo_core.support.checks import check_file_size
from flo_core.support.errors import InputError, located
from flo_core.support.records import check_format
from flo_core.support.writing import PathLike, replacing

Arrays = dict[str, np.ndarray]

_HEADER = "header.json"


def write_archive(
    path: PathLike, header: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
) -> None:
    """Write atomically. The same content gives the same bytes."""
    deflated = zipfile.ZIP_DEFLATED
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", deflated) as archive:
        with archive.open(_HEADER, "w") as file:
            file.write(json.dumps(header, indent=1, allow_nan=False).encode())
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as file:
                np.lib.format.write_array(file, array, allow_pickle=False)


def _read_array(archive: zipfile.ZipFile, name: str) -> np.ndarray:
    with archive.open(f"{name}.npy") as file:
        array = np.lib.format.read_array(file, allow_pickle=False)
    if array.dtype.kind not in "fu" or not np.isfinite(array).all():
        raise InputError("must hold finite numbers only", name)
    return array


def read_archive(
    path: PathLike, kind: str, newest: int, names: Collection[str] | None = None
) -> tuple[dict[str, Any], Arrays]:
    """The header of a file of format `kind`, and its arrays: all, or those named."""
    with located(str(path)):
        try:
            with zipfile.ZipFile(path) as archive:
                check_file_size(sum(item.file_size for item in archive.infolist()))
                header = json.loads(archive.read(_HEADER))
                check_format(header, kind, newest)
                if names is None:
                    names = [n[:-4] for n in archive.namelist() if n.endswith(".npy")]
                return header, {name: _read_array(archive, name) for name in names}
        except InputError:
            raise
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
        except (
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            KeyError,
            MemoryError,
            RuntimeError,
            ValueError,
        ):
            raise InputError(f"is not a {kind} file, or is damaged") from None

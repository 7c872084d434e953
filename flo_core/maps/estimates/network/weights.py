"""A trained network's file, and whether it still suits a setup. Needs no torch.

The file is a ZIP of NumPy arrays, one for each parameter, and ``header.json``:

format, version
    ``flo-weights`` and 1. The version also fixes the layers and the inputs.
setup
    The products, grades, errors and `trim_step` that it was trained for.
training
    `command`, `logs` (``synthetic`` or ``given``), `training_logs`, `validation_logs`,
    `steps`, `seed` and `validation_error`.

Weights are stale if the setup has a section that they were not trained for, or differs
in a section's prices, lengths, rules or gain, in ``[errors]`` or in `trim_step`.
"""

import importlib.util
import shlex
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from flo_core.maps.estimates.network.archive import Arrays, read_archive, write_archive
from flo_core.model.line import Line, SawingErrors
from flo_core.model.product import Section
from flo_core.model.setup import SearchSettings, Setup
from flo_core.model.setup.table import setup_from_table, setup_to_table
from flo_core.support.bundled import bundled_path
from flo_core.support.checks import check_table
from flo_core.support.errors import InputError, located
from flo_core.support.records import check_keys
from flo_core.support.writing import PathLike

# The version also stands for the network's layers and the meaning of its inputs.
FORMAT, VERSION = "flo-weights", 1


@dataclass(frozen=True, eq=False)
class Weights:
    """A trained network.

    Attributes
    ----------
    setup
        What it was trained for: see `valued_part`.
    training
        How: ``command``, ``training_logs``, ``validation_logs``, ``steps``, ``seed``
        and ``validation_error``.
    """

    setup: Setup
    arrays: Arrays
    training: Mapping[str, Any] = field(default_factory=dict)


def require_torch() -> None:
    """Require that torch is installed, without the seconds that importing it takes."""
    if importlib.util.find_spec("torch") is None:
        raise InputError(
            "the network needs PyTorch, which is not installed. Install FLO Workbench"
            " with its 'torch' extra, or run: python -m pip install torch"
        )


def bundled_weights() -> Path:
    """The weights for the bundled setup."""
    return bundled_path("resources") / "weights" / "thesis.npz"


def valued_part(setup: Setup) -> Setup:
    """All of a setup that a board's expected gain depends on, without an edger."""
    line, money = Line(), None
    if setup.money is not None:  # Sawdust, and so the kerfs, then count too.
        line = replace(
            setup.line, edger=False, re_edging=False, least_curve_radius=None
        )
        line = replace(line, mirrored=False, cant_height=None, notation=Line().notation)
        money = replace(setup.money, currency="", log_cost=0, yearly_volume=None)
    return Setup(
        tuple(replace(product, name="") for product in setup.products),
        {product.grade: setup.grades[product.grade] for product in setup.products},
        search=SearchSettings(trim_step=setup.search.trim_step),
        errors=setup.errors or SawingErrors(),
        line=line,
        money=money,
    )


def write_weights(weights: Weights, path: PathLike) -> None:
    header = {
        "format": FORMAT,
        "version": VERSION,
        "training": dict(weights.training),
        "setup": setup_to_table(weights.setup),
    }
    write_archive(path, header, weights.arrays)


def _read(path: PathLike | None, names: Collection[str] | None) -> Weights:
    path = bundled_weights() if path is None else path
    header, arrays = read_archive(path, FORMAT, VERSION, names)
    with located(str(path)):
        keys = ("format", "version", "training", "setup")
        check_keys(header, keys, required=keys)
        check_table(header["training"], "training")
        with located("setup"):
            setup = valued_part(setup_from_table(header["setup"]))
    return Weights(setup, arrays, header["training"])


def read_weights(path: PathLike | None = None) -> Weights:
    """Read a weights file, by default the bundled one."""
    return _read(path, names=None)


def _offers(setup: Setup, section: Section) -> set[tuple[Any, ...]]:
    """What a section sells as. Names and the order of rows do not matter."""
    return {
        (setup.grades[offer.product.grade], offer.length, round(offer.gain, 9))
        for offer in setup.offers[section]
    }


def _difference(trained: Setup, setup: Setup) -> str | None:
    for section in setup.sections:
        if section not in trained.products_by_section:
            return f"they were not trained for {section} boards"
        if _offers(setup, section) != _offers(trained, section):
            for product in setup.products_by_section[section]:
                grade = setup.grades[product.grade]
                if trained.grades.get(product.grade, grade) != grade:
                    return f"the rules of grade {product.grade} have changed"
            return f"the prices, lengths or grades of {section} boards have changed"
    if (setup.errors or SawingErrors()) != trained.errors:
        return "the sawing errors have changed"
    if setup.search.trim_step != trained.search.trim_step:
        return "the trim step has changed"
    return None


def stale_reason(setup: Setup, path: PathLike | None = None) -> str | None:
    """Why a weights file does not suit a setup; None if it does. Reads only its header.

    Raises
    ------
    InputError
        If the file is no weights file.
    """
    return _difference(_read(path, names=()).setup, setup)


def refuse_stale(setup: Setup, path: PathLike | None = None) -> None:
    """Raise `InputError`, with the command that renews them, for stale weights."""
    if reason := stale_reason(setup, path):
        start = "bundled" if path is None else shlex.quote(str(path))
        raise InputError(
            f"stale for this setup: {reason}. With the setup's file as SETUP, run"
            f" `flo train new.npz --setup SETUP --from {start}`, and then give"
            " `--weights new.npz`",
            "the bundled weights" if path is None else str(path),
        )

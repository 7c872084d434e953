"""What a user adds to a log's outer shape when it is imported."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from flo_core.io.tables.choices import Explain, TableChoices
from flo_core.model.grade import size_limit
from flo_core.model.log import KnotModel, Log
from flo_core.support.checks import check_choice, check_count, check_flag, shown
from flo_core.support.errors import InputError
from flo_core.support.notes import Note
from flo_core.synthetic.knots import SPECIES, grow_knots, knot_species

UNITS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


@dataclass(frozen=True)
class ImportOptions:
    """How outer shapes, from a laser scan or a table, become logs.

    Attributes
    ----------
    bark
        Taken off each diameter: mm, or text such as ``"3%+4"``.
    knots
        Whether to generate knots. Every result for such a log says so.
    species
        Of logs that name none: ``pine`` or ``spruce``.
    seed
        With a log's name, it decides the generated knots.
    unit
        Of a scan's coordinates. None takes the one that gives a log's size.
    table
        How to read tables of logs.
    table_by_file
        The same, for single files by their paths.
    explain
        Is told how the columns of each table were read.
    axes
        The columns, from 1, of a point file's x, y and z. None finds them.
    """

    bark: float | str = 0
    knots: bool = False
    species: str | None = None
    seed: int = 0
    unit: str | None = None
    # These decide which rows there are, but not what log is built from a row.
    table: TableChoices = field(default_factory=TableChoices, compare=False)
    table_by_file: Mapping[str, TableChoices] = field(
        default_factory=dict, compare=False
    )
    explain: Explain | None = field(default=None, compare=False)
    axes: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        try:
            if not 0 <= size_limit(self.bark, 100) < 100:
                raise ValueError
        except (ValueError, TypeError):
            cause = "must be under 100 mm, as a number or as text such as 3%+4"
            raise InputError(f"{cause}, not {shown(self.bark)}", "bark") from None
        check_flag(self.knots, "knots")
        check_count(self.seed, "seed", 0, 2**63)
        if self.species is not None:
            check_choice(self.species, "species", SPECIES)
        if self.unit is not None:
            check_choice(self.unit, "unit", UNITS)
        if self.axes is not None:
            if not isinstance(self.axes, tuple) or len(self.axes) != 3:
                raise InputError("must be the numbers of three columns", "axes")
            for column in self.axes:
                check_count(column, "axes", 1, 999)

    def for_building(self) -> "ImportOptions":
        """Without what only reading a table needs, and so small enough to send."""
        return replace(self, table=TableChoices(), table_by_file={}, explain=None)


def _without_bark(log: Log, bark: float | str) -> Log:
    diameters = 2 * log.outline.mean(axis=1)
    deductions = np.array([size_limit(bark, diameter) for diameter in diameters])
    outline = log.outline - deductions[:, None] / 2
    if outline.min() <= 0:
        cause = f"leaves nothing of a log that is {diameters.min():.4g} mm across"
        raise InputError(cause, "bark")
    if not deductions.any():
        return log
    amount = f"{bark}{'' if str(bark).endswith(('%', 'mm')) else ' mm'}"
    note = f"Diameters are reduced by {amount} for bark."
    return replace(log, outline=outline, notes=(*log.notes, note))


def with_generated_knots(log: Log, options: ImportOptions) -> Log:
    species = knot_species(log.species, options.species or "spruce")
    # Seeded by name, so that sorting or filtering a table changes no log.
    rng = np.random.default_rng([options.seed, zlib.crc32(ascii(log.id).encode())])
    text = f"The knots are generated, as for {species}; they were not measured."
    notes = (*log.notes, Note(text, "generated-knots", "warning"))
    knots = grow_knots(log, species, rng)
    return replace(log, knots=knots, notes=notes, knot_model=KnotModel(species))


def finished_shape(log: Log, options: ImportOptions) -> Log:
    """An outer shape, butt first, with the options applied."""
    log = replace(log, species=log.species or options.species or "")
    log = _without_bark(log, options.bark)
    log = replace(log, outline=log.outline.round(3).clip(0.001))
    return with_generated_knots(log, options) if options.knots else log

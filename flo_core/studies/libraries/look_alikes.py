"""Generated logs like the mill's own, for classes that have too few."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flo_core.io.importers.log_table import TabledLog
from flo_core.io.importers.options import ImportOptions
from flo_core.model.library import LibraryEntry
from flo_core.model.library.sorting import LogFigures
from flo_core.model.log import Knot, Log
from flo_core.support.checks import tenths
from flo_core.support.limits import MAX_LOG_DIAMETER
from flo_core.synthetic import grow_knots

_LEAST_MODELS = 5
_KEPT_FIGURES = 120
_JITTER = 3  # mm either way from a model's own diameter
_MOST_OVALITY = 1.5


def log_mark(log: Log) -> str:
    """A short digest by which a log is known again."""
    figures = f"{log.id} {log.length:.0f} {log.outline.mean():.2f}"
    return f"{zlib.crc32(ascii(figures).encode()):08x}"


def log_draws(log: Log, seed: int) -> np.random.Generator:
    """For a log's errors, which are then the same whatever logs come with it."""
    return np.random.default_rng([seed, int(log_mark(log), 16)])


def has_chosen(entry: LibraryEntry, log: Log) -> bool:
    """Whether a log chose a class's patterns, and so may not judge them."""
    return entry.logs is not None and log_mark(log) in entry.logs.marks


def _larger_knots(knots: Sequence[Knot]) -> list[Knot]:
    """The larger half, which decides grades."""
    by_size = sorted(knots, key=lambda knot: knot.path[:, 3].max())
    return by_size[len(by_size) // 2 :]


def _mean_diameter(knots: Sequence[Knot]) -> float:
    return float(np.mean([knot.path[:, 3].max() for knot in _larger_knots(knots)]))


def _ovality(log: Log) -> float:
    """From the radii's second harmonic, which an off-centre pith hardly moves."""
    waves = np.abs(np.fft.rfft(log.outline, axis=1))
    if waves.shape[1] < 4:
        return 1.0
    swing = min(0.5, float(np.mean(2 * waves[:, 2] / waves[:, 0])))
    return min(_MOST_OVALITY, (1 + swing) / (1 - swing))


def log_figures(log: Log) -> LogFigures:
    """Measure a log."""
    shape = log.shape
    radius = float(log.outline.mean())
    # From the middle, since a butt's flare would make a cone too thick all along.
    middle = 2 * float(np.interp(shape.middle, log.y, log.outline.mean(axis=1)))
    taper = (middle - shape.small_end_diameter) / (log.length / 2000)
    figures = LogFigures(
        diameter=round(shape.small_end_diameter, 1),
        length=round(log.length, 1),
        taper=round(max(0.0, taper), 1),
        sweep=round(shape.sweep, 1),
        ovality=round(_ovality(log), 3),
        species=log.species,
    )
    if log.heartwood is not None:
        share = min(1.0, float(log.heartwood.mean()) / radius)
        figures = replace(figures, heartwood=round(share, 2))
    if log.knot_model is not None:  # Logs like it get fresh knots of the same kind.
        return replace(figures, has_knots=True)
    if log.knots:
        sound = [
            1.0 if knot.dead_from is None else min(1.0, knot.dead_from / radius)
            for knot in _larger_knots(log.knots)
        ]
        figures = replace(
            figures,
            has_knots=True,
            knot_diameter=round(_mean_diameter(log.knots), 1),
            sound_share=round(float(np.mean(sound)), 2),
        )
    return figures


def kept_figures(figures: Sequence[LogFigures]) -> tuple[LogFigures, ...]:
    """Few enough to store in a library, from the thinnest log to the thickest."""
    ordered = sorted(figures, key=lambda log: log.diameter)
    count = min(len(ordered), _KEPT_FIGURES)
    places = np.linspace(0, len(ordered) - 1, count).round().astype(int)
    return tuple(ordered[place] for place in places)


@dataclass(frozen=True)
class LookAlike:
    """A log that has not been generated yet: a bent, oval cone with these figures.

    `model` has the figures of the log that it is like.
    """

    figures: LogFigures
    seed: int
    model: LogFigures | None = None

    def build(self) -> Log:
        like = self.figures
        metres = like.length / 1000
        large_end = like.diameter + like.taper * metres
        row = TabledLog(
            row=0,
            id=f"generated-{self.seed}",
            species=like.species,
            small_end_diameter=like.diameter,
            large_end_diameter=min(large_end, 0.9 * MAX_LOG_DIAMETER),
            length=like.length,
            bow=like.sweep * metres,
            ovality=like.ovality,
        )
        is_measured = like.knot_diameter is not None
        options = ImportOptions(knots=like.has_knots and not is_measured)
        log = replace(row.build(options), notes=())
        if like.heartwood is not None:
            log = replace(log, heartwood=log.outline * like.heartwood)
        if like.knot_diameter is not None:
            log = replace(log, knots=self._knots(log, like.knot_diameter))
        return log

    def _knots(self, log: Log, diameter: float) -> tuple[Knot, ...]:
        """Generated knots, as large and as sound as the model's."""
        species = "pine" if "pin" in self.figures.species.lower() else "spruce"
        # Knots stay sound for longer towards the top of a tree.
        height = float(np.interp(self.figures.sound_share or 0, (0.3, 1), (0, 0.9)))
        knots = grow_knots(log, species, np.random.default_rng(self.seed), height)
        if not knots:
            return ()
        scale = (1, 1, 1, diameter / _mean_diameter(knots))
        return tuple(Knot(knot.path * scale, knot.dead_from) for knot in knots)


def look_alikes(
    models: Sequence[LogFigures],
    limits: tuple[float, float],
    count: int,
    rng: np.random.Generator,
    least_own: int = _LEAST_MODELS,
) -> list[LookAlike]:
    """Logs for the class between `limits`, like the models in it or nearest to it.

    If at least `least_own` models lie in the class, the diameters follow theirs.
    Otherwise they are spread evenly over the class.
    """
    if count <= 0:
        return []
    lower, upper = limits
    own = [model for model in models if lower <= model.diameter < upper]
    if len(own) < least_own:
        middle = (lower + upper) / 2
        nearest = sorted(models, key=lambda model: abs(model.diameter - middle))
        chosen = nearest[:_LEAST_MODELS]
    else:
        chosen = own
    order = rng.permutation(len(chosen))
    logs = []
    for number in range(count):
        model = chosen[order[number % len(order)]]
        if len(own) < least_own:
            diameter = lower + (upper - lower) * (number + rng.uniform()) / count
        else:
            diameter = model.diameter + rng.uniform(-_JITTER, _JITTER)
        size = min(max(tenths(diameter), tenths(lower)), tenths(upper) - 1) / 10
        seed = int(rng.integers(2**31))
        logs.append(LookAlike(replace(model, diameter=size), seed, model))
    return logs

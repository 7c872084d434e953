"""Training the network, and telling whether it still suits a setup."""

from collections.abc import Sequence
from pathlib import Path

from app.document.project import LogEntry
from app.tasks.logs import read_entry
from flo_core.model.setup import Setup
from flo_core.support.errors import InputError
from flo_core.support.monitor import Monitor, relayed


def judge_network(setup: Setup, weights: str, _monitor: Monitor) -> tuple[str, str]:
    """A sentence on the network's state, and the level of its notice."""
    from flo_core.maps.estimates.network.weights import require_torch, stale_reason

    which = "The project's network" if weights else "The bundled network"
    try:
        require_torch()
        reason = stale_reason(setup, weights or None)
    except InputError as error:
        return f"{which} cannot be used: {error}.", "warning"
    if reason:
        return f"{which} is outdated: {reason}. Train it to use it again.", "warning"
    return f"{which} suits this setup.", "info"


def train_network(
    setup: Setup,
    output: Path,
    logs: int | Sequence[LogEntry],
    steps: int,
    start: str | None,
    scheduler: str | None,
    monitor: Monitor,
) -> bool:
    """Report (step, error) now and then. False if cancelled.

    `start` is a weights file, empty for the bundled one, or None to start afresh.
    """
    from flo_core.maps.estimates.network.training import train
    from flo_core.maps.estimates.network.weights import bundled_weights

    sources = logs if isinstance(logs, int) else [read_entry(e) for e in logs]
    watcher = relayed(monitor, lambda validation: (validation.step, validation.error))
    weights = train(
        setup,
        output,
        logs=sources,
        steps=steps or None,
        scheduler=scheduler,
        start=bundled_weights() if start == "" else start,
        monitor=watcher,
    )
    return weights is not None


def copy_weights(source: Path, target: Path, _monitor: Monitor) -> Path:
    """Copy a weights file, once it has been read as one."""
    from flo_core.maps.estimates.network.weights import read_weights, write_weights

    write_weights(read_weights(source), target)
    return target

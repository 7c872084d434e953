"""The progress bar of the commands."""

from rich.progress import Progress

from flo_core.cli import console


def test_bar_goes_on_after_a_stage_that_is_done(monkeypatch):
    """Its clock still runs, and it pulses again where the share is unknown."""
    bar = Progress(disable=True)
    monkeypatch.setattr(console, "Progress", lambda *_, **__: bar)
    with console.progress_bar() as monitor:
        (task,) = bar.tasks
        monitor.progress("Computing maps", 1)
        monitor.progress("Searching", 0.5)
        assert (task.finished, task.percentage) == (False, 50)
        monitor.progress("Writing")
        assert task.total is None

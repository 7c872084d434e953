"""A real Dask scheduler and workers on loopback, started as a user starts them."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address"]


class Cluster(NamedTuple):
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


def wait_until(condition, seconds=120):
    """Poll until `condition()` gives something, and return that."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return outcome


@contextmanager
def dask_cluster(folder, workers=2):
    """The processes run in `folder`, where the caller's relative paths lead nowhere."""
    from distributed import Client

    environment = {**os.environ, "PYTHONPATH": str(Path(__file__).parents[1])}
    processes = []

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, *_LOOPBACK, "127.0.0.1:0"]
        with open(folder / f"process-{len(processes)}.log", "w") as log:
            processes.append(
                subprocess.Popen(
                    command, cwd=folder, env=environment, stdout=log, stderr=log
                )
            )

    note = folder / "scheduler.json"
    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(note))
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        for _ in range(workers):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield Cluster(address, processes[0], processes[1:])
    finally:
        for process in processes:
            process.kill()
            process.wait()

"""Tasks for the tests of workers, in a module that other processes can import."""

import os
import threading
import time
from pathlib import Path

import psutil

from flo_core.support.errors import InputError
from flo_core.support.processes.workers import map_tasks


def square_where(number):
    return number**2, os.getpid()


def refuse(number):
    raise InputError("is odd", f"item {number}")


def die_at_three(number):
    if number == 3:
        os._exit(1)
    return number


def die_once(marker):
    """End the process, unless an earlier one has left the marker."""
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(1)
    return "survived"


def nap(seconds):
    time.sleep(seconds)
    return os.getpid()


def chatter(number):
    print("a line from Python", flush=True)
    os.write(1, b"a line from a library in C\n")
    return number


def raise_what_cannot_travel(_):
    raise ValueError("it holds a lock", threading.Lock())


def priority(_monitor):
    return psutil.Process().nice()


def leave_pid_and_nap(folder):
    (Path(folder) / str(os.getpid())).touch()
    time.sleep(600)


def start_grandchild(folder, _monitor):
    (Path(folder) / str(os.getpid())).touch()
    list(map_tasks(leave_pid_and_nap, [folder]))

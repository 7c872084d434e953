"""What Windows has in place of process groups and niceness."""

import ctypes
import sys
from ctypes import wintypes
from functools import cache
from typing import Any

_EXTENDED_LIMITS = 9  # JobObjectExtendedLimitInformation
_KILL_ON_CLOSE = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
_RIGHTS_TO_ASSIGN = 0x0101  # PROCESS_SET_QUOTA and PROCESS_TERMINATE
_BELOW_NORMAL = 0x4000  # BELOW_NORMAL_PRIORITY_CLASS


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set_sizes", ctypes.c_size_t * 2),
        ("process_limit", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("scheduling", wintypes.DWORD * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("basic", _BasicLimits),
        ("io_counters", ctypes.c_uint64 * 6),
        ("memory_sizes", ctypes.c_size_t * 4),
    )


@cache
def _kernel32() -> Any:
    if sys.platform != "win32":
        raise OSError("this is not Windows")
    library = ctypes.WinDLL("kernel32")
    library.CreateJobObjectW.restype = wintypes.HANDLE
    library.OpenProcess.restype = wintypes.HANDLE
    library.GetCurrentProcess.restype = wintypes.HANDLE
    return library


def lower_own_priority() -> None:
    """Processes that this one starts inherit it."""
    windows = _kernel32()
    own = wintypes.HANDLE(windows.GetCurrentProcess())
    windows.SetPriorityClass(own, _BELOW_NORMAL)


class WindowsJob:
    """Holds a process and all that it starts.

    Windows ends them when the job is closed, or when its owner ends in any way. Where
    Windows refuses the job, a child still ends once it finds its pipe closed.
    """

    def __init__(self, pid: int) -> None:
        windows = _kernel32()
        self._handle = wintypes.HANDLE(windows.CreateJobObjectW(None, None))
        limits = _ExtendedLimits(basic=_BasicLimits(flags=_KILL_ON_CLOSE))
        windows.SetInformationJobObject(
            self._handle, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits)
        )
        process = wintypes.HANDLE(windows.OpenProcess(_RIGHTS_TO_ASSIGN, False, pid))
        windows.AssignProcessToJobObject(self._handle, process)
        windows.CloseHandle(process)

    def close(self) -> None:
        """End the processes. Call it once."""
        _kernel32().CloseHandle(self._handle)

"""Starting one of this package's modules as a child process."""

import os
import subprocess
import sys
from pathlib import Path

# A frozen build has no interpreter to call. Its programs run a module given this flag.
RUN_MODULE_FLAG = "--run-module"


def start_module(
    module: str, *arguments: str, piped: bool = False
) -> "subprocess.Popen[bytes]":
    """Run a module silently, with pipes to its input and from its output if `piped`.

    Unlike `multiprocessing`, this does not run the caller's script a second time.
    """
    flags = [RUN_MODULE_FLAG] if getattr(sys, "frozen", False) else ["-P", "-m"]
    paths = [str(Path(__file__).parents[3]), *filter(None, sys.path)]
    stream = subprocess.PIPE if piped else subprocess.DEVNULL
    return subprocess.Popen(
        [sys.executable, *flags, module, *arguments],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(dict.fromkeys(paths))},
        stdin=stream,
        stdout=stream,
        stderr=subprocess.DEVNULL,
        # Ctrl+C is for the parent, which then ends its children.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )

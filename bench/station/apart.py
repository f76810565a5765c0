"""Starting a program of ours that outlives the run."""

import os
import subprocess
import sys

NOTIFY_VARIABLE = "COLDGUIDE_NOTIFY"  # a secret, which no child inherits


def start_apart(module: str, *, stderr: int | None = None) -> "subprocess.Popen[bytes]":
    """So that whatever ends the run, or its terminal, does not end this too. Its orders go down a pipe."""
    environment = {name: value for name, value in os.environ.items() if name != NOTIFY_VARIABLE}

    def start(flags: int) -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env=environment,
            start_new_session=True,
            creationflags=flags,
        )

    if sys.platform != "win32":
        return start(0)
    try:  # an editor or a remote shell keeps its programs in a job, and ends them all at once
        return start(subprocess.CREATE_NO_WINDOW | subprocess.CREATE_BREAKAWAY_FROM_JOB)
    except PermissionError:  # not every job may be left
        return start(subprocess.CREATE_NO_WINDOW)

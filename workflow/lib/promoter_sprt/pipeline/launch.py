"""Start the scripts of our own rules: their environment, and the server that forks them."""

import os
import signal
import socket
import subprocess
import sys
import threading
from multiprocessing import Pipe
from typing import NamedTuple

from .paths import PACKAGE, ROOT

# Snakemake sets these for a job. A library reads them as it loads, so the server needs them too.
THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "GOTO_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
TEMPORARY_FOLDERS = ("TMPDIR", "TMP", "TEMPDIR", "TEMP")
SECONDS_TO_END = 10
STOPPED = (128 + signal.SIGINT, -signal.SIGINT, -signal.SIGTERM)  # the server's exit status


def job_variables() -> dict[str, str]:
    """The environment variables that our jobs get, and that the jobs of other rules do not."""
    # glibc hands each large array back to the system at once, which takes a fifth of a job's time.
    tuning = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
    variables = {name: os.environ.get(name, value) for name, value in tuning.items()}
    # In a checkout, the scripts must use this library even if another is installed.
    if PACKAGE.is_relative_to(ROOT):
        places = [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]
        variables["PYTHONPATH"] = os.pathsep.join(filter(None, places))
    return variables


class Request(NamedTuple):
    """A job for the server. `script` is Snakemake's copy of the file `source`, with its values."""

    script: str
    source: str
    variables: dict[str, str]


class Launcher:
    """Runs scripts in children of one `server`, which starts with the first of them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._server: subprocess.Popen[bytes] | None = None

    def run(self, request: Request) -> bool:
        """Run a script to its end, and raise if it fails. Return False if it was not started."""
        ours, theirs = Pipe()
        started = False
        with ours:
            try:
                with theirs, self._lock:
                    self._server = self._server or self._start()
                    socket.send_fds(self._control, [b"."], [theirs.fileno()])
                ours.send(request)
                started = bool(ours.recv())
                status = ours.recv()
            except (EOFError, OSError):
                # A job must not start in another way after the user has stopped the run.
                if not started and not self._was_stopped():
                    return False
                status = 1
        if status:
            raise subprocess.CalledProcessError(status, request.source)
        return True

    def close(self) -> None:
        """End the server, and wait for it, so that its CPU time counts as that of the run."""
        if self._server:
            self._control.close()
            self._server.wait()

    def _was_stopped(self) -> bool:
        """Whether the server, which has broken off, did so for Ctrl-C or a request to end."""
        try:
            return self._server is not None and self._server.wait(SECONDS_TO_END) in STOPPED
        except subprocess.TimeoutExpired:
            return False

    def _start(self) -> subprocess.Popen[bytes]:
        self._control, theirs = socket.socketpair()
        variables = {**os.environ, **job_variables(), **dict.fromkeys(THREAD_COUNTS, "1")}
        with theirs:
            # With -P, a file in the user's folder cannot stand in for a library.
            command = [sys.executable, "-P", "-m", f"{__package__}.server", str(theirs.fileno())]
            return subprocess.Popen(command, env=variables, pass_fds=[theirs.fileno()])

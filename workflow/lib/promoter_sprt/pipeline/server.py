"""A process that loads the libraries once, and forks a child for each of our scripts.

Loading NumPy, SciPy, Numba and Matplotlib takes longer than most jobs do. `launch.Launcher` starts
this module with the number of a socket, and sends over it one connection for each job. On that
connection it sends a `Request`, and gets back the child's process id and then its exit status.
"""

import ast
import ctypes
import gc
import importlib
import multiprocessing
import os
import runpy
import signal
import socket
import sys
import tempfile
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

from .fingerprint import imported_by, with_imports
from .launch import Request
from .paths import PACKAGE

PR_SET_PDEATHSIG = 1  # from <linux/prctl.h>
# Once the module on the left is loaded, jobs go on to load those on the right.
LOADED_ON_USE = {
    "scipy": ["scipy.optimize"],
    "matplotlib": ["matplotlib.backends.backend_pdf", "fontTools.subset"],
}


def serve(control: socket.socket) -> None:
    """Run jobs until the other end of `control` closes, as it does if Snakemake is killed."""
    running: dict[int, tuple[Any, Connection]] = {}  # by the file that signals each child's end
    while True:
        for ready in wait([control, *running]):
            if isinstance(ready, int):
                child, connection = running.pop(ready)
                child.join()
                with connection, suppress(OSError):
                    connection.send(child.exitcode)
                child.close()
                continue
            _, files, _, _ = socket.recv_fds(control, 1, 1)
            if not files:
                return
            connection = Connection(files[0])
            child = _fork(connection.recv())
            running[child.sentinel] = child, connection
            connection.send(child.pid)


def _fork(request: Request) -> Any:
    # If a library is broken, the job meets the same error and reports it.
    with suppress(Exception):
        _load_libraries(Path(request.source))
    gc.freeze()  # or a child's collector would copy every page that it shares
    child = multiprocessing.get_context("fork").Process(target=_run, args=(request, os.getpid()))
    child.start()
    return child


@cache
def _load_libraries(script: Path) -> None:
    """Load what a script imports at its top, with all that those modules may import later."""
    source = script.read_text(encoding="utf-8")
    top = (each for each in ast.parse(source).body if isinstance(each, ast.Import | ast.ImportFrom))
    names = ["snakemake.iocontainers", "snakemake.logging"]  # for Snakemake's lines in each script
    for file in sorted(with_imports(imported_by("\n".join(map(ast.unparse, top))))):
        parts = file.relative_to(PACKAGE.parent).with_suffix("").parts
        names.append(".".join(parts).removesuffix(".__init__"))
    for name in names:
        importlib.import_module(name)
    for library in LOADED_ON_USE.keys() & sys.modules.keys():
        for name in LOADED_ON_USE[library]:
            importlib.import_module(name)
    if "numba" in sys.modules:
        # Numba fills its registries when the first kernel is called, even one from its cache.
        sys.modules["numba.core.registry"].cpu_target.target_context.refresh()


def _run(request: Request, server: int) -> None:
    """Run one script, in a child that Linux kills when the server ends."""
    ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != server:
        sys.exit(1)
    os.environ.update(request.variables)
    tempfile.tempdir = None
    runpy.run_path(request.script, run_name="__main__")


if __name__ == "__main__":
    gc.disable()
    status = 0
    try:
        serve(socket.socket(fileno=int(sys.argv[1])))
    except KeyboardInterrupt:
        # The jobs got the same Ctrl-C, and have their drafts to remove.
        status = 128 + signal.SIGINT
        with suppress(KeyboardInterrupt):
            for job in multiprocessing.active_children():
                job.join(5)
    os._exit(status)  # at once, since unloading the libraries is slow

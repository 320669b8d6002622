"""While Snakemake runs, its log goes to a file, and the terminal gets progress and warnings."""

import os
import re
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from .messages import ERROR, WARNING

PROGRESS = re.compile(r"(\d+) of (\d+) steps \(.*\) done")
QUIET_SECONDS = 30  # after which progress is printed again, where it cannot be overwritten


class ProgressDisplay:
    """Shows the warnings, errors and progress among the lines of Snakemake's log."""

    def __init__(self, terminal: TextIO) -> None:
        self.terminal, self.live = terminal, terminal.isatty()
        self.shown: set[str] = set()
        self._quarter, self._when = -1, time.monotonic()
        self._lock = threading.RLock()

    def take(self, line: str) -> None:
        if line.startswith((WARNING, ERROR)) and line not in self.shown:
            self.shown.add(line)
            self.say(f"{line}\n")
        elif found := PROGRESS.fullmatch(line):
            done, total = map(int, found.groups())
            due = 4 * done // total > self._quarter or time.monotonic() - self._when > QUIET_SECONDS
            if self.live or due:
                self._quarter, self._when = 4 * done // total, time.monotonic()
                self.say(f"{done} of {total} steps done" + "\n" * (not self.live))

    def say(self, text: str) -> None:
        """Over the line of progress, if there is one."""
        with self._lock:
            print("\r\033[K" * self.live + text, end="", file=self.terminal, flush=True)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clear the line of progress, and leave the terminal to the caller."""
        with self._lock:
            self.say("")
            yield


@contextmanager
def diverted(path: Path) -> Iterator[ProgressDisplay]:
    """Send standard error to the file `path` and to a display. The jobs inherit it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    sys.stderr.flush()
    reading, writing = os.pipe()
    with (
        os.fdopen(os.dup(2), "w", errors="replace") as terminal,
        path.open("w", encoding="utf-8", buffering=1) as file,
    ):
        shown = ProgressDisplay(terminal)

        def copy() -> None:
            with os.fdopen(reading, encoding="utf-8", errors="replace") as pipe:
                for line in pipe:
                    # On a full disk the pipe must still be emptied, or the run would hang.
                    with suppress(OSError, ValueError):
                        shown.take(line.rstrip("\n"))
                        file.write(line)

        reader = threading.Thread(target=copy, daemon=True)
        reader.start()
        os.dup2(writing, 2)
        os.close(writing)
        try:
            yield shown
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), 2)
            reader.join(5)  # a job that outlives Snakemake would hold the pipe open
            shown.say("")

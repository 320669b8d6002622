"""The frame of every script: its log, and short messages for faults that a user can mend."""

import gc
import logging
import re
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import StudyError

log = logging.getLogger("promoter_sprt")


@contextmanager
def job(snakemake: Any, progress: bool = False) -> Iterator[Any]:
    """Yields the job's settings. Warnings reach the terminal too, and with `progress` all does."""
    name = " ".join([snakemake.rule, *snakemake.wildcards])
    terminal = logging.StreamHandler()
    terminal.setLevel(logging.INFO if progress else logging.WARNING)
    terminal.setFormatter(logging.Formatter(f"{name}: %(message)s"))
    log.addHandler(terminal)
    log.setLevel(logging.INFO)
    # On a full disk the log fails first, and its traceback would bury the message that matters.
    logging.raiseExceptions = False
    try:
        log.addHandler(logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
        # The collector need not search the loaded libraries. At exit that takes it 0.2 s.
        gc.freeze()
        start_up = time.process_time()
        yield snakemake.params.settings
        gc.freeze()
        log.removeHandler(terminal)
        work = time.process_time() - start_up
        log.info("CPU: %.2f s to start, %.2f s of work.%s", start_up, work, _peak_memory())
    except (StudyError, OSError) as error:
        log.error("Error: %s", error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        log.removeHandler(terminal)
        log.exception("Failed")
        raise


def _peak_memory() -> str:
    """On Linux. The portable getrusage would count Snakemake's memory, which a child inherits."""
    status = Path("/proc/self/status")
    peak = status.exists() and re.search(rb"VmHWM:\s*(\d+)", status.read_bytes())
    return f" Memory: {int(peak[1]) / 1024:.0f} MB." if peak else ""

"""The frame of every script: its log, and short messages for faults that a user can mend."""

import logging
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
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
        start_up = time.process_time()
        yield snakemake.params.settings
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        log.removeHandler(terminal)
        work = time.process_time() - start_up
        log.info(
            "CPU: %.2f s to start, %.2f s of work. Memory: %.0f MB.", start_up, work, megabytes
        )
    except (StudyError, OSError) as error:
        log.error("Error: %s", error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        log.removeHandler(terminal)
        log.exception("Failed")
        raise

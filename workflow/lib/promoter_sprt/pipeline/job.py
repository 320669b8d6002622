"""The frame of every script: its log, and short messages for faults that a user can mend."""

import logging
import sys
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
        yield snakemake.params.settings
    except (StudyError, OSError) as error:
        log.error("Error: %s", error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        log.removeHandler(terminal)
        log.exception("Failed")
        raise

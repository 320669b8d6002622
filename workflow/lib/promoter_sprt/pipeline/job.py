"""The frame of every script: its log, its record, and short messages for a user's faults."""

import gc
import logging
import os
import re
import sys
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import KeyMistake, StudyError
from .messages import Terminal
from .messages import log as log
from .record import Records, digest

# While a script loads its libraries there is no garbage, and looking for it takes a tenth longer.
gc.disable()


@contextmanager
def job(snakemake: Any, progress: bool = False) -> Iterator[Any]:
    """Yields the job's settings. Warnings reach the terminal too, and with `progress` all does."""
    subject = next(iter(snakemake.wildcards), snakemake.rule)
    terminal = Terminal(subject, logging.INFO if progress else logging.WARNING)
    log.addHandler(terminal)
    log.setLevel(logging.INFO)
    # On a full disk the log fails first, and its traceback would bury the message that matters.
    logging.raiseExceptions = False
    warnings.showwarning = lambda message, *_, **__: log.info("%s", message)
    stamp, settings = snakemake.params.stamp, snakemake.params.get("settings")
    records = Records(stamp["results"])
    try:
        log.addHandler(file := logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
        file.setFormatter(logging.Formatter("%(levelname)s %(message)s"))
        record = {"settings": digest(settings), "code": stamp["code"], "study": stamp["study"]}
        record["inputs"] = records.contents(map(records.name, snakemake.input))
        _confine(stamp["results"], [*snakemake.input, *snakemake.output])
        # The collector need not search the loaded libraries. At exit that takes it 0.2 s.
        gc.freeze()
        gc.enable()
        start_up = time.process_time()
        yield settings
        gc.freeze()
        outputs = [records.name(path) for path in snakemake.output]
        record |= {"outputs": records.contents(outputs), "warnings": terminal.said}
        records.write(outputs[0], record)
        log.removeHandler(terminal)
        work = time.process_time() - start_up
        log.info("CPU: %.2f s to start, %.2f s of work.%s", start_up, work, _peak_memory())
    except (StudyError, OSError) as error:
        log.error("%s", f"`{error.key}`: {error.cause}" if isinstance(error, KeyMistake) else error)
        sys.exit(1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception:
        log.removeHandler(terminal)
        log.exception("Failed")
        raise


def _confine(results: str, declared: Iterable[str]) -> None:
    """From here on, Python refuses to read any result that the rule does not declare."""
    folder, allowed = f"{Path(results).resolve()}{os.sep}", set(map(os.path.realpath, declared))

    def check(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int) and not arguments[2] & os.O_WRONLY:
            path = os.path.realpath(os.fsdecode(arguments[0]))
            if path.startswith(folder) and path not in allowed:
                raise RuntimeError(
                    f"The job reads {arguments[0]}, which its rule does not declare."
                )

    sys.addaudithook(check)


def _peak_memory() -> str:
    """On Linux. The portable getrusage would count Snakemake's memory, which a child inherits."""
    status = Path("/proc/self/status")
    peak = status.exists() and re.search(rb"VmHWM:\s*(\d+)", status.read_bytes())
    return f" Memory: {int(peak[1]) / 1024:.0f} MB." if peak else ""

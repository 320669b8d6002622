"""The environment in which the scripts of our own rules run."""

import os

from .paths import PACKAGE, ROOT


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

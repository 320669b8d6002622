# Read and check the study, and define what all rules share.

import gc
import inspect
import os
import shlex
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)


def put_first(variable, folder):
    os.environ[variable] = os.pathsep.join(filter(None, [str(folder), os.environ.get(variable)]))


# In a checkout, the scripts must use the library beside them even if another is installed.
if (LIBRARY := ROOT / "workflow" / "lib").is_dir():
    sys.path.insert(0, str(LIBRARY))
    put_first("PYTHONPATH", LIBRARY)

# Snakemake hands Python's path to a shell unquoted, which fails in a folder with a space.
if shlex.quote(sys.executable) != sys.executable:
    put_first("PATH", Path(sys.executable).parent)
    sys.executable = Path(sys.executable).name

from promoter_sprt.errors import StudyError
from promoter_sprt.pipeline import record
from promoter_sprt.pipeline.fingerprint import fingerprint
from promoter_sprt.pipeline.plan import Plan, any_of, result
from promoter_sprt.study.load import load

ENVIRONMENT = str(ROOT / "envs" / "environment.yaml")
# The rates, K and T in one file: each further input of a shard would slow down planning.
DETECTORS = "results/detectors/{experiment}.json"

# The files are read afresh. Snakemake's `config` has by now merged them into one another, dropped
# repeated keys, and turned states called `on` or `off` into booleans.
try:
    study = load(ROOT / "config.yaml", workflow.configfiles, workflow.config_settings.config)
except StudyError as error:
    sys.exit(f"Error: {error}")
plan = Plan(study)

# Planning many shards makes millions of objects that all stay, so collecting often is wasted.
gc.set_threshold(200_000)


wildcard_constraints:
    experiment=any_of(study.experiments),
    sweep=any_of(study.sweeps),
    figure=any_of(plan.figures),
    trajectories=r"\d+-\d+",


def save_record():
    try:
        record.save(study)
    except StudyError as error:
        sys.exit(f"Error: {error}")


def code(script):
    return fingerprint(ROOT / "workflow" / "scripts" / f"{script}.py")


def per_shard(function):
    """Snakemake works out a function's signature several times a job, unless it is stored."""
    function.__signature__ = inspect.signature(function)
    return function


def promoter_file(wildcards):
    return plan.sources(wildcards.experiment)["promoter"]


def growing(amount):
    """A resource that doubles with each attempt. `amount` may depend on the wildcards."""

    def resource(wildcards, attempt):
        return int((amount(wildcards) if callable(amount) else amount) * 2 ** (attempt - 1))

    return per_shard(resource)

"""What the Snakefile does before and after its rules."""

import gc
import os
import re
import shlex
import sys
from pathlib import Path
from typing import Any

from ..errors import StudyError
from ..study.load import Checked, load
from . import folder
from .engine import Run
from .fingerprint import fingerprint
from .messages import ERROR, show_warnings
from .paths import PACKAGE, RESULTS, ROOT
from .plan import Plan
from .record import Records, digest

# `promoter-sprt run` has checked its study already, and wants to hear how the run went.
CHECKED: dict[Path, Checked] = {}
RUNS: list[Run] = []


def open_study(workflow: Any, config: dict[str, Any]) -> Plan:
    _prepare_for_scripts()
    # Planning many shards makes millions of objects that all stay, so collecting often is wasted.
    gc.set_threshold(200_000)
    if workflow.is_main_process:
        show_warnings()
    try:
        folder.stored_format(_results(workflow))
        return Plan(_study(workflow, config))
    except StudyError as error:
        sys.exit(f"{ERROR}{error}")


def default_targets(workflow: Any, plan: Plan) -> list[str]:
    """With those results that are made on demand, if they ever were."""
    results = _results(workflow)
    names = {path: path.removeprefix(f"{RESULTS}/") for path in plan.on_demand}
    records = Records(str(results))
    asked = [
        path for path, name in names.items() if (results / name).exists() or records.read(name)
    ]
    return plan.targets() + asked


def complete_rules(workflow: Any, plan: Plan) -> None:
    """Snakemake has no directives for all rules at once, so they are set here."""
    run = Run(workflow, plan.study, _results(workflow))
    stamp = {"results": str(run.results), "study": digest(plan.study.data())}
    for rule in workflow.rules:
        if rule.script and rule.module_globals.get("plan") is plan:
            wildcards = [f"{{{name}}}" for name in re.findall(r"{(\w+)", rule.output[0])]
            if not rule.log:
                rule.log_modifier = rule.output_modifier
                rule.set_log("/".join([RESULTS, "logs", rule.name, *wildcards]) + ".log")
            rule.conda_env = rule.conda_env or str(ROOT / "envs/environment.yaml")
            code = fingerprint(ROOT / "workflow/scripts" / Path(rule.script).name)
            rule.set_params(stamp={**stamp, "code": code})
            run.rules.add(rule)
    # A job on a cluster starts Snakemake again, and is told what to run.
    if workflow.is_main_process:
        run.attach()
        RUNS.append(run)


def _study(workflow: Any, config: dict[str, Any]) -> Checked:
    paper = ROOT / "config.yaml"
    if not workflow.modifier.is_main_snakefile():
        return load(paper, overrides=config, source="the module's config")
    # The files are read afresh. Snakemake's `config` has by now merged them into one another,
    # dropped repeated keys, and turned states called `on` or `off` into booleans.
    files, overrides = list(map(Path, workflow.configfiles)), workflow.config_settings.config
    if len(files) == 1 and not overrides and files[0].resolve() in CHECKED:
        return CHECKED[files[0].resolve()]
    return load(paper, files, overrides)


def _results(workflow: Any) -> Path:
    """With the prefix that a module has."""
    return Path(workflow.modifier.path_modifier.replace_prefix(f"{RESULTS}/"))


def _prepare_for_scripts() -> None:
    def put_first(variable: str, place: Path) -> None:
        os.environ[variable] = os.pathsep.join(filter(None, [str(place), os.getenv(variable)]))

    # glibc hands each large array back to the system at once, which takes a fifth of a job's time.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**27))
    # In a checkout, the scripts must use this library even if another is installed.
    if PACKAGE.is_relative_to(ROOT):
        put_first("PYTHONPATH", PACKAGE.parent)
    # Snakemake hands Python's path to a shell unquoted, which fails in a folder with a space.
    if shlex.quote(sys.executable) != sys.executable:
        put_first("PATH", Path(sys.executable).parent)
        sys.executable = Path(sys.executable).name

"""What the Snakefile does before and after its rules."""

import gc
import os
import re
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import StudyError
from ..study.load import Checked, load
from . import folder
from .engine import Engine
from .fingerprint import fingerprint
from .messages import ERROR, show_warnings
from .paths import RESULTS, ROOT
from .plan import Plan
from .record import Records, digest
from .run import Run

# `promoter-sprt run` has checked its study already, and wants to hear how the run went.
CHECKED: dict[Path, Checked] = {}
RUNS: list[Run] = []
ON_SUMMARY: Callable[[Run], None] | None = None


def open_study(workflow: Any, config: dict[str, Any]) -> Plan:
    if workflow.modifier.is_main_snakefile():
        _shorten_python()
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
    results = _results(workflow)
    stamp = {"results": str(results), "study": digest(plan.study.data())}
    rules = [rule for rule in workflow.rules if rule.module_globals.get("plan") is plan]
    for rule in rules:
        if rule.script:
            wildcards = [f"{{{name}}}" for name in re.findall(r"{(\w+)", rule.output[0])]
            if not rule.log:
                rule.log_modifier = rule.output_modifier
                rule.set_log("/".join([RESULTS, "logs", rule.name, *wildcards]) + ".log")
            rule.conda_env = rule.conda_env or str(ROOT / "envs/environment.yaml")
            code = fingerprint(ROOT / "workflow/scripts" / Path(rule.script).name)
            rule.set_params(stamp={**stamp, "code": code})
    targets = [path.removeprefix(f"{RESULTS}/") for path in default_targets(workflow, plan)]
    engine = Engine(workflow, rules, plan.study, results, targets)
    engine.start_scripts()
    # A job on a cluster starts Snakemake again, and is told what to run.
    if workflow.is_main_process:
        engine.guard()
        engine.attach()
        engine.run.on_summary = ON_SUMMARY
        RUNS.append(engine.run)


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


def _shorten_python() -> None:
    """Snakemake puts Python's path unquoted in a cluster's job, which fails if it has a space."""
    if shlex.quote(sys.executable) != sys.executable:
        python = Path(sys.executable)
        os.environ["PATH"] = os.pathsep.join(filter(None, [str(python.parent), os.getenv("PATH")]))
        sys.executable = python.name

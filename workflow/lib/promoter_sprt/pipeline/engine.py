"""Let the records in `results/` decide what Snakemake reruns.

Snakemake judges by file times and by `.snakemake/`, and has no public way to ask anything else.
So this module, and no other, reaches into it. It wraps `Workflow._prepare_dag`, to answer
`DAG.reason` for our jobs and to work around `Persistence.lock`; `Workflow.create_report`, to keep
stale results out of a report; and `PythonScript._execute_cmd`, to start our scripts. The run stops
if Snakemake passes one of those by. It also wraps `DAG.finish`, only to print the answer sooner.
Jobs of other rules, as when this workflow is a module of another, are judged and started as ever.
"""

import inspect
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any, NoReturn

from snakemake.exceptions import InputFunctionException
from snakemake.jobs import Job, Reason
from snakemake.script import PythonScript
from snakemake.shell import shell

from ..errors import StudyError
from ..study.schema import Study
from .audit import Recipe
from .launch import TEMPORARY_FOLDERS, Launcher, Request, job_variables
from .messages import ERROR, log
from .record import Records
from .run import SUMMARY, Run

FIX_FOR_TARGET = {"race": "`gradients`", "claims": "`claims`", "verifi": "both `exact` and `ssa`"}


class ByContent(Reason):
    """Why a job runs. It is deaf to what Snakemake makes of times and of its own metadata."""

    no_metadata = outdated_metadata = property(lambda _: False, lambda *_: None)

    def __init__(self, objection: str | None) -> None:
        super().__init__()
        self.objection = objection

    def clear(self) -> None:
        super().clear()
        self.objection = None

    def is_provenance_triggered(self) -> bool:
        return False

    def get_names(self) -> Iterator[str]:
        if self.forced:
            yield "forced"
        elif self.objection or self._missing_output:
            yield self.objection or "it is missing"
        elif self._updated_input_run:
            yield "an input is made again"

    def __str__(self) -> str:
        return "".join(self.get_names())

    def __bool__(self) -> bool:
        needed = self.objection or self.forced or self._missing_output or self._updated_input_run
        return bool(needed) and not self.finished


class Engine:
    """The tie between a Snakemake workflow and the `Run` of our rules in it.

    `rules` are all those of our Snakefile, and `targets` names the results of the whole study.
    """

    def __init__(
        self, workflow: Any, rules: list[Any], study: Study, results: Path, targets: Sequence[str]
    ) -> None:
        self.workflow, self.is_guest = workflow, not workflow.modifier.is_main_snakefile()
        self.rules = {rule for rule in rules if rule.script}
        self.rule_all = {rule for rule in rules if not rule.output}
        self.run = Run(study, results, targets, self._recipe)
        self._name = Records(str(results)).name
        self._recipes: dict[str, Recipe | None] = {}
        self._reasons: dict[Any, Reason] = {}
        self._dag: Any = None
        self._launcher = Launcher()
        self._held_lock = self._started_script = False

    def guard(self) -> None:
        """Stop a run that plans our jobs without us. An input function is a public way in."""

        def no_input(_: Any) -> list[str]:
            if self._dag is not self.workflow.dag:
                _passed_by("Workflow._prepare_dag")
            return []

        no_input.__signature__ = inspect.signature(no_input)  # type: ignore[attr-defined]
        for rule in self.rules:
            rule.set_input(no_input)

    def attach(self) -> None:
        """Wrap the steps of the process that plans the jobs."""
        workflow = self.workflow

        def prepare_dag(usual: Any, *arguments: Any, **options: Any) -> None:
            usual(*arguments, **options)
            self._dag = workflow.dag
            self.run.look_again()
            self._reasons.clear()
            self._check_targets()
            self._keep_to_allowed_rules()
            _wrap(self._dag, "reason", self._reason)
            _wrap(self._dag, "finish", self._finish)
            if not self.is_guest:
                self._dag.priorityfiles |= {str(self.run.results / SUMMARY)}
            _wrap(workflow.persistence, "lock", self._lock)

        def execute(usual: Any, *arguments: Any, **options: Any) -> Any:
            outcome = usual(*arguments, **options)
            if self._dag is not None and not self._held_lock:
                _passed_by("Persistence.lock")
            return outcome

        def create_report(usual: Any, *arguments: Any, **options: Any) -> Any:
            _wrap(workflow, "_build_dag", self._build_dag_for_report)
            return usual(*arguments, **options)

        _wrap(workflow, "_prepare_dag", prepare_dag)
        _wrap(workflow, "execute", execute)
        _wrap(workflow, "create_report", create_report)

    def start_scripts(self) -> None:
        """Wrap the command that starts a script, here or in the Snakemake of a cluster's job."""
        names = {rule.name for rule in self.rules}

        def execute_cmd(usual: Any, script: Any, command: str, **options: Any) -> Any:
            if script.rulename in names and "py_exec" in options:
                self._started_script = True
                if self._can_fork(script) and self._launcher.run(_request(script, options)):
                    return None
                # Snakemake hands Python's path to a shell unquoted.
                options["py_exec"] = shlex.quote(options["py_exec"])
                options["additional_envvars"] = job_variables()
            return usual(script, command, **options)

        _wrap(PythonScript, "_execute_cmd", execute_cmd)

    def _can_fork(self, script: Any) -> bool:
        """Whether a job asks for nothing that a child of our server would lack."""
        workflow, rule = self.workflow, self.workflow.get_rule(script.rulename)
        here = workflow.is_main_process and workflow.local_exec
        own_software = script.conda_env or script.container_img or script.env_modules
        in_a_shell = shell._process_prefix or shell._process_suffix
        watched = script.bench_record or workflow.execution_settings.debug
        # Elsewhere than on Linux, it is not safe to fork once these libraries are loaded.
        plain = sys.platform == "linux" and script.threads == 1 and not rule.shadow_depth
        return here and plain and not (own_software or in_a_shell or watched)

    def _recipe(self, name: str) -> Recipe | None:
        """Ask the rules how they make a result, whether or not this run has a job for it."""
        if name not in self._recipes:
            self._recipes[name], path = None, str(self.run.results / name)
            if rule := next((rule for rule in self.rules if rule.is_producer(path)), None):
                try:
                    self._recipe_of(Job(rule, self._dag, rule.get_wildcards(path), targetfile=path))
                except InputFunctionException:  # the name is of an earlier form of the study
                    return None
        return self._recipes[name]

    def _recipe_of(self, job: Any) -> Recipe:
        if (recipe := self._recipes.get(self._name(job.output[0]))) is None:
            outputs, inputs = (list(map(self._name, each)) for each in (job.output, job.input))
            settings, code = job.params.get("settings"), job.params.stamp["code"]
            recipe = Recipe(job.rule.name, outputs, inputs, settings, code)
            self._recipes |= dict.fromkeys(outputs, recipe)
        return recipe

    def _jobs(self) -> list[Any]:
        return [job for job in self._dag.jobs if job.rule in self.rules]

    def _check_targets(self) -> None:
        for target in map(str, self._dag.targetfiles):
            ours = Path(target).is_relative_to(self.run.results)
            if self.is_guest and Path(target).exists():
                continue  # it may be a file of the parent's
            if ours and not any(rule.is_producer(target) for rule in self.workflow.rules):
                name = os.path.relpath(target, self.run.results)
                needs = [fix for start, fix in FIX_FOR_TARGET.items() if name.startswith(start)]
                why = f"That needs {needs[0]}." if needs else "Check the name against the study."
                sys.exit(f"{ERROR}This study makes no {target}. {why}")

    def _keep_to_allowed_rules(self) -> None:
        """With --allowed-rules, `all` stands for as much of the study as those rules can make."""
        allowed = self.workflow.dag_settings.allowed_rules
        if allowed and self.rule_all & self._dag.targetrules:
            self._dag.targetrules -= self.rule_all
            names = self.run.audit.within_reach(self.run.targets, allowed)
            self._dag.targetfiles |= {str(self.run.results / name) for name in names}

    def _reason(self, usual: Any, job: Any) -> Reason:
        if (found := self._reasons.get(job)) is None:
            if job.is_group() or job.rule not in self.rules:
                return usual(job)
            found = ByContent(self.run.audit.objection(self._recipe_of(job)))
            self._reasons[job] = found
        return found

    async def _finish(self, usual: Any, job: Any, **options: Any) -> Any:
        outcome = await usual(job, **options)
        for each in job if job.is_group() else [job]:
            if each.rule in self.rules and not self.workflow.dryrun:
                self.run.after_job(self._recipe_of(each))
        return outcome

    def _check_plan(self) -> None:
        """Stop if Snakemake means to skip a job that the records object to."""
        allowed = self.workflow.dag_settings.allowed_rules
        for job in self._jobs():
            if job not in self._reasons:
                _passed_by("DAG.reason")
            skipped = not self._dag.needrun(job) and (not allowed or job.rule.name in allowed)
            if skipped and self.run.audit.objection(self._recipe_of(job)):
                _passed_by("DAG.reason")

    @contextmanager
    def _lock(self, usual: Any) -> Iterator[None]:
        """Snakemake holds its lock from when the jobs are planned until the last has ended."""
        self._held_lock = True
        self._check_plan()
        with usual(), closing(self._launcher):
            if self.workflow.dryrun:
                yield
                return
            with _or_exit():
                self._begin()
            try:
                yield
            finally:
                with _or_exit():
                    self._end()

    def _begin(self) -> None:
        jobs = self._jobs()
        if jobs or not self.is_guest:
            planned = [] if self.workflow.touch else filter(self._dag.needrun, jobs)
            self.run.begin([self._recipe_of(job) for job in planned])
            self.workflow.iocache.deactivate()  # it would not see what that changed

    def _end(self) -> None:
        jobs, workflow = self._jobs(), self.workflow
        if not (jobs or self.run.started):
            return
        if any(map(self._dag.needrun, jobs)):
            self.run.look_again()
        made = [] if workflow.touch else list(filter(self._dag.finished, jobs))
        self.run.end([self._recipe_of(job) for job in made])
        if made and workflow.local_exec and not self._started_script:
            _passed_by("PythonScript._execute_cmd")
        # A parent workflow may well want only a part of the study.
        stopped_early = not all(self.run.audit.is_current(self._name(j.output[0])) for j in jobs)
        if (stopped_early or not self.is_guest) and (lacking := self.run.not_yet_made()):
            log.warning("%s", lacking)

    def _build_dag_for_report(self, usual: Any) -> None:
        usual()
        for job in self._jobs():
            if not self.run.audit.is_current(self._name(job.output[0])):
                sys.exit(
                    f"{ERROR}{job.output[0]} is not yet made for this study, so there is no "
                    "report. Run the study first, without --report."
                )


def _request(script: Any, options: dict[str, Any]) -> Request:
    folder = script.resources.get("tmpdir")
    variables = dict.fromkeys(TEMPORARY_FOLDERS, str(folder)) if folder else {}
    return Request(os.path.realpath(options["fname"]), script.local_path, variables)


def _wrap(owner: Any, name: str, wrapper: Any) -> None:
    """Replace a method by `wrapper`, which gets the usual method as its first argument."""
    usual = getattr(owner, name, None)
    if usual is None:
        _passed_by(name)
    setattr(owner, name, lambda *arguments, **options: wrapper(usual, *arguments, **options))


def _passed_by(internal: str) -> NoReturn:
    sys.exit(
        f"{ERROR}Snakemake {metadata.version('snakemake')} does not use `{internal}` as "
        "promoter-sprt needs, so stale results could pass for current ones. Upgrade "
        'promoter-sprt, or install a Snakemake that it knows: pip install "snakemake==9.27.*"'
    )


@contextmanager
def _or_exit() -> Iterator[None]:
    try:
        yield
    except (StudyError, OSError) as error:
        sys.exit(f"{ERROR}{error}")

"""Let the records in `results/` decide what Snakemake reruns.

Snakemake judges by file times and by `.snakemake/`, and has no public way to ask anything else.
So this module, and no other, reaches into it, at three places: it wraps `Workflow._prepare_dag`,
to answer `DAG.reason` for our jobs and to run around `Persistence.lock`. Jobs of other rules, as
when this workflow is a module of another, are judged as ever.
"""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from snakemake.jobs import Reason

from ..errors import StudyError
from ..study.schema import Study
from . import folder
from .messages import ERROR, log
from .record import Records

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


@dataclass
class Run:
    """One run of our rules into one results folder."""

    workflow: Any
    study: Study
    results: Path
    rules: set[Any] = field(default_factory=set)
    started: bool = False
    current: set[str] = field(default_factory=set)  # the first output of each job that is done

    def attach(self) -> None:
        prepare = self.workflow._prepare_dag

        def prepared(*arguments: Any, **options: Any) -> None:
            prepare(*arguments, **options)
            self._check_targets()
            self._judge_by_records()
            if not (self.workflow.dryrun or self.workflow.touch):
                lock = self.workflow.persistence.lock
                self.workflow.persistence.lock = lambda: self._described(lock())

        self.workflow._prepare_dag = prepared

    def warnings(self) -> list[str]:
        """Those that came with the current results, whenever they were made."""
        records = Records(str(self.results))
        found = (records.read(name) for name in sorted(self.current) if "shards/" not in name)
        return [line for record in found if record for line in record["warnings"]]

    def _check_targets(self) -> None:
        dag = self.workflow.dag
        for target in map(str, dag.targetfiles):
            ours = Path(target).is_relative_to(self.results)
            if ours and not dag.output_index.match_producers(target):
                name = os.path.relpath(target, self.results)
                needs = [fix for start, fix in FIX_FOR_TARGET.items() if name.startswith(start)]
                why = f"That needs {needs[0]}." if needs else "Check the name against the study."
                sys.exit(f"{ERROR}This study makes no {target}. {why}")

    def _judge_by_records(self) -> None:
        dag, records = self.workflow.dag, Records(str(self.results))
        reasons: dict[Any, Reason] = {}
        usual = dag.reason

        def objection(job: Any) -> str | None:
            if not all(os.path.exists(path) for path in job.output):  # noqa: PTH110
                return "it is missing"
            return records.objection(
                [records.name(path) for path in job.output],
                map(records.name, job.input),
                job.params.get("settings"),
                job.params.stamp["code"],
            )

        def reason(job: Any) -> Reason:
            if (found := reasons.get(job)) is None:
                if job.is_group() or job.rule not in self.rules:
                    return usual(job)
                found = reasons[job] = ByContent(objection(job))
            return found

        dag.reason = reason

    @contextmanager
    def _described(self, lock: Any) -> Iterator[None]:
        with lock:
            dag, name = self.workflow.dag, Records(str(self.results)).name
            jobs = [job for job in dag.jobs if job.rule in self.rules]
            planned = [job for job in jobs if dag.needrun(job)]

            def describe(running: bool) -> None:
                done = (job for job in jobs if dag.finished(job) or not dag.needrun(job))
                self.current = {name(job.output[0]) for job in done}
                folder.describe(self.results, self.study, self.current, running)

            self.started = True
            with _or_exit():
                if planned:
                    self._start(planned, [name(job.output[0]) for job in planned])
                    describe(running=True)
            try:
                yield
            finally:
                with _or_exit():
                    if jobs:
                        folder.withdraw_verdict(self.results)
                        describe(running=False)
                        if not folder.stored_format(self.results):
                            folder.save_versions(self.results)

    def _start(self, planned: list[Any], names: list[str]) -> None:
        if folder.stored_format(self.results) == 1:
            log.warning(
                "%s has format 1, which keeps no record of what made each result. So each is "
                "computed once more.",
                self.results,
            )
            folder.migrate(self.results)
        folder.save_versions(self.results)
        folder.withdraw_verdict(self.results, names)
        self.workflow.iocache.deactivate()  # it would not see that
        # Snakemake fails a job whose output is older than an input, as one from the future is.
        now = time.time()
        for path in {Path(path) for job in planned for path in job.input}:
            if path.exists() and path.stat().st_mtime > now:
                path.touch()


@contextmanager
def _or_exit() -> Iterator[None]:
    try:
        yield
    except (StudyError, OSError) as error:
        sys.exit(f"{ERROR}{error}")

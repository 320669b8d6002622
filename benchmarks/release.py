"""This checkout against the last release. Both sides run at once, on a core each.

envs/run python benchmarks/release.py [template] [kernel] [default] [tests]
"""

import statistics
from functools import partial

from versions import COMMAND, Version, at_once, main, report

KERNEL = """
import time, numpy as np, promoter_sprt as ps
from promoter_sprt.methods.ssa import run
pair = ps.match(ps.xy_promoter(1, b=0.0248 * np.arange(1, 6)), 0.88)._pair
times = []
for _ in range(9):
    start = time.process_time()
    for kind in ("sprt", "promoter"):
        detector = pair.detector(kind, 5.6)
        run.tally(detector, run.stream(1, detector, 5.6), range(400_000))
    times.append(time.process_time() - start)
print(np.median(times[1:]))
"""


def template(old: Version, new: Version) -> None:
    """Each side runs the study that its own `init` writes. The first turn compiles the kernels."""
    turns = [at_once(old.study, new.study) for _ in range(5)]
    sides = zip(*turns[1:], strict=True)
    report("The template", *(statistics.median(seconds for seconds, _ in side) for side in sides))
    again = [
        partial(version.run, folder, *COMMAND, "run", "study.yaml", "-c1")
        for version, (_, folder) in zip((old, new), turns[-1], strict=True)
    ]
    report("The same again, with nothing to do", *(each.seconds for each in at_once(*again)))


def kernel(old: Version, new: Version) -> None:
    runs = at_once(lambda: old.run(old.work, "-c", KERNEL), lambda: new.run(new.work, "-c", KERNEL))
    report("The kernel, on Promoter 1", *(float(each.printed) for each in runs))


def default(old: Version, new: Version) -> None:
    """The paper's run has the same targets on both sides."""
    runs = at_once(
        lambda: old.snakemake(old.work / "paper"), lambda: new.snakemake(new.work / "paper")
    )
    report("The default run", *(each.seconds for each in runs))


def tests(old: Version, new: Version) -> None:
    command = "-m", "pytest", "-q", "-n0"
    runs = at_once(lambda: old.run(old.root, *command), lambda: new.run(new.root, *command))
    report("The tests", *(each.seconds for each in runs))


if __name__ == "__main__":
    main({measure.__name__: measure for measure in (template, kernel, default, tests)})

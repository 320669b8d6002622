"""Whole runs of studies, in units of the CPU time of the last release's template.

envs/run python benchmarks/studies.py [STUDY ...]

With no study, it runs two of the examples, and screens of 1,000 and 10,000 made-up genes.
"""

import shutil
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from scaling import usage
from versions import ROOT, Version, at_once, both


def against_the_template(old: Version, new: Version, study: Path) -> tuple[float, Path]:
    """The template runs again and again beside the study. Returns the ratio, and the folder."""
    with ThreadPoolExecutor(1) as pool:
        running, units = pool.submit(new.study, study), [old.study()[0]]
        while not running.done():
            units.append(old.study()[0])
    (seconds, folder), unit = running.result(), statistics.median(units)
    print(
        f"{study.name}: {seconds:.1f} s, {seconds / unit:.2f} templates of {unit:.1f} s", flush=True
    )
    return seconds / unit, folder


def made_up_screen(folder: Path, genes: int) -> Path:
    """The example's screen, on a table of random burst rates."""
    folder.mkdir()
    rng = np.random.default_rng(1)
    often, size = rng.lognormal([[-0.7], [1.6]], 1, (2, genes))
    change = rng.lognormal(0, 0.6, (2, genes))
    table = {"gene": [f"g{i}" for i in range(genes)], "half_life": rng.lognormal(0.5, 0.5, genes)}
    table |= {"kon_control": often, "kon_treated": often * change[0]}
    table |= {"burst_control": size, "burst_treated": size * change[1]}
    pd.DataFrame(table).to_csv(folder / "genes.csv", index=False)
    return Path(shutil.copy(ROOT / "examples/screen.yaml", folder / f"{genes}_genes.yaml"))


def screens(old: Version, new: Version) -> None:
    ratios = []
    for genes in (1000, 10_000):
        ratio, folder = against_the_template(old, new, made_up_screen(new.work / str(genes), genes))
        peaks = {rule: max(row[2] for row in rows) for rule, rows in usage(folder).items()}
        print("  MB of a job:", {rule: peaks[rule] for rule in ("rows", "screen", "spot_check")})
        ratios.append(ratio)
    print(f"Ten times the rows take {ratios[1] / ratios[0]:.1f} times as long")


if __name__ == "__main__":
    examples = [ROOT / f"examples/{name}.yaml" for name in ("two_conditions", "pulses")]
    with both() as (released, checkout):
        # These turns compile the kernels, and do not count.
        at_once(lambda: [released.study()], lambda: [checkout.study(each) for each in examples])
        for path in [Path(each).resolve() for each in sys.argv[1:]] or examples:
            against_the_template(released, checkout, path)
        if not sys.argv[1:]:
            screens(released, checkout)

"""A few trajectories of the amount of mRNA at L½, event by event."""

from typing import Any

import numpy as np

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.methods.ssa.trace import trace
from promoter_sprt.pipeline.detectors import matched

snakemake: Any

TRAJECTORIES = 12

with job(snakemake) as settings:
    pair = matched(snakemake)[0]
    setup = pair.setup
    process, rng = (
        setup.process("promoter", setup.axis.target),
        np.random.default_rng(settings["seed"]),
    )
    rows = [
        {"trajectory": i, "time": time, "level": level}
        for i in range(TRAJECTORIES)
        for time, _, level in trace(process, pair.T, rng)
    ]
    write_csv(snakemake.output[0], rows)

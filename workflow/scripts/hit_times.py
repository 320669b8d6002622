"""The distribution of the hit time at each concentration: exact, and from the histograms."""

from typing import Any

import numpy as np

from promoter_sprt.files import write_csv
from promoter_sprt.methods import exact
from promoter_sprt.methods.ssa.tally import BINS
from promoter_sprt.pipeline.inputs import matched
from promoter_sprt.pipeline.job import job, log
from promoter_sprt.results import shards

snakemake: Any

with job(snakemake):
    setup, K, T, L = matched(snakemake)
    tallies = shards.pool(
        snakemake.input.shards, shards.identity(snakemake, snakemake.params.simulator)
    )
    curves = {
        (kind, "ssa", x, t.trajectories): shards.cumulative(t) for (kind, x), t in tallies.items()
    }
    times = np.linspace(0, T, 4 * BINS + 1)
    for x in L:
        shares = exact.distribution(setup.detector("promoter", x, K, T), times)
        if np.isnan(shares).any():
            log.warning("At L = %g some times miss the tolerance, and are left empty.", x)
        curves["promoter", "exact", x, 0] = list(zip(times.tolist(), shares.tolist(), strict=True))
    rows = [
        {
            "detector": kind,
            "method": method,
            "L": x,
            "time": t,
            "hit_by": share,
            "trajectories": n or None,
        }
        for (kind, method, x, n), curve in curves.items()
        for t, share in curve
    ]
    write_csv(snakemake.output[0], rows)

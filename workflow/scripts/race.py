"""The fates along a line of cells, exact and simulated, and the border between them."""

from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from promoter_sprt.files import write_csv, write_json
from promoter_sprt.methods import exact
from promoter_sprt.methods.ssa import run
from promoter_sprt.pipeline.inputs import matched
from promoter_sprt.pipeline.job import job
from promoter_sprt.results import race

snakemake: Any

with job(snakemake) as settings:
    setup, K, T, _ = matched(snakemake)
    gradients = settings["gradients"]
    fates = cache(race.exact_race(setup, K, T))
    positions = np.linspace(0, 1, gradients["cells"]).round(12)
    rows = []
    for position in positions.tolist():
        L = race.concentrations(gradients, position)
        cell = {"position": position, "L_first": L[0], "L_second": L[1], "K": K, "T": T}
        hit_times = []
        for gene, x in zip(("first", "second"), L, strict=True):
            detector = setup.detector("promoter", x, K, T)
            alone = exact.solve(detector)
            cell |= {
                f"hit_rate_{gene}": alone.hit_rate,
                f"decision_time_{gene}": alone.decision_time,
            }
            key = run.stream(settings["seed"], detector, x, role=f"{gene} at {position}")
            hit_times.append(run.hit_times(detector, key, range(gradients["trajectories"])))
        simulated = race.simulated_race(*hit_times)
        rows += [
            {"method": "exact", **cell, **asdict(fates(*L)), "trajectories": None},
            {
                "method": "ssa",
                **cell,
                **asdict(simulated),
                "trajectories": gradients["trajectories"],
            },
        ]
    write_csv(snakemake.output.fates, rows)
    border = race.border(lambda at: fates(*race.concentrations(gradients, at)), positions)
    write_json(snakemake.output.border, border)

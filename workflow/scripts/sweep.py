"""The gap as one condition varies, at the experiment's T and at the best T."""

from dataclasses import asdict
from typing import Any

from promoter_sprt.files import read_json, write_csv
from promoter_sprt.matching.deadlines import rematch
from promoter_sprt.matching.gap import Goal
from promoter_sprt.model.promoter import build
from promoter_sprt.model.setup import Setup
from promoter_sprt.pipeline.job import job, log

snakemake: Any

with job(snakemake) as settings:
    promoter, matching = (
        build(read_json(snakemake.input.promoter)),
        read_json(snakemake.input.matching),
    )
    K, T = matching["K"], matching["T"]
    rows = []
    for value, case in zip(settings["values"], settings["cases"], strict=True):
        setup = Setup.of(promoter, case)
        found = rematch(setup, Goal.of(setup, K), T)
        # The standard deviation of the sensed concentration over its mean, at L½.
        size = (
            (setup.fluctuation.volume * setup.hypotheses.target) ** -0.5
            if setup.fluctuation
            else 0.0
        )
        rows.append({"value": value, "fluctuation": size, "K": K, "T": T, **asdict(found)})
        log.info("At %g the gap is %.4f.", value, found.gap)
    write_csv(snakemake.output[0], rows)

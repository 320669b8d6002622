"""Pool an experiment's shards, and join them with its Wiener and exact rows."""

from typing import Any

from promoter_sprt.pipeline.job import job, log
from promoter_sprt.files import read_csv, read_json, write_csv, write_json
from promoter_sprt.results import shards, table

snakemake: Any

with job(snakemake) as settings:
    matching = read_json(snakemake.input.detectors)["matching"]
    theory = read_csv(snakemake.input.theory)
    tallies = shards.pool(map(read_json, snakemake.input.shards))
    wald = shards.set_aside_wald(tallies)
    if cut := shards.shortfall(tallies, settings["trajectories"]):
        log.warning("%s", cut)
    rows = table.in_order(theory + table.simulated(tallies, matching))
    write_csv(snakemake.output.table, rows, table.COLUMNS)
    slack = max((row["slack"] for row in theory), default=1.0)
    write_json(snakemake.output.checks, {"slack": slack, "wald": wald})

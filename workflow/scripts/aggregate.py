"""Pool an experiment's shards, and join them with its Wiener and exact rows."""

from typing import Any

from promoter_sprt.files import read_csv, read_json, write_csv, write_json
from promoter_sprt.pipeline.job import job
from promoter_sprt.results import shards, table

snakemake: Any

with job(snakemake):
    matching = read_json(snakemake.input.detectors)["matching"]
    theory = read_csv(snakemake.input.theory)
    tallies = shards.pool(map(read_json, snakemake.input.shards))
    rows = table.in_order(theory + table.simulated(tallies, matching))
    write_csv(snakemake.output.table, rows, table.COLUMNS)
    write_json(snakemake.output.checks, {"slack": max((r["slack"] for r in theory), default=1.0)})

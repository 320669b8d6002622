"""Pool an experiment's shards, and join them with its Wiener and exact rows."""

from typing import Any

from promoter_sprt.files import read_csv, read_json, write_csv
from promoter_sprt.pipeline.job import job
from promoter_sprt.results import shards
from promoter_sprt.results.table import COLUMNS, in_order, row

snakemake: Any

with job(snakemake):
    detectors = read_json(snakemake.input.detectors)
    tallies = shards.pool(
        snakemake.input.shards, shards.identity(snakemake, snakemake.params.simulator)
    )
    simulated = [
        row(kind, "ssa", L, detectors["K"], detectors["T"], tally.answer())
        for (kind, L), tally in tallies.items()
    ]
    write_csv(snakemake.output[0], in_order(read_csv(snakemake.input.theory) + simulated), COLUMNS)

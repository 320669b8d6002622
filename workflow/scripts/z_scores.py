"""Compare every simulated number with its exact one."""

from typing import Any

from promoter_sprt.files import read_csv, write_csv
from promoter_sprt.pipeline.job import job
from promoter_sprt.results import verification

snakemake: Any

with job(snakemake) as experiments:
    comparisons = []
    for name, path in zip(experiments, snakemake.input.tables, strict=True):
        comparisons += list(verification.of_table(name, read_csv(path)))
    for path in snakemake.input.race:
        comparisons += list(verification.of_race(read_csv(path)))
    write_csv(snakemake.output[0], verification.judged(comparisons), verification.COLUMNS)

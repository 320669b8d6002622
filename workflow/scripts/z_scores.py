"""Compare every simulated number with its exact one."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.inputs import gathered
from promoter_sprt.results import verification

snakemake: Any

with job(snakemake):
    found, comparisons = gathered(snakemake), []
    for name, rows in found.get("tables", {}).items():
        comparisons += list(verification.of_table(name, rows, **found["checks"][name]))
    for rows in found.get("race", {}).values():
        comparisons += list(verification.of_race(rows))
    for rows in found.get("spot_checks", {}).values():
        comparisons += rows
    write_csv(snakemake.output[0], verification.judged(comparisons), verification.COLUMNS)

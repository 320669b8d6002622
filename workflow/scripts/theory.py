"""The Wiener and exact rows of a table, and the same on a finer grid for drawing lines."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import theory
from promoter_sprt.results.table import COLUMNS, in_order

snakemake: Any

with job(snakemake) as settings:
    pair, L = matched(snakemake)
    rows = theory.rows(pair, L, settings["methods"])
    write_csv(snakemake.output.rows, rows, [*COLUMNS, "slack"])
    rows += theory.between(pair, L, settings["methods"])
    write_csv(snakemake.output.curves, in_order(rows), COLUMNS)

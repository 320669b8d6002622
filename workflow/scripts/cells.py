"""The mRNA of a few simulated cells under each hypothesis."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import cells

snakemake: Any

with job(snakemake) as settings:
    rows = cells.rows(matched(snakemake)[0], settings["seed"])
    write_csv(snakemake.output[0], rows, cells.COLUMNS)

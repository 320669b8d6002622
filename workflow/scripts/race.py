"""The fates along a line of cells, exact and simulated, and the border between them."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv, write_json
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import race

snakemake: Any

with job(snakemake) as settings:
    rows, border = race.along_the_line(matched(snakemake)[0], **settings)
    write_csv(snakemake.output.fates, rows)
    write_json(snakemake.output.border, border)

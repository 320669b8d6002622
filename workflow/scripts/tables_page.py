"""The claims and the tables as one page. Snakemake's report offers a CSV file only to download."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write
from promoter_sprt.results.page import page

snakemake: Any

with job(snakemake):
    write(snakemake.output[0], page(snakemake.input))

"""Join the parts of a sweep."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_csv

snakemake: Any

with job(snakemake):
    write_csv(snakemake.output[0], [row for part in snakemake.input for row in read_json(part)])

"""Search for a promoter's rates."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.design.search import search
from promoter_sprt.files import write_json

snakemake: Any

with job(snakemake, progress=True) as settings:
    write_json(snakemake.output[0], search(settings).rates)

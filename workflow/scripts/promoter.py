"""Resolve a promoter's rates, and check them against the diffusion limit."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.design.promoters import as_given
from promoter_sprt.files import write_json

snakemake: Any

with job(snakemake) as settings:
    write_json(snakemake.output[0], as_given(settings).rates)

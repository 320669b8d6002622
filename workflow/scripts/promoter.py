"""Resolve a promoter's rates, and check them against the diffusion limit."""

from typing import Any

from promoter_sprt.files import write_json
from promoter_sprt.model.promoter import build, doubts, resolve
from promoter_sprt.pipeline.job import job, log

snakemake: Any

with job(snakemake) as settings:
    rates = resolve(settings)
    for doubt in doubts(build(rates)):
        log.warning("%s", doubt)
    write_json(snakemake.output[0], rates)

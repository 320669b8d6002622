"""Resolve a promoter's rates, and check them against the diffusion limit."""

from typing import Any

from promoter_sprt.files import write_json
from promoter_sprt.model.promoter import resolve
from promoter_sprt.pipeline.job import job, log

snakemake: Any

with job(snakemake) as settings:
    rates = resolve(settings)
    if rates.get("diffusion_limited") is False:
        fastest = max(rates["g_plus"], *rates["a_per_site"])
        log.warning(
            "A site binds at %.4g, over the diffusion limit of %g.",
            fastest,
            rates["diffusion_limit"],
        )
    write_json(snakemake.output[0], rates)

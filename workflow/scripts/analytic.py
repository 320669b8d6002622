"""V and D of both detectors: at L½ for matching, and over a range of L for figures."""

from typing import Any

from promoter_sprt.files import write_json
from promoter_sprt.matching import analytic
from promoter_sprt.pipeline.inputs import setup_of
from promoter_sprt.pipeline.job import job

snakemake: Any

with job(snakemake):
    setup = setup_of(snakemake)
    found = {
        "target": setup.hypotheses.target,
        "at_target": analytic.at_target(setup),
        "curves": analytic.curves(setup),
    }
    write_json(snakemake.output[0], found)

"""V and D of both detectors: at L½ for matching, and over a range of L for figures."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_json
from promoter_sprt.matching import analytic
from promoter_sprt.model.build import build
from promoter_sprt.model.setup import Setup

snakemake: Any

with job(snakemake) as keys:
    setup = Setup.of(build(read_json(snakemake.input.promoter)), keys)
    found = {
        "target": setup.axis.target if setup.has_target else None,
        "at_target": analytic.at_target(setup),
        "curves": analytic.curves(setup),
    }
    write_json(snakemake.output[0], found)

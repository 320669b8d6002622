"""Some rows of a sweep."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_json
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import sweeps

snakemake: Any

with job(snakemake) as settings:
    base = matched(snakemake)[0]
    write_json(
        snakemake.output[0], [sweeps.row(base, case, settings) for case in settings["cases"]]
    )

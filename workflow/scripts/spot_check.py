"""Simulate a seeded sample of a screen's rows, and compare them with their exact numbers."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_csv
from promoter_sprt.model.build import build
from promoter_sprt.results import spot_checks, verification

snakemake: Any

with job(snakemake) as settings:
    promoter = build(read_json(snakemake.input.promoter))
    rows = (row for part in snakemake.input.parts for row in read_json(part))
    found = spot_checks.comparisons(snakemake.wildcards.screen, promoter, rows=rows, **settings)
    write_csv(snakemake.output[0], found, verification.COLUMNS)

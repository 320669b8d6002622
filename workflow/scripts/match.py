"""Settle K, the threshold and T."""

from typing import Any

from promoter_sprt.pipeline.job import job, log
from promoter_sprt.files import read_json, write_json
from promoter_sprt.matching.advice import about_molecules
from promoter_sprt.matching.aim import pose
from promoter_sprt.matching.assessment import describe
from promoter_sprt.matching.sides import settle_and_compare
from promoter_sprt.model.build import build
from promoter_sprt.pipeline import detectors

snakemake: Any

with job(snakemake) as question:
    setup, aim = pose(build(read_json(snakemake.input.promoter)), question)
    values = read_json(snakemake.input.analytic)["at_target"]
    pair, error = settle_and_compare(setup, values, aim)
    if doubt := about_molecules(pair, aim, error):
        log.warning("%s", doubt)
    write_json(snakemake.output[0], detectors.as_data(pair, describe(pair, values, aim, error)))

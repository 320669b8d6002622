"""Settle K and T, and measure how well the detectors match."""

from typing import Any

from promoter_sprt.files import read_json, write_json
from promoter_sprt.matching.settle import match
from promoter_sprt.pipeline.inputs import setup_of
from promoter_sprt.pipeline.job import job

snakemake: Any

with job(snakemake) as settings:
    values = read_json(snakemake.input.analytic)["at_target"]
    found = match(setup_of(snakemake), values, settings["K"], settings["T"], settings["with_gap"])
    write_json(snakemake.output.matching, found)
    settled = {key: found[key] for key in ("K", "T", "default_L")}
    write_json(
        snakemake.output.detectors, {"rates": read_json(snakemake.input.promoter), **settled}
    )

"""How well the settled detectors do: their gap, and their exact errors and times."""

from typing import Any

from promoter_sprt.pipeline.job import job, log
from promoter_sprt.files import read_json, write_json
from promoter_sprt.matching import advice, assessment
from promoter_sprt.matching.aim import pose
from promoter_sprt.pipeline.detectors import pair_of
from promoter_sprt.results import summary

snakemake: Any

with job(snakemake) as settings:
    stored = read_json(snakemake.input.detectors)
    pair = pair_of(stored)
    found = stored["matching"] | (assessment.measure(pair) if settings["exact"] else {})
    aim = pose(pair.setup.promoter, settings["question"])[1]
    values = read_json(snakemake.input.analytic)["at_target"]
    if doubt := advice.about_the_match(pair, values, aim, found.get("gap")):
        log.warning("%s", doubt)
    write_json(snakemake.output.matching, found)
    cells = summary.exact_cells(pair, found.get("error"), at_any_size=settings["exact"])
    write_json(snakemake.output.decisions, {**cells, "gap": found.get("gap")})

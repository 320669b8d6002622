"""Check each quantitative claim of the paper against the results."""

from dataclasses import asdict
from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write, write_csv
from promoter_sprt.paper import corrections, extensions, open_problems, paper
from promoter_sprt.paper.evidence import Evidence, markdown
from promoter_sprt.pipeline.inputs import gathered

snakemake: Any

with job(snakemake) as settings:
    evidence = Evidence(gathered(snakemake), settings["parts"], settings["promoters"])
    sections = {
        "The paper's results": [*paper.parameters(evidence), *paper.results(evidence)],
        "Where the paper is wrong or silent": list(corrections.claims(evidence)),
        "Searches and real cells": [
            *extensions.searches(evidence),
            *extensions.molecules(evidence),
            *extensions.rematching(evidence),
        ],
        "The paper's open problems": list(open_problems.claims(evidence)),
    }
    write_csv(
        snakemake.output.table, [asdict(claim) for claims in sections.values() for claim in claims]
    )
    write(snakemake.output.text, markdown(sections))

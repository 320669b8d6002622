"""Some rows of a screen, or of a sensitivity table."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_json
from promoter_sprt.model.build import build
from promoter_sprt.pipeline.paths import items_of
from promoter_sprt.results import variations

snakemake: Any

with job(snakemake) as settings:
    promoter, question = build(read_json(snakemake.input.promoter)), settings["question"]
    if not (entries := settings.get("entries")):
        items = items_of(snakemake.output[0])
        entries = variations.halved_and_doubled(promoter, question)[items.start : items.stop]
    rows = variations.rows(promoter, question, entries, settings.get("sample"))
    write_json(snakemake.output[0], rows, indent=None)

"""The least error by each of many deadlines around an experiment's own."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_csv
from promoter_sprt.matching.settle import curve
from promoter_sprt.pipeline.detectors import pair_of

snakemake: Any

with job(snakemake):
    stored = read_json(snakemake.input.detectors)
    rows = [choice._asdict() for choice in curve(pair_of(stored), stored["matching"]["error"])]
    write_csv(snakemake.output[0], rows, ["T", "error", "threshold"])

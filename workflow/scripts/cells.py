"""The mRNA of a few simulated cells under each hypothesis, and any signal that drives them."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import cells, signals

snakemake: Any

with job(snakemake) as settings:
    pair = matched(snakemake)[0]
    write_csv(snakemake.output.cells, cells.rows(pair, settings["seed"]), cells.COLUMNS)
    write_csv(snakemake.output.signals, signals.rows(pair), signals.COLUMNS)

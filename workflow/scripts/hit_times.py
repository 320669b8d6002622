"""The distribution of the hit time at each concentration."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_csv
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.results import hit_times, shards

snakemake: Any

with job(snakemake):
    tallies = shards.pool(map(read_json, snakemake.input.shards))
    write_csv(snakemake.output[0], hit_times.rows(*matched(snakemake), tallies))

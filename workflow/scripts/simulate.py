"""Simulate one range of trajectories, of both detectors at every concentration."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_json
from promoter_sprt.pipeline.detectors import matched
from promoter_sprt.pipeline.paths import items_of
from promoter_sprt.results import shards
from promoter_sprt.results.simulation import shard

snakemake: Any

with job(snakemake) as settings:
    pair, L = matched(snakemake)
    trajectories = items_of(snakemake.output[0])
    tallies = shard(pair, L, trajectories, settings["seed"], **snakemake.params.allowance)
    write_json(snakemake.output[0], shards.as_data(tallies), indent=None)

"""Simulate one range of trajectories, of both detectors at every concentration."""

from typing import Any

from promoter_sprt.methods import effort
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.setup import KINDS
from promoter_sprt.pipeline.inputs import matched
from promoter_sprt.pipeline.job import job, log
from promoter_sprt.results import shards

snakemake: Any

with job(snakemake) as settings:
    setup, K, T, L = matched(snakemake)
    trajectories = shards.trajectories(snakemake.output[0])
    points = [(kind, x) for kind in KINDS for x in L]
    events = sum(
        effort.check(setup, kind, x, K, T, len(trajectories), snakemake.params.limit)
        for kind, x in points
    )
    log.info("Expecting about %.1e events.", events * len(trajectories))
    tallies: shards.Tallies = {}
    for kind, x in points:
        detector = setup.detector(kind, x, K, T)
        tallies[kind, x] = run.tally(
            detector, run.stream(settings["seed"], detector, x), trajectories
        )
    shards.write(snakemake.output[0], shards.identity(snakemake, snakemake.params.code), tallies)

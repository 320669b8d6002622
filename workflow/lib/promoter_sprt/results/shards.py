"""Shards: the tallies of one range of trajectories, at every concentration of an experiment."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from ..methods.ssa.tally import Sample, Tally

Tallies = dict[tuple[str, float], Tally]  # by detector and L


def as_data(tallies: Tallies) -> list[dict[str, Any]]:
    return [
        {"detector": kind, "L": L, **asdict(tally), "histogram": tally.histogram.tolist()}
        for (kind, L), tally in tallies.items()
    ]


def pool(shards: Iterable[list[Mapping[str, Any]]]) -> Tallies:
    """Add up shards, one at a time."""
    total: Tallies = {}
    for shard in shards:
        for data in shard:
            samples = {key: Sample(**data[key]) for key in data if isinstance(data[key], dict)}
            tally = Tally(
                data["trajectories"],
                horizon=data["horizon"],
                histogram=np.array(data["histogram"]),
                **samples,
            )
            point = data["detector"], data["L"]
            total[point] = total[point] + tally if point in total else tally
    return total

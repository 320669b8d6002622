"""Shards: the tallies of one range of trajectories, at every concentration of an experiment."""

import hashlib
import json
import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import StudyError
from ..files import read_json, write_json
from ..methods.ssa.tally import BINS, Sample, Tally

Tallies = dict[tuple[str, float], Tally]  # by detector and L


def identity(snakemake: Any, simulator: str) -> str:
    """A digest of all that decides a job's shards, apart from their ranges of trajectories."""
    return _digest([read_json(snakemake.input.detectors), snakemake.params.settings, simulator])


def trajectories(path: str | Path) -> range:
    """A shard's name holds its first and last trajectory, counted from 1."""
    first, last = Path(path).stem.split("-")
    return range(int(first) - 1, int(last))


def write(path: str, origin: str, tallies: Tallies) -> None:
    points = [
        {"detector": kind, "L": L, **asdict(tally), "histogram": tally.histogram.tolist()}
        for (kind, L), tally in tallies.items()
    ]
    shard = {"identity": origin, "trajectories": Path(path).stem, "points": points}
    write_json(path, {**shard, "checksum": _digest(shard)}, indent=None)


def pool(paths: Sequence[str], origin: str) -> Tallies:
    """Add up shards, one at a time."""
    total: Tallies = {}
    for path in sorted(paths, key=lambda each: trajectories(each).start):
        for point, tally in _read(path, origin).items():
            total[point] = total[point] + tally if point in total else tally
    return total


def _read(path: str, origin: str) -> Tallies:
    def refuse(cause: str) -> StudyError:
        remedy = f"rm {shlex.quote(path)}"
        return StudyError(
            f"The shard {path} {cause}. To rebuild it, delete it ({remedy}) and run again."
        )

    try:
        shard = read_json(path)
        intact = shard.pop("checksum") == _digest(shard)
    except (StudyError, AttributeError, KeyError, TypeError):
        intact = False
    if not intact:
        raise refuse("is truncated or damaged")
    if shard["identity"] != origin:
        raise refuse("is foreign: it comes from another experiment, seed or simulator")
    if shard["trajectories"] != Path(path).stem:
        raise refuse(f"repeats the trajectories {shard['trajectories']} of another shard")
    return {
        (point.pop("detector"), point.pop("L")): Tally(
            point["trajectories"],
            Sample(**point["hits"]),
            Sample(**point["stops"]),
            point["horizon"],
            np.array(point["histogram"]),
        )
        for point in shard["points"]
    }


def cumulative(tally: Tally) -> list[tuple[float, float]]:
    """At each edge of the histogram, the share of all trajectories that have hit."""
    shares = np.cumsum([0, *tally.histogram[:-1]]) / tally.trajectories
    return list(zip(np.linspace(0, tally.horizon, BINS + 1).tolist(), shares.tolist(), strict=True))


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]

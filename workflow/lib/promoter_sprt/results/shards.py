"""Shards: the tallies of one range of trajectories, at every hypothesis of an experiment."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..methods.ssa.tally import Sample, Tally
from ..model.hypotheses import Hypothesis

Tallies = dict[tuple[str, Hypothesis], Tally]  # by detector and hypothesis
# This stands in place of a detector, for a filter that Wald's identity checks.
WALD = "wald"


def as_data(tallies: Tallies) -> list[dict[str, Any]]:
    return [
        {"detector": kind, "at": at, **asdict(tally), "histogram": tally.histogram.tolist()}
        for (kind, at), tally in tallies.items()
    ]


def pool(shards: Iterable[list[dict[str, Any]]]) -> Tallies:
    """Add up shards, one at a time."""
    total: Tallies = {}
    for shard in shards:
        for data in shard:
            point = data.pop("detector"), data.pop("at")
            fields = {k: Sample(**v) if isinstance(v, dict) else v for k, v in data.items()}
            tally = Tally(**fields | {"histogram": np.array(data["histogram"])})  # type: ignore[arg-type]
            total[point] = total[point] + tally if point in total else tally
    return total


def set_aside_wald(tallies: Tallies) -> dict[str, Any] | None:
    """Take out the tally for Wald's identity, and return what verification needs of it."""
    for point in [point for point in tallies if point[0] == WALD]:
        ratios, largest = (tally := tallies.pop(point)).ratios, tally.largest_ratio
        found = {"mean": ratios.mean, "se": ratios.standard_error if ratios.count > 1 else 0.0}
        return {**found, "at": point[1], "count": ratios.count, "largest": largest}
    return None


def shortfall(tallies: Tallies, wanted: int) -> str | None:
    """A warning if a simulation has fewer trajectories than the study's settings name."""
    done = min((tally.trajectories for tally in tallies.values()), default=0)
    if done == wanted:
        return None
    fate = f"cut down to {done:,} trajectories" if done else "left out"
    return (
        f"The simulation would take too long, so it is {fate}. The exact answer stands without "
        "it. To have it all, raise `simulation.max_events`."
    )

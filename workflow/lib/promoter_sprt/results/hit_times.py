"""The distribution of the hit time at each concentration: exact, and from the histograms."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..methods import exact
from ..methods.ssa.tally import BINS
from ..model.hypotheses import Hypothesis, cells, described
from ..model.setup import Pair
from .shards import WALD, Tallies

log = logging.getLogger(__name__)


def rows(pair: Pair, L: Sequence[Hypothesis], tallies: Tallies) -> list[dict[str, Any]]:
    curves = []
    for (kind, x), tally in tallies.items():
        shares = np.cumsum([0, *tally.histogram[:-1]]) / tally.trajectories
        if kind != WALD:
            edges = np.linspace(0, tally.horizon, BINS + 1)
            curves.append(((kind, "ssa", x, tally.trajectories), edges, shares))
    times = np.linspace(0, pair.T, 4 * BINS + 1)
    exacts = {x: exact.distribution(pair.detector("promoter", x), times) for x in L}
    if holes := [described(x) for x, shares in exacts.items() if np.isnan(shares).any()]:
        log.warning("Some times miss the tolerance and are left empty, at %s.", ", ".join(holes))
    curves += [(("promoter", "exact", x, 0), times, shares) for x, shares in exacts.items()]
    return [
        {
            "detector": kind,
            "method": method,
            "L": None,
            "time": t,
            "hit_by": share,
            "trajectories": n or None,
            **cells(x),
        }
        for (kind, method, x, n), edges, shares in curves
        for t, share in zip(edges.tolist(), shares.tolist(), strict=True)
    ]

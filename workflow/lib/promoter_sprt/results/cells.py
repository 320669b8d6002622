"""The mRNA of a few simulated cells under each hypothesis, for a figure."""

from typing import Any

import numpy as np

from ..methods import effort
from ..methods.ssa.trace import sampled
from ..model import hypotheses
from ..model.setup import Pair

COLUMNS = ("L", "condition", "cell", "time", "mRNA")
CELLS, TIMES = 5, 301
MOST_EVENTS = 2e6  # under each hypothesis; a gene that needs more gets fewer cells


def rows(pair: Pair, seed: int) -> list[dict[str, Any]]:
    """Each cell's mRNA from time 0 to the deadline."""
    rng, times, found = np.random.default_rng(seed), np.linspace(0, pair.T, TIMES), []
    for each in pair.setup.hypotheses.both:
        affordable = MOST_EVENTS / max(1.0, effort.events(pair, "promoter", each))
        detector, place = pair.detector("promoter", each), hypotheses.cells(each)
        for cell in range(int(min(CELLS, affordable))):
            course = zip(times.tolist(), sampled(detector, times, rng), strict=True)
            found += [{**place, "cell": cell, "time": t, "mRNA": mrna} for t, mrna in course]
    return found

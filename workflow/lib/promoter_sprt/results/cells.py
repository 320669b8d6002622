"""The mRNA of a few simulated cells under each hypothesis, for a figure."""

from typing import Any

import numpy as np

from ..methods import effort
from ..methods.ssa.trace import sampled
from ..model import hypotheses
from ..model.arrays import Floats
from ..model.process import Detector
from ..model.setup import Pair
from ..model.varying import AnyDetector, VaryingCounter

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
            course = zip(times.tolist(), _mrna(detector, times, rng), strict=True)
            found += [{**place, "cell": cell, "time": t, "mRNA": mrna} for t, mrna in course]
    return found


def _mrna(detector: AnyDetector, times: Floats, rng: np.random.Generator) -> list[float]:
    if isinstance(detector, Detector):
        return sampled(detector, times, rng)
    from ..methods.ssa import thinning  # Numba is slow to load

    assert isinstance(detector, VaryingCounter)
    changes, counts = thinning.trace(detector, rng.integers(2**63, size=5, dtype=np.uint64), 0)
    held = counts[np.searchsorted(changes, times, side="right") - 1]
    return np.where(times <= changes[-1], held, np.nan).tolist()

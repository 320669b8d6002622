"""The answer for a promoter whose rates change in time, in the form that constant rates give."""

from functools import lru_cache

import numpy as np

from ..errors import Unmet
from ..methods.answer import HIT_RATE_TOLERANCE
from ..methods.exact import changing
from ..model import timed
from ..model.setup import Pair, Setup
from .accuracy import CURVE_POINTS, LEAST_ERROR
from .aim import boundary_for
from .earliest import DeadlineSearch
from .error_rates import Choice


@lru_cache(maxsize=1)
def mean_mrna(setup: Setup) -> list[float]:
    """The mean number of molecules that each hypothesis has made by the horizon."""
    assert setup.horizon
    counters = (timed.counter(setup, each, 1, setup.horizon) for each in setup.hypotheses.both)
    return list(map(changing.mean_made, counters))


def sides(setup: Setup) -> list[str]:
    """The side that has made more mRNA by the horizon, on average; or both, if neither has."""
    first, second = mean_mrna(setup)
    if abs(first - second) <= HIT_RATE_TOLERANCE * first:
        return ["high", "low"]
    return ["low" if first > second else "high"]


def earliest_deadline(setup: Setup, error: float) -> Pair:
    """The detectors that meet `error` soonest. It is refused if none do by the horizon."""
    search = _search(setup)
    if found := search.earliest(error):
        return Pair(setup, boundary_for(error), float(found.threshold), found.T)
    best = search.least_by_horizon()
    is_guess = best.error > 0.5 - LEAST_ERROR
    reached = "0.5, a guess" if is_guess else f"{best.error:.3g}, at T = {best.T:.3g}"
    raise Unmet(
        f"{error:g} is not met by the `horizon` of {setup.horizon:g}. The best that can be had is "
        f"{reached}.",
        best.error,
        "the error is not met by the horizon",
    )


def least_error(setup: Setup) -> Choice:
    """The threshold with the least error when the horizon is the deadline."""
    search = _search(setup)
    found = search.least_by(search.horizon)
    return Choice(found.error, float(found.threshold), found.T)


def curve(pair: Pair) -> list[Choice]:
    """The least error by each of many deadlines around the pair's own, up to the horizon."""
    search = _search(pair.setup)
    later = round(8 * np.log2(min(4.0, search.horizon / pair.T)))
    steps = np.arange(later - CURVE_POINTS + 1, later + 1)
    deadlines = np.minimum(pair.T * 2 ** (steps / 8), search.horizon)
    rows = zip(*search.least_by_each(deadlines), deadlines, strict=True)
    return [Choice(*map(float, row)) for row in rows if row[0] >= LEAST_ERROR]


def _search(setup: Setup) -> DeadlineSearch:
    horizon, both = setup.horizon, setup.wrong_and_right
    assert horizon
    return DeadlineSearch(lambda which, count: timed.counter(setup, both[which], count, horizon))

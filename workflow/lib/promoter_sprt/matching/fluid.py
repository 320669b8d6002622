"""Whether an answer for continuous mRNA still holds when the molecules are whole."""

import math
from contextlib import suppress
from dataclasses import replace

from ..errors import OutOfReach
from ..methods import exact, wiener
from ..model.hypotheses import Hypothesis
from ..model.molecules import rounded
from ..model.setup import Pair

TOLERATED = 1.5  # times the error that was asked
EXACT_STATES = 128
SMALL_JOINT_CHAIN = 20_000


def doubt(pair: Pair, error: float) -> str | None:
    """A warning if the threshold, rounded up, and the deadline would err far more in a cell."""
    setup = replace(pair.setup, molecules="actual")
    whole = replace(pair, setup=setup, threshold=rounded(setup.molecules, pair.threshold))
    wrong, right = (_hit_rate(whole, at) for at in setup.wrong_and_right)
    found, kind = max((wrong, "false alarm"), (1 - right, "miss"))
    if not found > TOLERATED * error:
        return None
    return (
        f"This answer treats mRNA as a fluid. With whole molecules, a threshold of "
        f"{whole.threshold:.0f} by the same deadline has a {kind} of {found:#.2g}, and not "
        f"{error:.2g}. Set `molecules: actual`, or `molecules: continuous` if a fluid is meant."
    )


def _hit_rate(pair: Pair, at: Hypothesis) -> float:
    """Many molecules from a large chain are near enough to the normal approximation."""
    states, found = pair.states("promoter"), math.nan
    if states <= EXACT_STATES or states * pair.threshold <= SMALL_JOINT_CHAIN:
        found = exact.hit_rate(pair.detector("promoter", at))
    if math.isnan(found):
        with suppress(OutOfReach):
            found = wiener.solve(pair.drifting("promoter", at)).hit_rate
    return found

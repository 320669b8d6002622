"""Where along L the SPRT's hit rate turns, and the concentrations that a table has by default."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from ..model.arrays import Floats
from ..model.faults import fault
from ..model.hypotheses import Hypothesis
from ..model.likelihood import jumps
from ..model.setup import Setup

POINTS = 21
FARTHEST = 10  # beyond L0 and L1, as a factor, where a rate law may level off
WIDE = 30  # a range whose ends are further apart than this factor is spaced by its logarithm


def towards(setup: Setup, L: float) -> float:
    """L, or as near to it from L½ as the rates have a meaning."""
    reached = setup.axis.target
    if setup.chain("promoter").laws:
        for x in np.geomspace(reached, L, 40).tolist():
            if fault(setup, x):
                return reached
            reached = x
    return L


def concentration_at(setup: Setup, K: float, hit_rate: Floats) -> Floats:
    """Roughly where the SPRT ends at +K this often, by Wald's approximation.

    Where exp(−θ × level) is a martingale, the hit rate is 1/(1 + exp(−θK)). The overshoot
    adds about a third of a jump to K.
    """
    chain, hypotheses = setup.chain("sprt"), setup.axis
    if not chain.is_mass_action:
        # All that is known of any law: the log-odds are about −K at L₀, 0 at L½ and K at L₁.
        sizes = np.abs(jumps(chain, hypotheses))
        steps = special.logit(hit_rate) / (K + sizes[sizes < np.inf].max(initial=0) / 3)
        reach = math.log(FARTHEST) + hypotheses.jump / 2
        L = hypotheses.target * np.exp((steps * hypotheses.jump / 2).clip(-reach, reach))
        return np.vectorize(lambda x: towards(setup, x))(L)
    orders = chain.order
    order = orders[orders > 0].min() if orders.any() else 1.0
    jump = order * setup.axis.jump
    theta = special.logit(hit_rate) / (K + jump / 3)
    ratio = special.exprel(jump) / special.exprel(-np.maximum(theta * jump, -12 * order))
    # With K below a jump that is too low: a hit needs one binding before the level falls by K.
    one_binding = -np.log1p(-hit_rate) * math.expm1(jump) / K
    return setup.axis.L0 * np.maximum(ratio, one_binding) ** (1 / order)


def points(setup: Setup, K: float, with_hypotheses: bool = False) -> Sequence[Hypothesis]:
    """The hypotheses at which a table has rows, unless the experiment names its own."""
    if setup.has_target and not setup.promoter.has_telling_births:
        return default(setup, K, with_hypotheses)
    if (axis := setup.hypotheses.axis) is None:
        return setup.hypotheses.both
    # These detectors cost more to solve and to simulate, so they get a few values around L0 and L1.
    L0, L1 = axis.L0, axis.L1
    shares = (-0.5, 0.5, 1.5) if setup.is_timed else (-0.5, -0.25, 0.25, 0.5, 0.75, 1.25, 1.5)
    spaced = (L0 * (L1 / L0) ** share if L0 else L1 * share for share in shares)
    digits = 3 + max(0, -math.floor(math.log10(1 - L0 / L1)))
    values = {L0, L1, *(float(f"{x:.{digits}g}") for x in spaced if x > 0)}
    return sorted(x for x in values if not fault(setup, x))


def default(setup: Setup, K: float, with_hypotheses: bool = False) -> list[float]:
    """21 round values that cover the SPRT's transition, and L0 and L1 if asked."""
    low, high = concentration_at(setup, K, np.array([0.001, 0.999])).tolist()
    L0, L1 = setup.axis.L0, setup.axis.L1
    if not with_hypotheses:
        digits = 2 - math.floor(math.log10(min(low, max((high - low) / 20, 1e-9 * low))))
        values = {round(x, digits) for x in np.linspace(low, high, POINTS).tolist()}
        return sorted(x for x in values if not fault(setup, x))
    beyond = (L1 / L0) ** 0.2
    low, high = min(low, towards(setup, L0 / beyond)), max(high, towards(setup, L1 * beyond))
    spaced = (np.geomspace if high > WIDE * low else np.linspace)(low, high, POINTS)
    digits = max(3, 2 - math.floor(math.log10(np.diff(np.log(spaced)).min())))
    # Each hypothesis takes the place of its nearest value.
    kept = np.delete(spaced, [np.abs(spaced - L).argmin() for L in (L0, L1)])
    values = {L0, L1, *(float(f"{x:.{digits}g}") for x in kept)}
    return sorted(x for x in values if not fault(setup, x))

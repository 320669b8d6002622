"""Promoters for which no error has a meaningful answer, and where they would respond."""

from itertools import starmap

import numpy as np

from ..errors import KeyMistake
from ..model.faults import fault
from ..model.setup import Pair, Setup
from .aim import growth

DULL = 0.01  # of d ln Ṽ / d ln L; a site that is 99% full has this
SMALL_STEP = 0.1  # stands for ln(L1/L0) where there is no such ratio
HOPELESS_EVENTS = 1e10  # before the deadline
EARLY_SPANS = np.logspace(0, 6, 4)  # as multiples of the first
DECADES = 15  # each way from L½, over which a response is looked for


def refuse_a_silent_end(setup: Setup) -> None:
    """A stationary state that makes no mRNA leaves nothing to decide by."""
    chain, both = setup.chain("promoter"), setup.hypotheses.both
    if setup.start != "stationary" or setup.is_timed:
        return
    ends = [chain.closed_classes[0] if setup.fluctuation else chain.ends(each)[0] for each in both]
    made = (
        setup.transcription(x)[np.isin(chain.states, end)]
        for x, end in zip(both, ends, strict=True)
    )
    if not any(each.any() for each in made):
        end = list(dict.fromkeys([*ends[0], *ends[1]]))
        raise KeyMistake(
            "error",
            f"cannot be met: all ends in `{'`, `'.join(end[:8])}`, which "
            f"{'make' if end[1:] else 'makes'} no mRNA. Add a transition out of there, or set "
            "`start` to a state that comes before.",
        )


def early_means(setup: Setup) -> list[list[float]]:
    """The mean transcription where a hit is wrong and right, over ever longer spans from the start.

    The first span is the longest stay in a state, or the time of one molecule if that is shorter.
    """
    if setup.start == "stationary":
        return []
    plain = setup.plain()
    both = [plain.process("promoter", each) for each in setup.wrong_and_right]
    exits = np.concatenate([each.exit_rate[each.exit_rate > 0] for each in both])
    if not len(exits):
        return []
    births = [each.slope.max() for each in both if setup.molecules == "actual"]
    spans = EARLY_SPANS / max([exits.min(), *births])
    return [[float(x.occupancy(x.start, span) @ x.slope) for x in both] for span in spans]


def dullness(setup: Setup) -> float | None:
    """The relative difference of mean transcription, if it is always too small to tell by."""
    plain = setup.plain() if setup.fluctuation else setup
    low, high = (growth(plain, each)[0] for each in setup.wrong_and_right)
    step = setup.hypotheses.jump if setup.has_target else SMALL_STEP

    def is_dull(first: float, second: float) -> bool:
        return abs(second - first) <= DULL * step * min(first, second)

    if is_dull(low, high) and all(starmap(is_dull, early_means(setup))):
        return abs(high - low) / (max(low, high) or 1)
    return None


def refuse_saturation(guess: Pair) -> None:
    """A promoter that would need ages at L0 and L1, although it responds elsewhere."""
    setup = guess.setup
    if not (setup.has_target and setup.has_stationary_state):
        return
    if (difference := dullness(setup)) is None:
        return
    setup, hypotheses = setup.plain(), setup.axis
    process = setup.process("promoter", hypotheses.L1)
    if difference > 1e-13 and guess.T * (process.stationary @ process.exit_rate) < HOPELESS_EVENTS:
        return
    L = hypotheses.target * np.logspace(-DECADES, DECADES, 8 * DECADES + 1)
    with np.errstate(all="ignore"):
        means = np.array([np.nan if fault(setup, x) else growth(setup, x)[0] for x in L.tolist()])
    rises = np.nan_to_num(np.abs(means[2:] - means[:-2]))
    turn = float(L[1 + rises.argmax()])
    if rises.max() > DULL * np.nanmax(means) and not hypotheses.L0 < turn < hypotheses.L1:
        state = "is saturated" if turn < hypotheses.L0 else "does not yet respond"
        raise KeyMistake(
            "error",
            f"cannot be met in any useful time: the promoter {state} at L0 = {hypotheses.L0:g} and "
            f"L1 = {hypotheses.L1:g}, where its mean transcription differs by {difference:.0e} of "
            f"itself. It responds most near L = {turn:.1g}. Set L0 and L1 there, in the units of "
            "its rates.",
        )

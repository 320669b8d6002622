"""Warnings for an experiment that runs, but whose numbers would not mean what its user hopes."""

from contextlib import suppress

import numpy as np

from ..errors import OutOfReach
from ..methods import wiener
from ..model.hypotheses import described
from ..model.setup import KINDS, Pair, Setup
from . import analytic, concentrations, fluid, response
from .aim import SENSIBLE_K, Aim, growth
from .gap import rough_gap

POOR_GAP = 0.2
CHEAP_STATES = 128
USE_ERROR = (
    "If `transcription` is in real units, ask for an error rate in place of K and T, as in "
    "`error: 0.1`."
)


def about_the_question(setup: Setup, values: analytic.AtTarget, aim: Aim) -> str | None:
    """The first cause that applies, since each also brings about those after it."""
    if not (setup.chain("promoter").responds or setup.births.responds):
        return (
            "No rate depends on L, so nothing can tell L0 from L1. Give each binding an `order`, "
            "as in `order: 1`."
        )
    if setup.is_timed:
        return None
    axis, (first, second) = setup.hypotheses.axis, setup.hypotheses.both
    if (difference := response.dullness(setup)) is not None:
        if axis is None:
            return (
                f"`{first}` and `{second}` make nearly the same mRNA on average, so only its "
                "bursts tell them apart, and waiting longer does not help for ever."
            )
        return (
            f"The promoter hardly tells sprt.L0 = {axis.L0:g} from sprt.L1 = {axis.L1:g}: its mean "
            f"transcription differs by {difference:.1e} of itself. Check that both are set, in "
            "the units of its rates."
        )
    if aim.error:  # the other side is then judged by what it gives
        return None
    wrong, right = setup.wrong_and_right
    if growth(setup.plain(), wrong)[0] > growth(setup.plain(), right)[0]:
        return (
            f"The promoter transcribes more at {described(wrong)}, but a hit stands for "
            f"{described(right)}, so the two hit rates run opposite ways. "
            f"Set `detects: {setup.other_side}`."
        )
    if aim.K in (None, "slope") and not setup.promoter.design.K:
        K = analytic.slope_matched_K(values, aim.threshold, setup.side) or 0.0
        if 10 * SENSIBLE_K[1] < K:
            return (
                f"The slopes match at K = {K:.3g}, which is a poor match to any need. {USE_ERROR}"
            )
    return None


def about_molecules(pair: Pair, aim: Aim, error: float | None) -> str | None:
    """A warning if an `error` that continuous mRNA meets is far from met by whole molecules."""
    if not error or aim.is_fluid or pair.setup.molecules:
        return None
    return fluid.doubt(pair, error)


def about_the_match(
    pair: Pair, values: analytic.AtTarget, aim: Aim, gap: float | None
) -> str | None:
    """If the gap is not known, a rough one stands in."""
    if aim.error or not pair.setup.has_target or about_the_question(pair.setup, values, aim):
        return None
    size = _estimate(pair) if gap is None else gap
    if size <= POOR_GAP:
        return None
    return (
        f"The promoter is a poor match for the SPRT at K = {pair.K:.3g} and T = {pair.T:.3g}: "
        f"their hit rates differ by a gap of {'about ' * (gap is None)}{size:.2f}. {USE_ERROR}"
    )


def _estimate(pair: Pair) -> float:
    setup = pair.setup
    states = setup.chain("promoter").size * setup.layers(setup.axis.L1) * (pair.count or 1)
    with suppress(OutOfReach):
        if states <= CHEAP_STATES:
            return rough_gap(pair)
        L = concentrations.default(setup, pair.K)[::2]
        sprt, promoter = ([wiener.solve(pair.drifting(k, x)).hit_rate for x in L] for k in KINDS)
        return float(np.abs(np.subtract(sprt, promoter)).max())
    return 0.0

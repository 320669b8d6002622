"""What an SPRT that cannot see every state makes of a promoter."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from . import filter as filters
from .arrays import Ints
from .cell import Fluctuation
from .hypotheses import Hypothesis
from .likelihood import jumps
from .process import Process

if TYPE_CHECKING:
    from .setup import Setup


def observer(setup: "Setup") -> filters.Observer:
    """The filter's beliefs under both hypotheses. Raises OutOfReach if they are too large."""
    first, second = setup.hypotheses.both
    known = setup.fluctuation if setup.fluctuation and setup.fluctuation.known else None
    counts = None
    if known:
        counts = np.arange(known.counts(setup.axis.L0)[0], known.counts(setup.axis.L1)[-1] + 1)
    layers, view = 1 if counts is None else len(counts), _views(setup)
    filters.check_size(int(np.bincount(view).max()) * layers, len(view) * layers)
    return filters.Observer(
        (watched(setup, first, known, counts), watched(setup, second, known, counts)),
        float(np.abs(jumps(setup.chain("sprt"), setup.hypotheses)).max(initial=0)),
        is_right=known == setup.fluctuation,
    )


def watched(
    setup: "Setup",
    hypothesis: Hypothesis,
    fluctuation: Fluctuation | None,
    counts: Ints | None = None,
) -> filters.Watched:
    """The chain under one hypothesis, with what shows of each state and each transition."""
    chain, view = setup.chain("sprt"), _views(setup)
    signal = np.arange(len(chain.source))
    if setup.observe == "activity":
        leaves, enters = view[chain.source], view[chain.target]
        kinds = np.unique(leaves * len(view) + enters, return_inverse=True)[1]
        signal = np.where(leaves == enters, -1, kinds)
    # As slopes and jumps, the labels are copied with the chain for each count of the factor.
    rates = chain.rates(hypothesis)
    labelled = Process(chain.source, chain.target, rates, signal + 1.0, view * 1.0)
    found = setup.in_the_cell(labelled, chain, hypothesis, fluctuation, counts)
    bare = replace(found, jump=0 * found.jump, slope=0 * found.slope)
    return filters.Watched(bare, found.slope.astype(int), found.jump.astype(int) - 1)


def _views(setup: "Setup") -> Ints:
    """For each state of the SPRT's chain, a number for what it sees there."""
    if setup.observe != "activity":
        return np.arange(setup.chain("sprt").size)
    rates = setup.transcription(setup.hypotheses.typical)
    return np.unique([float(f"{x:.12g}") for x in rates], return_inverse=True)[1]

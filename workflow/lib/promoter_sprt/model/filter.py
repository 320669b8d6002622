"""The SPRT of an observer who cannot see every state: a Bayesian filter under each hypothesis."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..errors import OutOfReach
from .arrays import Floats, Ints
from .process import Detector, Process

MOST_ALIKE = 512  # states that look the same
MOST_STATES = 4096
LARGEST_K = 100  # the kernel keeps the ratio of the likelihoods, and not its logarithm


@dataclass(frozen=True, eq=False)
class Watched:
    """A chain, and what shows of it."""

    process: Process
    view: Ints  # by state; those with one view look alike
    signal: Ints  # by transition: what it looks like, or −1 if it goes unseen

    def states(self, view: int) -> Ints:
        return np.flatnonzero(self.view == view)

    @cached_property
    def place(self) -> Ints:
        """Of each state, among those of its view."""
        order = np.argsort(self.view, kind="stable")
        return (np.arange(len(order)) - np.searchsorted(self.view[order], self.view[order]))[
            order.argsort()
        ]

    @cached_property
    def signals(self) -> dict[int, tuple[int, int]]:
        """The view that each leaves, and the one that it enters."""
        ends = zip(
            self.view[self.process.source].tolist(),
            self.view[self.process.target].tolist(),
            strict=True,
        )
        return {
            s: each for s, each in sorted(zip(self.signal.tolist(), ends, strict=True)) if s >= 0
        }

    def within(self, view: int) -> Floats:
        """The generator of a stay. Its rows fall short of 0 by the rate of being seen to leave."""
        return self.block(-1, view, view) - np.diag(self.process.exit_rate[self.states(view)])

    def block(self, signal: int, leaves: int, enters: int) -> Floats:
        """The rates of the transitions that look like this, between the states of two views."""
        process = self.process
        chosen = (self.signal == signal) & (self.view[process.source] == leaves)
        rates = np.zeros((len(self.states(leaves)), len(self.states(enters))))
        cells = self.place[process.source[chosen]], self.place[process.target[chosen]]
        np.add.at(rates, cells, process.rate[chosen])
        return rates

    def first(self, view: int) -> Floats:
        """The starting distribution, given the first view."""
        weights = self.process.start[self.states(view)].clip(0)
        return weights / (weights.sum() or 1.0)

    @cached_property
    def entries(self) -> dict[int, Floats] | None:
        """The distribution with which each view is entered, or None if that depends on the past."""
        found: dict[int, Floats] = {}
        for signal, (leaves, enters) in self.signals.items():
            rates = self.block(signal, leaves, enters)
            shares = (rates := rates[rates.any(axis=1)]) / rates.sum(axis=1, keepdims=True)
            if not np.allclose(shares, found.setdefault(enters, shares[0]), rtol=1e-10, atol=0):
                return None
        return found


@dataclass(frozen=True, eq=False)
class Observer:
    """What it believes under L₀ and under L₁. The two have the same states and signals."""

    hypotheses: tuple[Watched, Watched]
    largest_jump: float  # of the SPRT that sees everything
    is_right: bool  # whether the chain at L₀ is the one that it believes in


def check_size(alike: int, states: int) -> None:
    if alike > MOST_ALIKE or states > MOST_STATES:
        raise OutOfReach(
            f"the filter would have {alike:,} hidden states that look alike, and {states:,} in "
            f"all. The limits are {MOST_ALIKE} and {MOST_STATES:,}"
        )


@dataclass(frozen=True)
class Filter(Detector):
    """Its level is the log ratio of the two likelihoods of what it has seen of `truth`."""

    truth: Watched = field(kw_only=True)
    observer: Observer = field(kw_only=True)

    def simplest(self) -> Detector:
        """If nothing is hidden, it needs no filter."""
        low, high = self.observer.hypotheses
        if any(each.place.any() for each in (self.truth, low)):
            return self
        process, signals = self.process, low.signals
        totals = [
            np.bincount(each.signal, each.process.rate, max(signals, default=0) + 1)
            for each in (low, high)
        ]
        jump = np.log(totals[1][self.truth.signal] / totals[0][self.truth.signal])
        slope = low.process.exit_rate - high.process.exit_rate
        jump, slope = (
            jump * (abs(jump) > 1e-14),
            slope * (abs(slope) > 1e-14 * low.process.exit_rate),
        )
        process = replace(process, jump=jump, slope=slope)
        return Detector(process, self.K, side=self.side, head_start=self.head_start).simplest()

"""The promoters that a graph's ranges allow, and what is cheap to know of many at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import KeyMistake, StudyError
from ..model import hypotheses, measures
from ..model.arrays import Floats
from ..model.formula import Formula, evaluate
from ..model.graph import Graph, Rate
from ..model.promoter import Promoter
from ..model.setup import Setup

LINEAR_WIDTH = 4.0  # of the variable for a range that is not all positive


@dataclass(frozen=True)
class Traits:
    """Each has a row for each promoter."""

    signal: Floats  # (Ṽ₁ − Ṽ₀)/(√D̃₀ + √D̃₁). The Wiener deadline goes as one over its square.
    log_odds: Floats  # of the activity
    sharpness: Floats
    entropy_production: Floats
    affinities: Floats  # ln(rate / reverse rate) on each link, at L½


class Space:
    """A variable is the logarithm of its parameter, if its range is positive."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        parameters = given.get("parameters", {})
        self.names = sorted(name for name in parameters if isinstance(parameters[name], Mapping))
        self.ends = np.array([[parameters[n][end] for n in self.names] for end in ("from", "to")])
        lowest = dict(zip(self.names, self.ends[0].tolist(), strict=True))
        self.graph = Graph.of({**given, "parameters": {**parameters, **lowest}})
        self.hypotheses = hypotheses.of_data(given)
        self._positive = self.ends[0] > 0
        self.lower = np.zeros(len(self.names))
        ratio = np.divide(
            self.ends[1], self.ends[0], np.ones(len(self.names)), where=self._positive
        )
        self.upper = np.where(self._positive, np.log(ratio), LINEAR_WIDTH)

        self.example = example = self._example()
        closed = example.chain.closed_classes
        if len(closed) > 1 or len(closed[0]) < 2:
            raise KeyMistake("search", "needs a graph with one stationary state, in which it moves")
        self.states = closed[0]
        fires = {
            (example.chain.states[i], example.chain.states[j])
            for i, j in zip(example.chain.source, example.chain.target, strict=True)
        }
        self.arrows = [
            arrow
            for arrow in self.graph.arrows
            if arrow.source in self.states and arrow[:2] in fires
        ]
        self.source = np.array([self.states.index(arrow.source) for arrow in self.arrows])
        self.target = np.array([self.states.index(arrow.target) for arrow in self.arrows])
        self.links = measures.Links(self.source, self.target)
        self._L = np.array([*self.hypotheses.both, *Setup(example).axis.target * measures.AROUND])

    def values(self, x: Floats) -> Floats:
        """Of the parameters. A variable at its bound gives exactly that end of its range."""
        low, high = self.ends
        inside = np.where(self._positive, low * np.exp(x), low + (high - low) * x / LINEAR_WIDTH)
        return np.where(x == self.upper, high, inside)

    def chosen(self, x: Floats) -> dict[str, float]:
        """The value of each parameter that has a range."""
        return dict(zip(self.names, self.values(x).tolist(), strict=True))

    def promoter(self, x: Floats) -> Promoter:
        return self.graph.with_parameters(self.chosen(x)).promoter(self.hypotheses)

    def traits(self, points: Floats, is_whole: bool) -> Traits:
        """NaN where a rate is no rate. Whole molecules add the noise of their births to D̃."""
        columns = dict(zip(self.names, self.values(points).T[..., None], strict=True))
        known = self.graph.parameters.replaced(columns).at(self._L)

        def value(rate: Rate) -> Floats:
            found = evaluate(rate.tree, known) if isinstance(rate, Formula) else rate
            return np.broadcast_to(found, (len(points), len(self._L)))

        # Axes: promoter, concentration, and then transition or state.
        rates = np.stack([value(t.rate) * self._L**t.order for t in self.arrows], axis=-1)
        made = np.stack(
            [value(self.graph.transcription.get(s, 0.0))[:, 0] for s in self.states], -1
        )
        wrong = ~((rates >= 0) & (rates < np.inf)).all(axis=(1, 2)) | ~(made >= 0).all(axis=1)
        rates[wrong] = 1.0
        size = len(self.states)
        Q = np.zeros((*rates.shape[:2], size, size))
        np.add.at(Q.T, (self.target, self.source), rates.T)
        with np.errstate(all="ignore"):
            shares = _stationary(Q)
            wrong |= np.isnan(shares).any(axis=(1, 2))
            Q[wrong], shares[wrong] = 1.0, np.nan
            V = (shares[:, :2] * made[:, None]).sum(axis=-1)
            excess, ends = made[:, None] - V[..., None], Q[:, :2]
            pace = ends.sum(axis=-1, keepdims=True)
            # Any solution of −Q·h = excess will do, and with a constant in each cell there is one.
            h = np.linalg.solve(
                np.eye(size) * pace - ends + pace.min(axis=-2, keepdims=True), excess[..., None]
            )
            D = (shares[:, :2] * excess * h[..., 0]).sum(axis=-1) + (V / 2 if is_whole else 0)
            odds = measures.log_odds(shares[:, 2:], made)
            flux = self.links.both_ways(shares[:, 3, self.source] * rates[:, 3])
            forward, backward = self.links.both_ways(rates[:, 3])
            return Traits(
                (V[:, 1] - V[:, 0]) / np.sqrt(D).sum(axis=1),
                odds[:, 1],
                measures.sharpness(odds),
                measures.entropy_production(flux),
                np.log(forward / backward),
            )

    def _example(self) -> Promoter:
        """One promoter of the space, off its very middle, where a formula may vanish."""
        rng, fault = np.random.default_rng(0), StudyError()
        for spread in np.linspace(0.02, 0.5, 200):
            try:
                return self.promoter(
                    self.upper * (0.5 + spread * rng.uniform(-1, 1, len(self.names)))
                )
            except KeyMistake as mistake:
                fault = mistake
        raise fault


def _stationary(rates: Floats) -> Floats:
    """By the elimination of Grassmann, Taksar and Heyman, which subtracts nothing."""
    rates, size = rates.copy(), rates.shape[-1]
    for last in range(size - 1, 0, -1):
        rates[..., :last, last] /= rates[..., last, :last].sum(axis=-1, keepdims=True)
        rates[..., :last, :last] += rates[..., :last, last, None] * rates[..., last, None, :last]
    weights = np.ones(rates.shape[:-1])
    for state in range(1, size):
        weights[..., state] = (weights[..., :state] * rates[..., :state, state]).sum(axis=-1)
    return weights / weights.sum(axis=-1, keepdims=True)

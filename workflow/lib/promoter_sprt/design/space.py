"""The promoters that a graph's ranges allow, and what is cheap to know of many at once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..errors import KeyMistake, StudyError
from ..model import hypotheses, measures
from ..model.arrays import Floats
from ..model.formula import Formula, evaluate
from ..model.graph import Arrow, Graph
from ..model.parameters import Parameters, flattened
from ..model.promoter import Promoter

LINEAR_WIDTH = 4.0  # of the variable for a range that is not all positive
FAINTEST = 1e-14  # of the fastest rate; it stands for a transition that one hypothesis lacks


@dataclass(frozen=True)
class Traits:
    """Each has a row for each promoter. The measures are NaN in a space that has none."""

    signal: Floats  # (Ṽ₁ − Ṽ₀)/(√D̃₀ + √D̃₁). The Wiener deadline goes as one over its square.
    log_odds: Floats  # of the activity
    sharpness: Floats
    entropy_production: Floats
    affinities: Floats  # ln(rate / reverse rate) on each link, at L½


class Space:
    """A variable is the logarithm of its parameter, if its range is positive."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        parameters = given.get("parameters", {})
        ranges = {
            name: value
            for name, value in flattened(parameters).items()
            if isinstance(value, Mapping) and "from" in value
        }
        self.names = sorted(ranges)  # such as `k_on`, or `k_on.stem` for a range in one condition
        self.ends = np.array([[ranges[name][end] for name in self.names] for end in ("from", "to")])
        lowest = self._changes(parameters, self.ends[0].tolist())
        self.graph = Graph.of({**given, "parameters": {**parameters, **lowest}})
        self.hypotheses = hypotheses.of_data(given)
        self._positive = self.ends[0] > 0
        self.lower = np.zeros(len(self.names))
        ratio = np.divide(
            self.ends[1], self.ends[0], np.ones(len(self.names)), where=self._positive
        )
        self.upper = np.where(self._positive, np.log(ratio), LINEAR_WIDTH)

        self.example = self._example()
        if self.example.is_timed:
            raise KeyMistake(
                "search",
                "cannot design for rates that change in time. Give the parameters values, and "
                "compare them in a sweep.",
            )
        # Copies are independent, so the traits follow from those of one.
        chain = (
            replace(self.example.definition.as_graph(), copies=1).promoter(self.hypotheses).chain
        )
        self.states, *others = chain.closed_classes
        self.has_one_end = not others
        self.keeps_moving = self.has_one_end and len(self.states) > 1
        ends = zip(chain.source, chain.target, strict=True)
        fires = {(chain.states[i], chain.states[j]) for i, j in ends}
        self.arrows = [
            arrow
            for arrow in self.graph.arrows
            if arrow.source in self.states and arrow[:2] in fires
        ]
        self.source = np.array([self.states.index(arrow.source) for arrow in self.arrows], int)
        self.target = np.array([self.states.index(arrow.target) for arrow in self.arrows], int)

    @cached_property
    def links(self) -> measures.Links:
        return measures.Links(self.source, self.target)

    @cached_property
    def why_no_measures(self) -> str | None:
        """What activity, sharpness and entropy production need, if these promoters lack it."""
        if not self.hypotheses.has_target:
            lacking = "an L0 of 0 has" if self.hypotheses.axis else "`conditions` have"
            return f"an L½, and {lacking} none"
        if self.example.births.responds:
            return "transcription that does not depend on L"
        return None if self.keeps_moving else "a graph with one stationary state, in which it moves"

    def values(self, x: Floats) -> Floats:
        """Of the parameters. A variable at its bound gives exactly that end of its range."""
        low, high = self.ends
        inside = np.where(self._positive, low * np.exp(x), low + (high - low) * x / LINEAR_WIDTH)
        return np.where(x == self.upper, high, inside)

    def chosen(self, x: Floats) -> dict[str, float]:
        """The value of each parameter that has a range."""
        return dict(zip(self.names, self.values(x).tolist(), strict=True))

    def promoter(self, x: Floats) -> Promoter:
        changes = self._changes(self.graph.parameters.given, self.values(x).tolist())
        return self.graph.with_parameters(changes).promoter(self.hypotheses)

    def _changes(self, parameters: Mapping[str, Any], values: Iterable[Any]) -> dict[str, Any]:
        """The parameters that have a range, with a value in place of each range."""
        changes: dict[str, Any] = {}
        for key, value in zip(self.names, values, strict=True):
            name, _, condition = key.partition(".")
            if condition:
                changes[name] = {**changes.get(name, parameters[name]), condition: value}
            else:
                changes[name] = value
        return changes

    def traits(self, points: Floats, is_whole: bool) -> Traits:
        """NaN where a rate is no rate. Whole molecules add the noise of their births to D̃."""
        rates, made = self._rates(points)
        wrong = ~((rates >= 0) & (rates < np.inf)).all(axis=(1, 2)) | ~(made >= 0).all(axis=(1, 2))
        rates[wrong] = 1.0
        if self.why_no_measures:
            fastest = rates.max(axis=(1, 2), keepdims=True, initial=0)
            rates = np.where(rates > 0, rates, FAINTEST * fastest)
        size = len(self.states)
        Q = np.zeros((*rates.shape[:2], size, size))
        np.add.at(Q.T, (self.target, self.source), rates.T)
        with np.errstate(all="ignore"):
            shares = _stationary(Q)
            wrong |= np.isnan(shares).any(axis=(1, 2)) | (not self.has_one_end)
            Q[wrong], shares[wrong] = 1.0, np.nan
            V = (shares[:, :2] * made[:, :2]).sum(axis=-1)
            excess, ends = made[:, :2] - V[..., None], Q[:, :2]
            pace = ends.sum(axis=-1, keepdims=True)
            # Any solution of −Q·h = excess will do, and with a constant in each cell there is one.
            constant = pace.min(axis=-2, keepdims=True) if size > 1 else 1.0
            if self.why_no_measures and size > 1:  # a state may then be all but absorbing
                constant = pace.mean(axis=-2, keepdims=True)
            h = np.linalg.solve(np.eye(size) * pace - ends + constant, excess[..., None])
            D = (shares[:, :2] * excess * h[..., 0]).sum(axis=-1) + (V / 2 if is_whole else 0)
            signal = (V[:, 1] - V[:, 0]) / np.sqrt(D.clip(0)).sum(axis=1)
            if self.why_no_measures:
                return Traits(signal, *np.full((4, len(points)), np.nan))
            odds = measures.log_odds(shares[:, 2:], made[:, 0])
            flux = self.links.both_ways(shares[:, 3, self.source] * rates[:, 3])
            forward, backward = self.links.both_ways(rates[:, 3])
            return Traits(
                signal,
                odds[:, 1],
                measures.sharpness(odds),
                self.graph.copies * measures.entropy_production(flux),
                np.log(forward / backward),
            )

    def _rates(self, points: Floats) -> tuple[Floats, Floats]:
        """The rates of the arrows, and the transcription of the states.

        The axes are the promoter, the hypothesis, and the arrow or state. After the two hypotheses
        come any concentrations that the measures need.
        """
        own, axis = self.graph.parameters, self.hypotheses.axis
        given = {name: value for name, value in own.given.items() if name not in own.timed}
        columns = self.values(points).T[..., None]
        parameters = Parameters(given | self._changes(given, columns))
        groups: list[Any] = list(self.hypotheses.both)
        if axis:
            groups = [
                np.append(groups, [] if self.why_no_measures else axis.target * measures.AROUND)
            ]
        loops = [Arrow(s, s, self.graph.transcription.get(s, 0.0)) for s in self.states]
        parts = []
        for group in groups:
            known, L = parameters.at(group), hypotheses.meaning(group).concentration
            parts.append(np.empty((len(points), np.size(L), len(self.arrows) + len(loops))))
            for i, (_, _, rate, order) in enumerate([*self.arrows, *loops]):
                value = evaluate(rate.tree, known) if isinstance(rate, Formula) else rate
                parts[-1][..., i] = value * L**order
        found = np.concatenate(parts, axis=1)
        return found[..., : len(self.arrows)], found[..., len(self.arrows) :]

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

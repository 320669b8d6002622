"""State graphs with rate laws. `Chain.rates` is the one place where a hypothesis becomes rates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..errors import KeyMistake
from .arrays import Floats, Ints, Mask
from .formula import Tree, evaluate, names
from .hypotheses import Hypothesis, described, meaning
from .parameters import Parameters
from .schedule import Schedule
from .scheduling import RateFault, schedule


@dataclass(frozen=True, eq=False)
class Chain:
    """Transition i leads from source[i] to target[i] at the rate constant[i] × L^order[i].

    If it has a law, which is a formula in the parameters, that is a further factor.
    """

    states: tuple[str, ...]
    source: Ints
    target: Ints
    constant: Floats
    order: Floats
    laws: Mapping[int, Tree] = field(default_factory=dict)
    parameters: Parameters = field(default_factory=Parameters)

    @property
    def size(self) -> int:
        return len(self.states)

    @property
    def responds(self) -> bool:
        """Whether any rate depends on the hypothesis."""
        return bool(self.order.any() or self.laws)

    @cached_property
    def is_mass_action(self) -> bool:
        return not self.laws and bool((self.order >= 0).all())

    @cached_property
    def is_timed(self) -> bool:
        """Whether any rate changes in time."""
        return any(self.parameters.is_timed(names(law)) for law in set(self.laws.values()))

    def schedule(self, hypothesis: Hypothesis, horizon: float) -> Schedule:
        """Each transition's rate under one hypothesis, from time 0 to the horizon."""
        laws = [self.laws.get(i, 1.0) for i in range(len(self.source))]
        scale = self.constant * meaning(hypothesis).concentration ** self.order
        try:
            return schedule(laws, self.parameters.in_time(hypothesis), horizon, scale)
        except RateFault as fault:
            arrow, where = self.arrow(fault.index), described(hypothesis)
            key = "transcription" if arrow.startswith("transcription in") else "transitions"
            raise KeyMistake(key, f"the rate of {arrow} {fault.cause}, at {where}") from None
        except KeyMistake as mistake:
            key = mistake.key if "." in mistake.key else f"parameters.{mistake.key}"
            raise KeyMistake(key, mistake.cause) from None

    def rates(self, hypothesis: Hypothesis | Floats) -> Floats:
        """Each transition's rate under one hypothesis; or a row for each of a column of L.

        A rate that changes in time has its value from just before time 0.
        """
        L = meaning(hypothesis).concentration
        if self.is_mass_action:
            return self.constant * L**self.order
        with np.errstate(all="ignore"):
            return self.constant * L**self.order * self.law_factors(hypothesis)

    def exit_rates(self, hypothesis: Hypothesis) -> Floats:
        """The sum of the rates that leave each state."""
        return np.bincount(self.source, self.rates(hypothesis), self.size).astype(float)

    def law_factors(self, hypothesis: Hypothesis | Floats) -> Floats:
        """The part of `rates` that the laws give, which is 1 for a transition without one."""
        if isinstance(hypothesis, np.ndarray):
            return self._law_factors(hypothesis)
        if hypothesis not in self._recent:
            if len(self._recent) > 8:
                self._recent.clear()
            self._recent[hypothesis] = self._law_factors(hypothesis)
        return self._recent[hypothesis].copy()

    @cached_property
    def _recent(self) -> dict[Hypothesis, Floats]:
        return {}

    def _law_factors(self, hypothesis: Hypothesis | Floats) -> Floats:
        factors = np.ones((*np.shape(hypothesis)[:-1], len(self.source)))
        values, known = self.parameters.at(hypothesis) if self.laws else {}, {}
        for i, law in self.laws.items():
            if law not in known:
                known[law] = evaluate(law, values)
            factors[..., i : i + 1] = known[law]
        return factors

    def fault(self, hypothesis: Hypothesis | Floats) -> str | None:
        """A message that names the first rate that is negative, infinite or undefined, if any."""
        rates = np.atleast_2d(self.rates(hypothesis))
        if (is_rate := (rates >= 0) & (rates < np.inf)).all():
            return None
        row, i = np.argwhere(~is_rate)[0]
        where = described(np.ravel(hypothesis)[row].item())
        when = "at t = 0, " if self.is_timed else ""
        return f"the rate of {self.arrow(i)} is {in_words(rates[row, i])} {when}at {where}"

    def arrow(self, i: int | np.integer) -> str:
        """A transition in words that can follow "the rate of"."""
        source, target = self.states[self.source[i]], self.states[self.target[i]]
        return f"transcription in {source}" if source == target else f"{source} → {target}"

    def joined(self, other: "Chain") -> "Chain":
        """One chain with the transitions of both, which have the same states and parameters."""
        parts = ("source", "target", "constant", "order")
        both: dict[str, Any] = {
            part: np.append(getattr(self, part), getattr(other, part)) for part in parts
        }
        later = {len(self.source) + i: law for i, law in other.laws.items()}
        return replace(self, **both, laws={**self.laws, **later})

    def using(self, used: Mask) -> "Chain":
        """The same chain with only these transitions."""
        if used.all():
            return self
        index = np.cumsum(used) - 1
        ends, sizes = (
            (self.source[used], self.target[used]),
            (self.constant[used], self.order[used]),
        )
        laws = {int(index[i]): law for i, law in self.laws.items() if used[i]}
        return Chain(self.states, *ends, *sizes, laws, self.parameters)

    def within(self, keep: Mask) -> "Chain":
        """The chain on a set of states that no transition leaves."""
        index, inner = np.cumsum(keep) - 1, self.using(keep[self.source])
        states = tuple(state for state, kept in zip(self.states, keep, strict=True) if kept)
        return replace(inner, states=states, source=index[inner.source], target=index[inner.target])

    def ends(self, hypothesis: Hypothesis) -> list[list[str]]:
        """The closed classes of the transitions that fire under one hypothesis."""
        firing = self.rates(hypothesis) > 0
        return self.using(firing).closed_classes

    @cached_property
    def closed_classes(self) -> list[list[str]]:
        """The groups of states that can be entered but not left. Each has a stationary state."""
        first = np.arange(self.size) == 0
        ways = (self.source, self.target), (self.target, self.source)
        if all(reachable(*way, first).all() for way in ways):  # as in most graphs
            return [list(self.states)]
        links = _links(self.size, self.source, self.target)
        count, group = csgraph.connected_components(links, connection="strong")
        leaky = group[self.source[group[self.source] != group[self.target]]]
        closed = np.setdiff1d(np.arange(count), leaky)
        return sorted([self.states[i] for i in np.flatnonzero(group == g)] for g in closed)


def in_words(no_rate: float) -> str:
    return (
        f"negative ({no_rate:.3g})" if no_rate < 0 else "infinite" if no_rate > 0 else "undefined"
    )


def ladder(name: str, up: Sequence[float] | Floats, down: Sequence[float] | Floats) -> Chain:
    """A birth–death chain: step i binds at up[i] × L and unbinds at down[i]."""
    lower = np.arange(len(up))
    return Chain(
        tuple(f"{name}{bound}" for bound in range(len(up) + 1)),
        np.concatenate([lower, lower + 1]),
        np.concatenate([lower + 1, lower]),
        np.concatenate([up, down]).astype(float),
        np.array([1.0] * len(up) + [0.0] * len(up)),
    )


def side_by_side(outer: Chain, inner: Chain) -> Chain:
    """Two independent chains as one. State (i, j) has the index i × inner.size + j."""
    index = np.arange(outer.size * inner.size).reshape(outer.size, inner.size)

    def ends(of_outer: Ints, of_inner: Ints) -> Ints:
        return np.concatenate([index[of_outer].ravel(), index[:, of_inner].ravel()])

    def values(of_outer: Floats, of_inner: Floats) -> Floats:
        return np.concatenate([of_outer.repeat(inner.size), *[of_inner] * outer.size])

    return Chain(
        tuple(f"{first}_{second}" for first in outer.states for second in inner.states),
        ends(outer.source, inner.source),
        ends(outer.target, inner.target),
        values(outer.constant, inner.constant),
        values(outer.order, inner.order),
    )


def reachable(source: Ints, target: Ints, origins: Mask) -> Mask:
    """The states that some path from an origin reaches, the origins included."""
    found = origins.copy()
    for _ in range(16):  # most graphs are this shallow, and need no sparse matrix
        if not len(fresh := target[found[source] & ~found[target]]):
            return found
        found[fresh] = True
    links = _links(len(origins), source, target)
    return np.isfinite(csgraph.dijkstra(links, indices=np.flatnonzero(origins), min_only=True))


def _links(size: int, source: Ints, target: Ints) -> sparse.csr_array:
    ends = source.astype(np.int32), target.astype(np.int32)
    return sparse.csr_array((np.ones(len(source)), ends), shape=(size, size))

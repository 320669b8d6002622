"""Promoters: the X_m–Y family of Chou (arXiv:2202.07367), and any state graph."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import graph
from .arrays import Floats
from .chain import Chain, ladder, side_by_side


@dataclass(frozen=True)
class Hypotheses:
    """The two concentrations between which the SPRT decides."""

    L0: float
    L1: float

    @property
    def jump(self) -> float:
        """J = ln(L₁/L₀), by which a binding raises the log-likelihood ratio."""
        return math.log1p((self.L1 - self.L0) / self.L0)

    @property
    def target(self) -> float:
        """L½ = (L₁ − L₀)/J, at which the log-likelihood ratio has no drift."""
        return (self.L1 - self.L0) / self.jump


@dataclass(frozen=True, eq=False)
class Promoter:
    """A state graph with a transcription rate in each state. Its first state is the empty one.

    `rates` is the promoter as plain data, as it stands in `results/promoters/<name>.json`.
    """

    rates: dict[str, Any]
    hypotheses: Hypotheses = field(repr=False)
    chain: Chain = field(repr=False)
    transcription: Floats = field(repr=False)
    x_sites: Chain | None = field(default=None, repr=False)


def build(rates: Mapping[str, Any]) -> Promoter:
    """The promoter that a set of resolved rates describes."""
    hypotheses = Hypotheses(rates["L0"], rates["L1"])
    if "transitions" in rates:
        chain = graph.chain(rates)
        transcription = np.array([rates["transcription"].get(s, 0.0) for s in chain.states])
        return Promoter(dict(rates), hypotheses, chain, transcription)
    sites = x_sites(rates["m"], rates["g_plus"], rates["g_minus"])
    y = ladder("Y", rates["a"], rates["b"])
    # With Y full and k X sites bound, mRNA grows at k·r.
    by_state = np.zeros((sites.size, y.size))
    by_state[:, -1] = np.arange(sites.size) * rates["r"]
    return Promoter(dict(rates), hypotheses, side_by_side(sites, y), by_state.ravel(), sites)


def resolve(given: Mapping[str, Any]) -> dict[str, Any]:
    """Complete a promoter's rates, and check its binding against the diffusion limit."""
    if "transitions" in given:
        return graph.resolve(given)
    hypotheses = Hypotheses(given["L0"], given["L1"])
    a = given["a"] if "a" in given else [b / hypotheses.target for b in given["b"]]
    b = given["b"] if "b" in given else [a_i * hypotheses.target for a_i in a]
    per_site = binding_per_site(a)
    return {
        **given,
        "n": len(a),
        "a": list(a),
        "b": list(b),
        "r": given["g_minus"] * hypotheses.jump,
        "a_per_site": per_site,
        "b_per_site": [b_i / bound for bound, b_i in enumerate(b, start=1)],
        "diffusion_limited": within_limit([given["g_plus"], *per_site], given["diffusion_limit"]),
    }


def as_graph(promoter: Promoter) -> Mapping[str, Any]:
    """Its `transitions` and `transcription` as a user wrote them, or would write X_m–Y."""
    if "transitions" in promoter.rates:
        return promoter.rates.get("as_written", promoter.rates)
    chain = promoter.chain
    ends = zip(
        chain.source, chain.target, chain.constant.tolist(), chain.order.tolist(), strict=True
    )
    return {
        "transitions": [
            {"from": chain.states[i], "to": chain.states[j], "rate": k, "order": n}
            for i, j, k, n in ends
        ],
        "transcription": dict(zip(chain.states, promoter.transcription.tolist(), strict=True)),
    }


def doubts(promoter: Promoter) -> list[str]:
    """What is allowed, but may be a slip: a rate over the limit, or a misspelt state."""
    rates, chain, found = promoter.rates, promoter.chain, []
    if promoter.x_sites is not None and not rates["diffusion_limited"]:
        fastest, limit = max(rates["g_plus"], *rates["a_per_site"]), rates["diffusion_limit"]
        found.append(f"A site binds at {fastest:.4g}, over the diffusion limit of {limit:g}.")
    for verb, ends in (("enters", chain.target), ("leaves", chain.source)):
        if names := [chain.states[i] for i in np.setdiff1d(np.arange(chain.size), ends)[:8]]:
            found.append(f"No transition {verb} `{'`, `'.join(names)}`.")
    return found


def binding_per_site(a: Sequence[float]) -> list[float]:
    """aᵢ/(n − i + 1): step i can happen at any of the n − i + 1 free sites."""
    return [a_i / (len(a) - bound) for bound, a_i in enumerate(a)]


def within_limit(per_site: Sequence[float], limit: float) -> bool:
    # The margin lets a rate that was typed at the limit pass, however it rounds.
    return bool(max(per_site) <= limit * (1 + 1e-12))


def x_sites(m: int, g_plus: float, g_minus: float) -> Chain:
    """The number bound among m independent sites."""
    bound = np.arange(1, m + 1)
    return ladder("X", g_plus * bound[::-1], g_minus * bound)

"""The X_m–Y promoter of Chou (arXiv:2202.07367)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .chain import Chain, ladder, side_by_side
from .graph import Arrow, Graph
from .hypotheses import Concentrations
from .parameters import Parameters
from .promoter import Promoter


@dataclass(frozen=True)
class XSites:
    """m independent sites, each of which binds at g₊L and unbinds at g₋."""

    m: int
    g_plus: float
    g_minus: float

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "XSites":
        return cls(data["m"], data["g_plus"], data["g_minus"])

    def chain(self) -> Chain:
        """The chain of the number that are bound."""
        bound = np.arange(1, self.m + 1)
        return ladder("X", self.g_plus * bound[::-1], self.g_minus * bound)


@dataclass(frozen=True)
class XY:
    """X sites beside a chain Y, whose step i binds at a[i] × L and unbinds at b[i]."""

    x: XSites
    a: Sequence[float]
    b: Sequence[float]
    diffusion_limit: float
    hypotheses: Concentrations

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "XY":
        """From a promoter's keys. A missing `a` or `b` follows from a/b = 1/L½."""
        hypotheses = Concentrations(data["L0"], data["L1"])
        a = data["a"] if "a" in data else [b / hypotheses.target for b in data["b"]]
        b = data["b"] if "b" in data else [a_i * hypotheses.target for a_i in a]
        return cls(XSites.of(data), a, b, data["diffusion_limit"], hypotheses)

    @property
    def r(self) -> float:
        """The transcription rate for each bound X site, while Y is full."""
        return self.x.g_minus * self.hypotheses.jump

    @property
    def a_per_site(self) -> list[float]:
        """aᵢ/(n − i + 1): step i can happen at any of the n − i + 1 free sites."""
        return [a_i / (len(self.a) - bound) for bound, a_i in enumerate(self.a)]

    @property
    def fastest_binding(self) -> float:
        return max(self.x.g_plus, *self.a_per_site)

    def promoter(self) -> Promoter:
        sites, y = self.x.chain(), ladder("Y", self.a, self.b)
        chain, bound = side_by_side(sites, y), np.arange(1, sites.size)
        full = bound * y.size + y.size - 1
        births = Chain(chain.states, full, full, bound * self.r, np.zeros(len(full)))
        return Promoter(self.hypotheses, chain, births, sites, self, self.x)

    def as_data(self) -> dict[str, Any]:
        return {
            **vars(self.x),
            "diffusion_limit": self.diffusion_limit,
            "n": len(self.a),
            "a": list(self.a),
            "b": list(self.b),
            "r": self.r,
            "a_per_site": self.a_per_site,
            "b_per_site": [b_i / bound for bound, b_i in enumerate(self.b, start=1)],
            "diffusion_limited": within_limit(self.fastest_binding, self.diffusion_limit),
        }

    def as_graph(self) -> Graph:
        promoter = self.promoter()
        chain, births, names = promoter.chain, promoter.births, promoter.chain.states
        steps = zip(chain.source, chain.target, chain.constant, chain.order, strict=True)
        arrows = [Arrow(names[i], names[j], float(k), float(n)) for i, j, k, n in steps]
        made = {names[i]: float(k) for i, k in zip(births.source, births.constant, strict=True)}
        return Graph(names, tuple(arrows), made, Parameters())

    def doubts(self) -> list[str]:
        fastest, limit = self.fastest_binding, self.diffusion_limit
        if within_limit(fastest, limit):
            return []
        return [f"A site binds at {fastest:.4g}, over the diffusion limit of {limit:g}."]


def within_limit(binding: float, limit: float) -> bool:
    # The margin lets a rate that was typed at the limit pass, however it rounds.
    return bool(binding <= limit * (1 + 1e-12))

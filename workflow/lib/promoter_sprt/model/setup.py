"""A promoter with the conditions of an experiment, from which both detectors are built."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from ..errors import OutOfReach
from . import cell
from .arrays import Floats
from .chain import Chain, reachable
from .process import Detector, Process
from .promoter import Hypotheses, Promoter

Kind = Literal["sprt", "promoter"]
MOST_JOINT_STATES = 250_000  # states × molecules × counts of a fluctuating factor
KINDS: tuple[Kind, Kind] = ("sprt", "promoter")


@dataclass(frozen=True)
class Setup:
    promoter: Promoter
    start: str = "stationary"  # or "empty", or a state's name
    observe: str = "x"
    detects: str = "high"  # the side on which a hit is the right answer
    molecules: int | str | None = None  # how many stand for the threshold, or "actual"
    half_life: float | None = None
    fluctuation: cell.Fluctuation | None = None

    @classmethod
    def of(cls, promoter: Promoter, conditions: Mapping[str, Any]) -> "Setup":
        """From the keys of an experiment that say how its detectors are built."""
        given = conditions.get("fluctuation")
        return cls(promoter, **{**conditions, "fluctuation": given and cell.Fluctuation(**given)})

    def conditions(self) -> dict[str, Any]:
        """The reverse of `of`."""
        found = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        return {**found, "fluctuation": self.fluctuation and vars(self.fluctuation)}

    @property
    def hypotheses(self) -> Hypotheses:
        return self.promoter.hypotheses

    @property
    def side(self) -> int:
        return 1 if self.detects == "high" else -1

    @property
    def wrong_and_right(self) -> tuple[float, float]:
        """The hypothesis at which a hit is a false alarm, and the one at which none is a miss."""
        L0, L1 = self.hypotheses.L0, self.hypotheses.L1
        return (L0, L1) if self.side > 0 else (L1, L0)

    def rounded(self, threshold: float) -> float:
        """Actual molecules come whole."""
        return (
            float(math.ceil(threshold * (1 - 1e-12))) if self.molecules == "actual" else threshold
        )

    def count(self, threshold: float) -> int:
        """The molecules that make a hit, or 0 if mRNA is a continuous amount."""
        return int(self.rounded(threshold) if self.molecules == "actual" else self.molecules or 0)

    def layers(self, L: float) -> int:
        """About how many copies of the chain a fluctuating factor makes."""
        return self.fluctuation.layers(L) if self.fluctuation else 1

    def plain(self) -> "Setup":
        """Under the paper's assumptions: continuous mRNA and a constant concentration."""
        return Setup(self.promoter, self.start, self.observe, self.detects)

    def chain(self, kind: Kind) -> Chain:
        """The states that drive this detector, without those that the start rules out."""
        if kind == "sprt" and self.observe == "x" and self.promoter.x_sites is not None:
            return self.promoter.x_sites
        return self._possible[0]

    @cached_property
    def has_stationary_state(self) -> bool:
        return len(self.chain("promoter").closed_classes()) == 1

    def fault(self, L: float) -> str | None:
        """Why the promoter has no meaning at this concentration, if so."""
        chain, signal = self.chain("promoter"), self.fluctuation
        if chain.is_mass_action:
            return None
        if signal:
            if fault := chain.fault(np.zeros(1)):
                return (
                    f"{fault}, which `fluctuation` reaches when the cell holds none of the factor. "
                    "Use a law that levels off, such as the Hill law k / (1 + (L / K)^n)."
                )
            return chain.fault(signal.counts(L) / signal.volume)
        if fault := chain.fault(np.array([L])):
            return fault
        firing = chain.rates(L) > 0
        whole = firing.all() or len(chain.using(firing).closed_classes()) == 1
        if self.has_stationary_state and not whole:
            arrow = chain.arrow(int(firing.argmin()))
            return f"the rate of {arrow} is zero at L = {L:g}, which splits the graph"
        return None

    def towards(self, L: float) -> float:
        """L, or as near to it from L½ as the rates have a meaning."""
        reached = self.hypotheses.target
        if self.chain("promoter").laws:
            for x in np.geomspace(reached, L, 40).tolist():
                if self.fault(x):
                    return reached
                reached = x
        return L

    @cached_property
    def process(self) -> Callable[[Kind, float], Process]:
        return lru_cache(maxsize=4)(self._process)

    def _process(self, kind: Kind, L: float) -> Process:
        """The log-likelihood ratio, or mRNA as a continuous amount."""
        chain = self.chain(kind)
        if fault := self.fault(L):
            raise OutOfReach(fault)
        if kind == "sprt":
            process = log_likelihood_ratio(chain, self.hypotheses, L)
        else:
            no_jumps = np.zeros(len(chain.source))
            process = Process(
                chain.source, chain.target, chain.rates(L), no_jumps, self._possible[1]
            )
        if self.start != "stationary":
            process = replace(process, initial=self._first_state(chain).astype(float))
        if self.fluctuation:
            return cell.fluctuating(process, chain, L, self.fluctuation)
        return process.using(process.rate > 0)

    def detector(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        """For the promoter, K is its threshold."""
        process = self.process(kind, L)
        if kind == "sprt":
            return Detector(process, K, side=self.side)
        if self.molecules:
            process = cell.counted(process, K, self.count(K), self.half_life)
        return Detector(process, K, T)

    def drifting(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        """The same detector in a form whose level has a constant drift, if it has such a form."""
        if not self.has_stationary_state:
            raise OutOfReach("the graph has no single stationary state, and so no single drift")
        if kind == "sprt" or not self.molecules:
            return self.detector(kind, L, K, T)
        if self.half_life:
            raise OutOfReach("molecules that decay level off, and have no constant drift")
        return Detector(cell.with_shot_noise(self.process(kind, L), K, self.count(K)), K, T)

    def _first_state(self, chain: Chain) -> np.ndarray:
        """`empty` is the first state, unless another has that name."""
        named = self.start != "empty" or "empty" in chain.states
        return np.arange(chain.size) == (chain.states.index(self.start) if named else 0)

    @cached_property
    def _possible(self) -> tuple[Chain, Floats]:
        chain, transcription = self.promoter.chain, self.promoter.transcription
        if self.start == "stationary":
            return chain, transcription
        keep = reachable(chain.source, chain.target, self._first_state(chain))
        return chain.within(keep), transcription[keep]


@dataclass(frozen=True)
class Pair:
    """Both detectors of an experiment: the SPRT's K, and the promoter's threshold and deadline."""

    setup: Setup
    K: float
    threshold: float
    T: float

    def boundary(self, kind: Kind) -> float:
        return self.K if kind == "sprt" else self.threshold

    def detector(self, kind: Kind, L: float) -> Detector:
        return self.setup.detector(kind, L, self.boundary(kind), self.T)

    def drifting(self, kind: Kind, L: float) -> Detector:
        return self.setup.drifting(kind, L, self.boundary(kind), self.T)

    def limits(self) -> dict[str, float]:
        return {"K": self.K, "threshold": self.threshold, "T": self.T}


def log_likelihood_ratio(chain: Chain, hypotheses: Hypotheses, L: float) -> Process:
    """ln P(history | L₁) − ln P(history | L₀), for a history that is made at L.

    It jumps by ln(rate under L₁ / rate under L₀) on each transition, and between transitions
    it has the slope (exit rate under L₀) − (exit rate under L₁).
    """
    jump = jumps(chain, hypotheses)
    fall = chain.rates(hypotheses.L0) * np.expm1(jump)
    slope, gross = (np.bincount(chain.source, each, chain.size) for each in (-fall, np.abs(fall)))
    # What is left where a state's exits cancel is rounding.
    slope = np.where(np.abs(slope) > 1e-12 * gross, slope, 0.0)
    return Process(chain.source, chain.target, chain.rates(L), jump, slope)


def jumps(chain: Chain, hypotheses: Hypotheses) -> Floats:
    """ln(rate under L₁ / rate under L₀). It is 0 for a transition that neither allows."""
    low, high = (chain.law_factors(L) for L in (hypotheses.L0, hypotheses.L1))
    jump = chain.order * hypotheses.jump + np.log(
        np.divide(high, low, np.ones_like(low), where=low > 0)
    )
    return np.where((np.abs(jump) > 1e-14) & (low > 0), jump, 0.0)

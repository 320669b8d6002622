"""A promoter with the conditions of an experiment, from which both detectors are built."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ..errors import OutOfReach
from . import cell
from .arrays import Floats
from .chain import Chain, reachable
from .process import Detector, Process
from .promoter import Hypotheses, Promoter

Kind = Literal["sprt", "promoter"]
KINDS: tuple[Kind, Kind] = ("sprt", "promoter")


@dataclass(frozen=True)
class Setup:
    promoter: Promoter
    start: str = "stationary"  # or "empty", or a state's name
    observe: str = "x"
    molecules: int | None = None
    half_life: float | None = None
    fluctuation: cell.Fluctuation | None = None

    @classmethod
    def of(cls, promoter: Promoter, conditions: Mapping[str, Any]) -> "Setup":
        """From the keys of an experiment that say how its detectors are built."""
        given = conditions.get("fluctuation")
        return cls(promoter, **{**conditions, "fluctuation": given and cell.Fluctuation(**given)})

    @property
    def hypotheses(self) -> Hypotheses:
        return self.promoter.hypotheses

    def plain(self) -> "Setup":
        """Under the paper's assumptions: continuous mRNA and a constant concentration."""
        return Setup(self.promoter, self.start, self.observe)

    def chain(self, kind: Kind) -> Chain:
        """The states that drive this detector, without those that the start rules out."""
        if kind == "sprt" and self.observe == "x" and self.promoter.x_sites is not None:
            return self.promoter.x_sites
        return self._possible[0]

    @cached_property
    def has_stationary_state(self) -> bool:
        return len(self.chain("promoter").closed_classes()) == 1

    def process(self, kind: Kind, L: float) -> Process:
        """The log-likelihood ratio, or mRNA as a continuous amount."""
        chain = self.chain(kind)
        if kind == "sprt":
            process = log_likelihood_ratio(chain, self.hypotheses, L)
        else:
            no_jumps = np.zeros(len(chain.source))
            process = Process(
                chain.source, chain.target, chain.rates(L), no_jumps, self._possible[1]
            )
        if self.start != "stationary":
            process = replace(process, initial=self._first_state(chain).astype(float))
        return (
            cell.fluctuating(process, chain, L, self.fluctuation) if self.fluctuation else process
        )

    def detector(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        process = self.process(kind, L)
        if kind == "sprt":
            return Detector(process, K)
        if self.molecules:
            process = cell.counted(process, K, self.molecules, self.half_life)
        return Detector(process, K, T)

    def drifting(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        """The same detector in a form whose level has a constant drift, if it has such a form."""
        if not self.has_stationary_state:
            raise OutOfReach("the graph has no single stationary state, and so no single drift")
        if kind == "sprt" or not self.molecules:
            return self.detector(kind, L, K, T)
        if self.half_life:
            raise OutOfReach("molecules that decay level off, and have no constant drift")
        return Detector(cell.with_shot_noise(self.process(kind, L), K, self.molecules), K, T)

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


def log_likelihood_ratio(chain: Chain, hypotheses: Hypotheses, L: float) -> Process:
    """ln P(history | L₁) − ln P(history | L₀), for a history that is made at L.

    It jumps by ln(rate under L₁ / rate under L₀) on each transition, and between transitions
    it has the slope (exit rate under L₀) − (exit rate under L₁).
    """
    jump = chain.order * hypotheses.jump
    fall = chain.rates(hypotheses.L0) * np.expm1(jump)
    slope = -np.bincount(chain.source, fall, minlength=chain.size).astype(float)
    return Process(chain.source, chain.target, chain.rates(L), jump, slope)

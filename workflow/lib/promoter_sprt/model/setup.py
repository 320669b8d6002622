"""A promoter with the conditions of an experiment, from which both detectors are built."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from ..errors import OutOfReach
from . import cell
from . import filter as filters
from .arrays import Floats, Ints
from .chain import Chain, reachable
from .counter import Counter
from .likelihood import jumps, log_likelihood_ratio
from .process import Detector, Process
from .promoter import Hypotheses, Promoter

Kind = Literal["sprt", "promoter"]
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
        for i in np.flatnonzero(firing & (chain.rates(self.hypotheses.L0) == 0) & self.is_filter):
            return f"{chain.arrow(int(i))} fires at L = {L:g}, but under neither hypothesis"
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
        if kind == "sprt":
            process = log_likelihood_ratio(chain, self.hypotheses, L)
        else:
            no_jumps = np.zeros(len(chain.source))
            process = Process(
                chain.source, chain.target, chain.rates(L), no_jumps, self._possible[1]
            )
        return self._in_the_cell(process, chain, L, self.fluctuation)

    def detector(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        """For the promoter, K is its threshold."""
        if kind == "sprt" and self.is_filter:
            truth = self._watched(L, self.fluctuation)
            return filters.Filter(
                truth.process, K, side=self.side, truth=truth, observer=self.observer
            )
        process = self.process(kind, L)
        if kind == "sprt":
            return Detector(process, K, side=self.side)
        if self.molecules:
            decay = math.log(2) / self.half_life if self.half_life else 0.0
            return Counter(process, K, T, count=self.count(K), decay=decay)
        return Detector(process, K, T)

    def drifting(self, kind: Kind, L: float, K: float, T: float) -> Detector:
        """The same detector in a form whose level has a constant drift, if it has such a form."""
        if not self.has_stationary_state:
            raise OutOfReach("the graph has no single stationary state, and so no single drift")
        if kind == "sprt" or not self.molecules:
            return self.detector(kind, L, K, T)
        if self.half_life:
            raise OutOfReach("molecules that decay level off, and have no constant drift")
        counted = Counter(self.process(kind, L), K, T, count=self.count(K)).jumping().process
        return Detector(replace(counted, jump=counted.jump * K / self.count(K)), K, T)

    @property
    def is_filter(self) -> bool:
        """Whether the SPRT knows of states that it cannot see."""
        return self.observe == "activity" or bool(self.fluctuation and self.fluctuation.known)

    @cached_property
    def views(self) -> Ints:
        """For each state of the SPRT's chain, what it sees there."""
        if self.observe != "activity":
            return np.arange(self.chain("sprt").size)
        return np.unique([float(f"{x:.12g}") for x in self._possible[1]], return_inverse=True)[1]

    @cached_property
    def observer(self) -> filters.Observer:
        L0, L1 = self.hypotheses.L0, self.hypotheses.L1
        known = self.fluctuation if self.fluctuation and self.fluctuation.known else None
        counts = np.arange(known.counts(L0)[0], known.counts(L1)[-1] + 1) if known else None
        layers = 1 if counts is None else len(counts)
        filters.check_size(int(np.bincount(self.views).max()) * layers, len(self.views) * layers)
        return filters.Observer(
            (self._watched(L0, known, counts), self._watched(L1, known, counts)),
            float(np.abs(jumps(self.chain("sprt"), self.hypotheses)).max(initial=0)),
            is_right=known == self.fluctuation,
        )

    def _watched(
        self, L: float, fluctuation: cell.Fluctuation | None, counts: Ints | None = None
    ) -> filters.Watched:
        chain, view = self.chain("sprt"), self.views
        signal = np.arange(len(chain.source))
        if self.observe == "activity":
            leaves, enters = view[chain.source], view[chain.target]
            kinds = np.unique(leaves * len(view) + enters, return_inverse=True)[1]
            signal = np.where(leaves == enters, -1, kinds)
        # As slopes and jumps, the labels are copied with the chain for each count of the factor.
        labelled = Process(chain.source, chain.target, chain.rates(L), signal + 1.0, view * 1.0)
        found = self._in_the_cell(labelled, chain, L, fluctuation, counts)
        bare = replace(found, jump=0 * found.jump, slope=0 * found.slope)
        return filters.Watched(bare, found.slope.astype(int), found.jump.astype(int) - 1)

    def _in_the_cell(
        self,
        process: Process,
        chain: Chain,
        L: float,
        fluctuation: cell.Fluctuation | None,
        counts: Ints | None = None,
    ) -> Process:
        if fault := self.fault(L):
            raise OutOfReach(fault)
        if self.start != "stationary":
            process = replace(process, initial=self._first_state(chain).astype(float))
        if fluctuation:
            return cell.fluctuating(process, chain, L, fluctuation, counts)
        return process.using(process.rate > 0)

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

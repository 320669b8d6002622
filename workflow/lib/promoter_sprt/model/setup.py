"""A promoter in the setting of an experiment, from which both detectors are built."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any, Literal

import numpy as np

from ..errors import KeyMistake, OutOfReach, StudyError
from . import cell, molecules, observers, start, timed
from .arrays import Floats, Ints
from .chain import Chain
from .counter import Counter
from .faults import fault
from .filter import Filter, Observer
from .hypotheses import Concentrations, Hypotheses, Hypothesis, meaning
from .likelihood import jumps, log_likelihood_ratio
from .molecules import Molecules
from .process import Detector, Process
from .promoter import Promoter
from .schedule import Schedule
from .start import Start, StartAt
from .varying import AnyDetector

Kind = Literal["sprt", "promoter"]
KINDS: tuple[Kind, Kind] = ("sprt", "promoter")


@dataclass(frozen=True)
class Setup:
    """A promoter, with the keys of an experiment that say how its detectors are built."""

    promoter: Promoter
    start: Start = "stationary"
    observe: str = "x"
    detects: str = "high"  # the side on which a hit is the right answer
    molecules: Molecules = None
    half_life: float | None = None
    fluctuation: cell.Fluctuation | None = None
    horizon: float | None = None  # up to which the rates are followed, if they change in time

    @classmethod
    def of(cls, promoter: Promoter, keys: Mapping[str, Any]) -> "Setup":
        """The setup that these keys of an experiment describe."""
        typed = dict(keys)
        if signal := keys.get("fluctuation"):
            typed["fluctuation"] = cell.Fluctuation(**signal)
        if isinstance(first := keys.get("start"), Mapping):
            try:
                typed["start"] = StartAt(promoter.hypotheses.named(first["at"]))
            except StudyError as error:
                raise KeyMistake("start.at", str(error)) from None
        return cls(promoter, **typed)

    def as_data(self) -> dict[str, Any]:
        """The keys from which `of` gives this setup."""
        found = {each.name: getattr(self, each.name) for each in fields(self)[1:]}
        if isinstance(self.start, StartAt):
            found["start"] = {"at": self.start.hypothesis}
        return {**found, "fluctuation": self.fluctuation and vars(self.fluctuation)}

    @property
    def hypotheses(self) -> Hypotheses:
        return self.promoter.hypotheses

    @property
    def has_target(self) -> bool:
        """Whether the paper's analysis around L½ applies, with its slopes and its gap."""
        return self.hypotheses.has_target and not self.is_timed

    @property
    def is_timed(self) -> bool:
        return self.promoter.is_timed

    @property
    def axis(self) -> Concentrations:
        """L0 and L1, for what works only along an axis of concentrations."""
        if self.hypotheses.axis is None:
            raise OutOfReach("two conditions have no axis of concentrations")
        return self.hypotheses.axis

    @property
    def side(self) -> int:
        """1 if a hit stands for the second hypothesis, and −1 for the first."""
        return 1 if self.detects == "high" else -1

    @property
    def other_side(self) -> str:
        """The value of `detects` that this setup does not have."""
        return "low" if self.side > 0 else "high"

    @property
    def wrong_and_right(self) -> tuple[Hypothesis, Hypothesis]:
        """The hypothesis at which a hit is a false alarm, and the one at which none is a miss."""
        first, second = self.hypotheses.both
        return (first, second) if self.side > 0 else (second, first)

    @property
    def is_filter(self) -> bool:
        """Whether the SPRT knows of states that it cannot see."""
        return self.observe == "activity" or bool(self.fluctuation and self.fluctuation.known)

    @cached_property
    def has_stationary_state(self) -> bool:
        """Whether the promoter settles into one stationary state, under each hypothesis."""
        chain = self.chain("promoter")
        if self.fluctuation:
            return len(chain.closed_classes) == 1
        return all(len(chain.ends(each)) == 1 for each in self.hypotheses.both)

    @cached_property
    def has_certain_evidence(self) -> bool:
        """Whether the SPRT sees a transition that only one of the hypotheses has."""
        return bool(np.isinf(jumps(self.chain("sprt"), self.hypotheses)).any())

    @cached_property
    def observer(self) -> Observer:
        return observers.observer(self)

    def facing(self, detects: str) -> "Setup":
        """The same with a hit on this side. It keeps what has been built, as that has no side."""
        turned = replace(self, detects=detects)
        vars(turned).update(vars(self) | vars(turned))
        return turned

    def plain(self) -> "Setup":
        """The same under the paper's assumptions: continuous mRNA and a constant concentration."""
        return Setup(self.promoter, self.start, self.observe, self.detects, horizon=self.horizon)

    def layers(self, hypothesis: Hypothesis) -> int:
        """About how many copies of the chain a fluctuating factor makes."""
        return self.fluctuation.layers(meaning(hypothesis).concentration) if self.fluctuation else 1

    def chain(self, kind: Kind) -> Chain:
        """The states that drive this detector, without those that the start rules out."""
        return self._seen if kind == "sprt" else self._possible[0]

    @property
    def births(self) -> Chain:
        """The births of mRNA, on the states of the promoter's chain."""
        return self._possible[1]

    @cached_property
    def events(self) -> Chain:
        """The promoter's transitions, and after them its births."""
        return self.chain("promoter").joined(self.births)

    @cached_property
    def schedule(self) -> Callable[[Hypothesis], Schedule]:
        """A function that gives the rates of `events` up to the horizon."""
        events, horizon = self.events, self.horizon or math.nan
        return lru_cache(maxsize=32)(lambda hypothesis: events.schedule(hypothesis, horizon))

    def transcription(self, hypothesis: Hypothesis) -> Floats:
        """The rate at which each state of the promoter's chain makes mRNA."""
        return self.births.exit_rates(hypothesis)

    @cached_property
    def process(self) -> Callable[[Kind, Hypothesis], Process]:
        """A function that gives the log-likelihood ratio, or mRNA as a continuous amount."""
        return lru_cache(maxsize=4)(self._process)

    def detector(self, kind: Kind, hypothesis: Hypothesis, K: float, T: float) -> Detector:
        """One detector at constant rates, under one hypothesis. A promoter's K is its threshold."""
        if self.is_timed:
            raise OutOfReach("its rates change in time")
        if kind == "sprt" and self.is_filter:
            truth = observers.watched(self, hypothesis, self.fluctuation)
            return Filter(truth.process, K, side=self.side, truth=truth, observer=self.observer)
        process = self.process(kind, hypothesis)
        if kind == "sprt":
            return Detector(process, K, side=self.side)
        if self.molecules:
            decay = math.log(2) / self.half_life if self.half_life else 0.0
            return Counter(process, K, T, count=molecules.count(self.molecules, K), decay=decay)
        return Detector(process, K, T)

    def drifting(self, kind: Kind, hypothesis: Hypothesis, K: float, T: float) -> Detector:
        """The same detector in a form whose level has a constant drift, if it has such a form."""
        if self.is_timed:
            raise OutOfReach("its rates change in time")
        if not self.has_stationary_state:
            raise OutOfReach("the graph has no single stationary state, and so no single drift")
        if kind == "sprt" and self.has_certain_evidence:
            raise OutOfReach("a transition that only one hypothesis has makes the drift infinite")
        if not isinstance(detector := self.detector(kind, hypothesis, K, T), Counter):
            return detector
        if detector.decay:
            raise OutOfReach("molecules that decay level off, and have no constant drift")
        counted = detector.jumping().process
        return Detector(replace(counted, jump=counted.jump * K / detector.count), K, T)

    def in_the_cell(
        self,
        process: Process,
        chain: Chain,
        hypothesis: Hypothesis,
        fluctuation: cell.Fluctuation | None,
        counts: Ints | None = None,
    ) -> Process:
        """A process on `chain`, with this setup's start and with a factor that may fluctuate."""
        if why := fault(self, hypothesis):
            raise OutOfReach(why)
        if self.start != "stationary":
            process = replace(process, initial=start.distribution(self.start, chain))
        if fluctuation:
            L = meaning(hypothesis).concentration
            return cell.fluctuating(process, chain, L, fluctuation, counts)
        return process.using(process.rate > 0)

    def _process(self, kind: Kind, hypothesis: Hypothesis) -> Process:
        if self.is_timed:
            return timed.averaged(self, hypothesis)
        chain, signal = self.chain(kind), self.fluctuation
        if kind == "sprt":
            process = log_likelihood_ratio(chain, self.hypotheses, hypothesis)
            return self.in_the_cell(process, chain, hypothesis, signal)
        rates, made = chain.rates(hypothesis), self.transcription(hypothesis)
        process = Process(chain.source, chain.target, rates, np.zeros(len(rates)), made)
        process = self.in_the_cell(process, chain, hypothesis, signal)
        if signal and self.births.responds:
            sensed = signal.counts(meaning(hypothesis).concentration) / signal.volume
            return replace(process, slope=np.concatenate([self.transcription(x) for x in sensed]))
        return process

    @cached_property
    def _possible(self) -> tuple[Chain, Chain]:
        """The promoter's transitions and its births, on the states that the start can reach."""
        chain, births = self.promoter.chain, self.promoter.births
        keep = start.reached(self.start, chain)
        return (chain, births) if keep is None else (chain.within(keep), births.within(keep))

    @cached_property
    def _seen(self) -> Chain:
        promoter = self.promoter
        chain = promoter.seen if self.observe == "x" else promoter.chain
        if promoter.has_telling_births:
            chain = chain.joined(promoter.telling_births)
        return chain if (keep := start.reached(self.start, chain)) is None else chain.within(keep)


@dataclass(frozen=True)
class Pair:
    """Both detectors of an experiment: the SPRT's K, and the promoter's threshold and deadline."""

    setup: Setup
    K: float
    threshold: float
    T: float

    @property
    def count(self) -> int:
        """The molecules that make a hit, or 0 if mRNA is a continuous amount."""
        return molecules.count(self.setup.molecules, self.threshold)

    def states(self, kind: Kind) -> int:
        """About how many states a detector's chain has, with those of a fluctuating factor."""
        return self.setup.chain(kind).size * self.setup.layers(self.setup.hypotheses.both[1])

    def boundary(self, kind: Kind) -> float:
        return self.K if kind == "sprt" else self.threshold

    def detector(self, kind: Kind, hypothesis: Hypothesis) -> AnyDetector:
        """One of the two detectors, running under one hypothesis."""
        if self.setup.is_timed and kind == "sprt":
            return timed.sprt(self.setup, hypothesis, self.K)
        if self.setup.is_timed:
            return timed.counter(self.setup, hypothesis, self.count, self.T)
        return self.setup.detector(kind, hypothesis, self.boundary(kind), self.T)

    def drifting(self, kind: Kind, hypothesis: Hypothesis) -> Detector:
        return self.setup.drifting(kind, hypothesis, self.boundary(kind), self.T)

    def limits(self) -> dict[str, float]:
        return {"K": self.K, "threshold": self.threshold, "T": self.T}

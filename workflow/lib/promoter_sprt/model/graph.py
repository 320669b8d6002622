"""A state graph as a user writes it, with parameters and formulas, and the promoter that it is."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..errors import KeyMistake
from .chain import Chain, in_words
from .copies import lumped
from .formula import Formula, evaluate, formula
from .hypotheses import Hypotheses, meaning
from .parameters import Parameters
from .promoter import Promoter

Rate = float | Formula


class Arrow(NamedTuple):
    """A transition that fires at rate × L^order."""

    source: str
    target: str
    rate: Rate
    order: float = 0.0


@dataclass(frozen=True, eq=False)
class Graph:
    """States, the arrows between them, and the rate at which each state transcribes."""

    states: tuple[str, ...]
    arrows: tuple[Arrow, ...]
    transcription: Mapping[str, Rate]
    parameters: Parameters
    copies: int = 1  # that feed one pool of mRNA

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "Graph":
        """From a promoter's keys in a study, or from its stored `rates`."""
        written = data.get("as_written", data)
        arrows = tuple(
            Arrow(each["from"], each["to"], _parsed(each["rate"]), each.get("order", 0.0))
            for each in written.get("transitions", [])
        )
        made = {state: _parsed(rate) for state, rate in written["transcription"].items()}
        states = tuple(dict.fromkeys(end for arrow in arrows for end in arrow[:2]))
        parameters = Parameters.of(data.get("parameters", {}))
        return cls(states or tuple(made), arrows, made, parameters, data.get("copies", 1))

    def with_parameters(self, changes: Mapping[str, Any]) -> "Graph":
        """The same graph with new numbers for some parameters. Nothing is parsed again."""
        return replace(self, parameters=self.parameters.replaced(changes))

    def promoter(self, hypotheses: Hypotheses) -> Promoter:
        """Raises KeyMistake for a rate that is no rate under one of the hypotheses."""
        graph = self.folded
        chain = graph._chain(graph.arrows, hypotheses)
        loops = [Arrow(state, state, rate) for state, rate in graph.transcription.items()]
        births = graph._chain(loops, hypotheses)
        if not len(births.source):
            raise KeyMistake("transcription", "no state transcribes. Give one a positive rate.")
        for hypothesis in hypotheses.both:
            self.parameters.in_order(meaning(hypothesis).condition)  # which refuses a cycle
            for key, each in (("transitions", chain), ("transcription", births)):
                if fault := each.fault(hypothesis):
                    raise KeyMistake(key, fault)
        chain, births = lumped(chain, self.copies), lumped(births, self.copies)
        return Promoter(hypotheses, chain, births, chain, self)

    @cached_property
    def folded(self) -> "Graph":
        """The same graph, with its value in place of each formula that no hypothesis changes."""

        def value(rate: Rate, key: str, what: str) -> Rate:
            if not isinstance(rate, Formula) or self.parameters.varies(rate):
                return rate
            number = float(evaluate(rate.tree, self.parameters.fixed))
            if not 0 <= number < math.inf:
                raise KeyMistake(key, f"{what} is {in_words(number)}")
            return number

        arrows = []
        for i, arrow in enumerate(self.arrows, start=1):
            what = f"the rate of {arrow.source} → {arrow.target}"
            arrows.append(arrow._replace(rate=value(arrow.rate, f"transitions[{i}].rate", what)))
        made = {
            state: value(rate, f"transcription.{state}", "the rate")
            for state, rate in self.transcription.items()
        }
        return replace(self, arrows=tuple(arrows), transcription=made)

    def _chain(self, arrows: Sequence[Arrow], hypotheses: Hypotheses) -> Chain:
        """The chain of these arrows, without those that never fire."""
        index = {state: i for i, state in enumerate(self.states)}
        laws = {
            i: each.rate.tree for i, each in enumerate(arrows) if isinstance(each.rate, Formula)
        }
        whole = Chain(
            self.states,
            np.array([index[each.source] for each in arrows], dtype=int),
            np.array([index[each.target] for each in arrows], dtype=int),
            np.array([1.0 if i in laws else each.rate for i, each in enumerate(arrows)], float),
            np.array([each.order for each in arrows], dtype=float),
            laws,
            self.parameters,
        )
        fires = whole.constant > 0
        if laws and not whole.is_timed and not whole.law_factors(hypotheses.typical).all():
            factors = np.vstack([whole.law_factors(each) for each in hypotheses.anywhere])
            fires &= (factors != 0).any(axis=0)
        return whole.using(fires)

    def as_data(self) -> dict[str, Any]:
        found, written = self.folded.written(), self.written()
        if self.parameters.given:
            found["parameters"] = self.parameters.as_data()
        if self.copies > 1:
            found["copies"] = self.copies
        if any(found[key] != written[key] for key in written):
            found["as_written"] = written
        return found

    def written(self) -> dict[str, Any]:
        """The keys `transitions` and `transcription`, as a study has them."""
        return {
            "transitions": [
                {"from": source, "to": target, "rate": _text(rate), "order": order}
                for source, target, rate, order in self.arrows
            ],
            "transcription": {state: _text(rate) for state, rate in self.transcription.items()},
        }

    def as_graph(self) -> "Graph":
        return self

    def doubts(self) -> list[str]:
        return []


def _parsed(rate: float | str) -> Rate:
    return formula(rate) if isinstance(rate, str) else rate


def _text(rate: Rate) -> float | str:
    return rate.text if isinstance(rate, Formula) else rate

"""The states of one molecule in an SBML model: their total, and the transitions between them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..errors import StudyError
from ..model.formula import Tree
from .algebra import NotLinear, added, linear, over, plain
from .definitions import amount
from .symbols import Symbols


class Flow(NamedTuple):
    """A rate for each molecule in the state `source`, and the reaction or rule that gives it."""

    where: str
    source: str
    target: str
    rate: Tree


class States:
    """Species whose total amount is fixed. A rule may give one as the total less the others."""

    def __init__(self, symbols: Symbols, ids: Sequence[str]) -> None:
        self.symbols, self.ids, model = symbols, ids, symbols.model
        ruled = [each for each in ids if each in model.assigned]
        self.implied = ruled[0] if ruled else None
        self.others = [each for each in ids if each != self.implied]
        for state in self.others:
            if state in model.assigned:
                raise StudyError(f"the rule for {state} sets a state, which only reactions may")
            if events := model.events_on(state):
                raise StudyError(
                    f"the event {events[0].name} sets {state}, which no Markov chain can"
                )
            if state in model.reacting or state in model.rate_rules:
                continue
            if texts := [text for text, used in model.algebraic.items() if state in used]:
                raise StudyError(f"the algebraic rule 0 = {texts[0]} may set {state}")
            if model.species[state].is_boundary and len(ids) > 1:
                raise StudyError(f"no reaction can change {state}, a boundary species")
        self._ruled_total = self._total_by_rule(self.implied) if self.implied else None

    @cached_property
    def total(self) -> Tree | None:
        """The amount of all states together, or None if the model gives none above 0."""
        try:
            total = self._ruled_total or added(map(self.symbols.first_amount, self.ids))
        except StudyError:
            return None
        return total if self.symbols.definitions.samples(total).max(initial=0) > 0 else None

    def changes(self, reaction: str) -> dict[str, float]:
        """How many of each state a reaction makes or takes."""
        changed, counts = self.symbols.model.reactions[reaction].changes, {}
        for state in [x for x in self.others if x in changed and x in self.symbols.model.reacting]:
            what = f"the stoichiometry of {state} in reaction {reaction}"
            tree = self.symbols.stoichiometry(reaction, state)
            counts[state] = self.symbols.definitions.number(tree, what)
        if self.implied:
            counts[self.implied] = -sum(counts.values())
        return {state: count for state, count in counts.items() if count}

    def split(self, law: Tree, where: str) -> dict[str, Tree]:
        """A law as a rate for each molecule in each state. All share a term that has no state."""
        try:
            parts = linear(law, [amount(each) for each in self.ids])
        except NotLinear:
            raise StudyError(
                f"the law of {where} is not linear in the states, as one molecule's would be"
            ) from None
        shared: Tree = 0.0
        if None in parts and self.total:
            shared = over(parts[None], self.total)
        elif None in parts and not self.symbols.definitions.vanishes(parts[None], _zero(where)):
            raise StudyError(
                f"the law of {where} is not linear in the states, and they have no total amount"
            )
        rates = {state: added([parts.get(amount(state), 0.0), shared]) for state in self.ids}
        return {state: rate for state, rate in rates.items() if rate != 0}

    def flows(self) -> list[Flow]:
        """The transitions, in the order of the states that they leave."""
        model = self.symbols.model
        found = [flow for name in model.reactions for flow in self._of_reaction(name)]
        if ruled := [each for each in self.others if each in model.rate_rules]:
            if len(ruled) < len(self.others):
                raise StudyError(f"the rule for {ruled[0]} sets one state, and reactions the rest")
            found = list(self._of_rate_rules())
        for flow in found:
            if self.symbols.definitions.is_negative(flow.rate):
                raise StudyError(
                    f"the law of {flow.where} is not linear with positive rates: it gives "
                    f"{flow.source} → {flow.target} a negative one"
                )
        linked = {end for flow in found for end in (flow.source, flow.target)}
        if len(self.ids) > 1 and (alone := [each for each in self.ids if each not in linked]):
            raise StudyError(f"no reaction links {alone[0]} with the other states")
        return sorted(found, key=lambda flow: self.ids.index(flow.source))

    def _of_reaction(self, name: str) -> Iterator[Flow]:
        symbols, definitions = self.symbols, self.symbols.definitions
        if not (changes := self.changes(name)):
            return
        where, law = f"reaction {name}", symbols.law(name)
        if sorted(changes.values()) != [-1, 1]:
            if definitions.vanishes(law, _zero(where)):
                return
            if not (net := sum(changes.values())):
                raise StudyError(f"{where} changes several molecules at once, which none can alone")
            raise StudyError(
                f"{where} {'makes' if net > 0 else 'removes'} {' and '.join(changes)} other than "
                "by turning one state into another. That is a leak, so these are not all the "
                "states of one molecule"
            )
        if symbols.model.reactions[name].is_fast:
            raise StudyError(f"{where} is marked as fast, and so has no rate")
        source, target = sorted(changes, key=changes.__getitem__)
        factor, *other = [symbols.conversion(x) for x in (source, target) if x != self.implied]
        if other and other != [factor]:
            what = f"the balance of the conversion factors in {where}"
            if not math.isclose(definitions.number(over(factor, other[0]), what), 1):
                raise StudyError(
                    f"{where} is a leak, as {source} and {target} have unequal conversion factors"
                )
        for state, part in self.split(("*", law, factor), where).items():
            if state == source:
                yield Flow(where, source, target, part)
            elif state == target:
                yield Flow(where, target, source, plain(("-", part)))
            elif not definitions.vanishes(part, _zero(where)):
                raise StudyError(f"the law of {where} is not linear in its state, {source}")

    def _of_rate_rules(self) -> Iterator[Flow]:
        """What a state's rule gains from another state is the transition from that one."""
        gains = {
            state: self.split(rate_of_amount(self.symbols, state), f"the rule for {state}")
            for state in self.others
        }
        for source in self.ids:
            for state, parts in gains.items():
                if state != source and source in parts:
                    yield Flow(f"the rule for {state}", source, state, parts[source])
            where = f"the rule for {source}"
            rest = added(("-", parts.get(source, 0.0)) for parts in gains.values())
            if rest != 0 and self.implied not in (None, source):
                yield Flow(where, source, str(self.implied), rest)
            elif self.implied is None and not self._is_balanced(source, gains, rest):
                raise StudyError(f"{where} loses what no other state gains. That is a leak")

    def _is_balanced(self, source: str, gains: dict[str, dict[str, Tree]], rest: Tree) -> bool:
        definitions = self.symbols.definitions
        if rest == 0 or definitions.vanishes(rest, f"the balance of the rule for {source}"):
            return True
        share = definitions.samples(over(rest, gains[source].get(source, 0.0)))
        definitions.freeze(rest, f"the balance of the rule for {source}")
        return bool(len(share) and abs(share).max() < 1e-12)

    def _total_by_rule(self, state: str) -> Tree:
        symbols, definitions, where = (
            self.symbols,
            self.symbols.definitions,
            f"the rule for {state}",
        )
        rule = ("*", symbols.formula(symbols.model.assigned[state], where), symbols.volume(state))
        refusal = StudyError(
            f"{where} sets a state, and not as a fixed total less the other states"
        )
        try:
            parts = linear(rule, [amount(each) for each in self.others])
        except NotLinear:
            raise refusal from None
        total = parts.get(None, 0.0)
        held = {key[1:] for key in definitions.behind([total]) & definitions.held}
        if total == 0 or not definitions.is_constant(total) or held & symbols.model.reacting:
            raise refusal
        for other in self.others:
            if not math.isclose(definitions.number(parts.get(amount(other), 0.0), where), -1):
                raise refusal
        return total


def rate_of_amount(symbols: Symbols, species: str) -> Tree:
    """How fast a rate rule changes a species' amount."""
    where, size = f"the rule for {species}", symbols.volume(species)
    if symbols.definitions.has_time(size):
        raise StudyError(f"{where} sets a concentration in a compartment whose size changes")
    return ("*", size, symbols.formula(symbols.model.rate_rules[species], where))


def _zero(where: str) -> str:
    return f"leaving out a rate of 0 in {where}"

"""What makes and what removes the mRNA of an SBML model."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ..errors import KeyMistake, StudyError
from ..model.formula import Tree, evaluate, names
from .algebra import NotLinear, added, linear, over, plain, split_power, substituted, terms
from .definitions import amount
from .sbml_model import SbmlModel
from .states import Flow, States, rate_of_amount

ONLY_STATE = "gene"  # of a gene that has no states in the model


class Flux(NamedTuple):
    """How fast a reaction, or else a rule, changes the amount of mRNA."""

    where: str
    tree: Tree
    reaction: str | None


def forms(model: SbmlModel, mrna: str, others: Collection[str]) -> list[str]:
    """The species that the mRNA is: itself, or those that its rule sums. `others` are never."""
    if mrna not in model.assigned:
        return [mrna]
    used = [x for x in model.reads([model.assigned[mrna]]) if x in model.species]
    changing = [x for x in used if x in model.reacting or x in model.rate_rules]
    return [x for x in changing if x not in others]


class Transcription:
    """The rate at which each state makes the mRNA, in `flows`, and what is left out, in `notes`."""

    def __init__(self, states: States, mrna: str, species: Collection[str]) -> None:
        self.states, self.symbols, self.mrna = states, states.symbols, mrna
        self.definitions, self.model = self.symbols.definitions, self.symbols.model
        self.notes: list[str] = []
        self.flows: list[Flow] = []
        self.weights = self._weights(species)
        self.losses: dict[str, list[Tree]] = defaultdict(list)
        self._follows_a_state = False
        for flux in self._fluxes():
            self._take(flux)
        if not self.flows:
            raise KeyMistake("mrna", f"no reaction makes {mrna} at a rate that a state sets")
        if len(states.ids) > 1 and not self._follows_a_state:
            raise KeyMistake(
                "mrna",
                f"no reaction makes {mrna} at a rate that a state sets. For a gene with no "
                "states, give `none` as the states",
            )
        for state in dict.fromkeys(flow.source for flow in self.flows):
            own = [flow for flow in self.flows if flow.source == state]
            if self.definitions.is_negative(added(flow.rate for flow in own)):
                places = " and ".join(flow.where for flow in own)
                raise StudyError(f"by {places}, {state} makes {mrna} at a negative rate")
        if self.losses:
            self.notes.append(self._about_losses())

    def _weights(self, species: Collection[str]) -> dict[str, Tree]:
        """How much mRNA one molecule of each species counts for."""
        model, mrna, where = self.model, self.mrna, f"the rule for {self.mrna}"
        for name in species:
            if events := model.events_on(name):
                raise StudyError(f"the event {events[0].name} sets {name}, which no promoter can")
        if mrna not in model.assigned:
            if model.species[mrna].is_boundary and mrna not in model.rate_rules:
                self.notes.append(
                    f"{mrna} is a boundary species, which stays as it is in the model. The study "
                    "counts what reactions would add to it."
                )
            return {mrna: 1.0}
        rule = ("*", self.symbols.formula(model.assigned[mrna], where), self.symbols.volume(mrna))
        refusal = StudyError(f"{where} is not a fixed sum of species that reactions make")
        try:
            parts = linear(rule, [amount(each) for each in species])
        except NotLinear:
            raise refusal from None
        if not all(map(self.definitions.is_constant, parts.values())) or set(parts) <= {None}:
            raise refusal
        return {name[1:-1]: part for name, part in parts.items() if name}

    def _fluxes(self) -> Iterator[Flux]:
        symbols = self.symbols
        for name, weight in self.weights.items():
            if name in self.model.rate_rules:
                yield Flux(
                    f"the rule for {name}", ("*", weight, rate_of_amount(symbols, name)), None
                )
        for name, reaction in self.model.reactions.items():
            changed = [x for x in self.weights if x in reaction.changes]
            gain = added(
                ("*", symbols.stoichiometry(name, x), self.weights[x], symbols.conversion(x))
                for x in changed
                if x not in self.model.rate_rules
            )
            if gain == 0:
                continue
            try:
                if reaction.is_fast:
                    raise StudyError(f"reaction {name} is marked as fast, and so has no rate")
                yield Flux(f"reaction {name}", ("*", symbols.law(name), gain), name)
            except StudyError as error:
                if not self.definitions.is_negative(gain):
                    raise
                self.notes.append(f"reaction {name} removes {self.mrna}, and is left out: {error}.")

    def _take(self, flux: Flux) -> None:
        definitions, (where, _, reaction) = self.definitions, flux
        if (made := self._without_losses(flux)) == 0:
            return
        if reaction and self.states.changes(reaction):
            if definitions.vanishes(made, f"leaving out the {self.mrna} of {where}"):
                return
            if not definitions.is_negative(made):
                raise StudyError(
                    f"{where} makes {self.mrna} as it changes the state, and not at a rate"
                )
        if definitions.is_negative(made) and not self._has_a_gain(made, where):
            self.losses[where].append(made)
            return
        has_state = not names(made).isdisjoint(map(amount, self.states.ids))
        if not has_state and not self._is_shared(flux, made):
            self.notes.append(f"{where} makes {self.mrna} with no promoter, and is left out.")
            return
        self._follows_a_state |= has_state
        rates = self.states.split(made, where) if self.states.ids else {ONLY_STATE: made}
        self.flows += [Flow(where, state, state, rate) for state, rate in rates.items()]
        if self.states.ids and not has_state:
            self.notes.append(
                f"{where} makes {self.mrna} with no promoter, so every state shares it."
            )
        if reaction and (burst := self._burst(reaction)) > 1:
            self.notes.append(
                f"{where} makes {burst:g} of {self.mrna} at once. The study makes as much, but "
                "one molecule at a time, which is less noisy."
            )

    def _without_losses(self, flux: Flux) -> Tree:
        """What a flux makes. Its terms that take mRNA away go to `losses`."""
        own = {amount(each) for each in self.weights}
        tree, made = flux.tree, []
        if looped := [each for each in self.weights if each in self.symbols.factor]:
            own.add("L")  # a gene that regulates itself: its decay is written in the factor
        for term in terms(tree, own):
            if names(term) & own and self.definitions.is_negative(term, generic=True):
                if looped and split_power(term, "L")[1] == 1:
                    level = over(amount(looped[0]), self.symbols.volume(looped[0]))
                    term = substituted(term, {"L": level})
                if names(term) & own - {"L"}:
                    if not self.definitions.vanishes(
                        term, f"leaving out the decay in {flux.where}"
                    ):
                        self.losses[flux.where].append(term)
                    continue
            made.append(term)
        return added(made)

    def _has_a_gain(self, made: Tree, where: str) -> bool:
        """Whether some state makes mRNA by a flux, although it is negative for some amounts."""
        try:
            rates = self.states.split(made, where).values()
        except StudyError:
            return False
        return any((self.definitions.samples(each) > 0).any() for each in rates)

    def _is_shared(self, flux: Flux, made: Tree) -> bool:
        """Whether a source with no state is transcription, and not mRNA back from another form."""
        if self.states.ids and not self.states.total:
            return False
        if flux.reaction is None or self.definitions.has_factor(made):
            return True
        changed = self.model.reacting.intersection(self.model.reactions[flux.reaction].changes)
        taken = {name for each in changed for name in (f"${each}", amount(each))}
        return taken.isdisjoint(self.definitions.behind([made]))

    def _burst(self, reaction: str) -> float:
        count = added(self.symbols.stoichiometry(reaction, each) for each in self.weights)
        return float(abs(self.definitions.samples(count)).max(initial=0))

    def _about_losses(self) -> str:
        start = f"{self.mrna} is removed by {', '.join(self.losses)}, which the study leaves out."
        lost = ("+", *(term for each in self.losses.values() for term in each))
        try:
            parts = linear(lost, [amount(each) for each in self.weights])
        except NotLinear:
            parts = {None: lost}
        rates = [plain(over(("-", parts.get(amount(x), 0.0)), w)) for x, w in self.weights.items()]
        if None not in parts and all(map(self.definitions.is_constant, rates)):
            values = [float(evaluate(each, self.definitions.values)) for each in rates]
            if values[0] > 0 and math.isclose(min(values), max(values)):
                keys = f"`half_life: {math.log(2) / values[0]:.7g}` and `molecules: actual`"
                return f"{start} To count that decay, give the experiment {keys}."
        return f"{start} That is no decay at one fixed rate, so no `half_life` stands for it."

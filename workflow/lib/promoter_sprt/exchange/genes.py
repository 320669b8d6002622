"""The parts of an SBML model that look like a gene, by its reactions and by its names."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from ..errors import StudyError
from ..model.formula import names
from .algebra import NotLinear, linear
from .definitions import amount
from .sbml_model import Math, SbmlModel
from .states import States
from .symbols import Symbols

MOST_STEPS = 50_000  # of the search for sets
MOST_FACTORS = 6  # that are tried for one gene
MOST_OUTPUTS = 4
LIKE_MRNA = re.compile(
    r"(?i:rna|transcript|messenger)|^(M[A-Z]?|[mr])(?![A-Za-z])|^[mr][A-Z]|_[Mm]$"
)
LIKE_GENE = re.compile(r"(?i:gene|promoter|operator|dna)|^[GD][A-Z]?[a-z]?(?![A-Za-z])")
LIKE_SOURCE = re.compile(r"(?i)source|empty|null|nucleotide|ntp")
LIKE_CONSTANT = re.compile(
    r"(?i)k|v|rate|alpha|beta|gamma|delta|theta|tau|hill|.*(plus|minus)|[nmh]\d*$"
)


class Gene(NamedTuple):
    """States that may be a gene's, or none, with what may control it and what it may make."""

    states: tuple[str, ...]
    factors: list[str]
    outputs: list[str]
    rank: tuple[float, ...]  # lower is likelier
    is_named_so: bool = False  # whether its states are named like a gene's
    is_straight: bool = False  # whether its law is linear in each factor


class Network:
    """A model's reactions, as far as they show what could be a gene."""

    def __init__(self, model: SbmlModel) -> None:
        self.model, self._held = model, Symbols(model)
        self._free = Symbols(model, model.species.keys() - model.assigned.keys())
        self._changes = {name: self._net(name) for name in model.reactions}
        self._reads = {name: model.reads([x.law]) for name, x in model.reactions.items()}

    def genes(self) -> list[Gene]:
        """The likeliest is first. Sets that leak are there so that one can say why they fail."""
        closed = list(self._sets())
        leaky = [each for each in self._leaky_sets() if each not in closed]
        genes = [self._with_states(x) for x in closed + leaky if x in closed or self._is_gene(x)]
        genes += [gene for name in self.model.species if (gene := self._without_states(name))]
        return sorted(genes or map(self._with_states, leaky), key=lambda gene: gene.rank)

    def _net(self, reaction: str) -> dict[str, float]:
        """What a reaction changes. One whose constants keep it from ever firing changes nothing."""
        model, symbols, changes = self.model, self._held, {}
        for name in model.reacting.intersection(model.reactions[reaction].changes):
            try:
                changes[name] = symbols.definitions.number(
                    symbols.stoichiometry(reaction, name), ""
                )
            except StudyError:
                changes[name] = math.nan
        with suppress(StudyError):
            if self._free.definitions.vanishes(self._free.law(reaction), ""):
                return {}
        return {name: change for name, change in sorted(changes.items()) if change}

    def _sets(self) -> Iterator[tuple[str, ...]]:
        model = self.model
        groups = list(_conserved(list(model.species), list(self._changes.values())))
        for name in filter(model.species.__contains__, model.assigned):
            others = [x for x in model.reads([model.assigned[name]]) if self._is_moving(x)]
            with suppress(StudyError):
                if others and States(Symbols(model, [name, *others]), [name, *others]).implied:
                    groups.append(frozenset([name, *others]))
        for group in dict.fromkeys(groups):
            yield tuple(each for each in model.species if each in group)

    def _leaky_sets(self) -> Iterator[tuple[str, ...]]:
        """Sets whose total would be fixed, but for reactions that only make or only remove."""
        turning = [x for x in self._changes.values() if len({n > 0 for n in x.values()}) > 1]
        for group in _conserved(list(self.model.species), turning):
            yield tuple(each for each in self.model.species if each in group)

    def _is_gene(self, states: Collection[str]) -> bool:
        """Whether most of these states are named like a gene's."""
        return 2 * sum(self._is_like(LIKE_GENE, each) for each in states) > len(states)

    def _is_moving(self, name: str) -> bool:
        model = self.model
        return name in model.species and (name in model.reacting or name in model.rate_rules)

    def _with_states(self, states: tuple[str, ...]) -> Gene:
        model, own = self.model, set(states)
        laws = [model.rate_rules.get(each) for each in states]
        sources = defaultdict(list)
        for name, changes in self._changes.items():
            if not own.isdisjoint(changes):
                laws.append(model.reactions[name].law)
            elif not own.isdisjoint(self._reads[name]):
                for each in [x for x in changes if self._is_source(name, x)]:
                    sources[each].append(model.reactions[name].law)
        for name, rule in model.rate_rules.items():
            if name in model.species and name not in own and own & set(model.reads([rule])):
                sources[name].append(rule)
        sums = [
            name
            for name, rule in model.assigned.items()
            if name in model.species
            and sources.keys() & set(used := model.reads([rule]))
            and own.isdisjoint(used)
        ]
        outputs = sorted(
            dict.fromkeys([*sums, *sources]), key=lambda x: not self._is_like(LIKE_MRNA, x)
        )
        factors = self._factors(laws, own)
        more = self._factors([x for each in sources.values() for x in each], {*own, *outputs})
        if not any(map(self._is_signal, factors)):
            factors = [*filter(self._is_signal, more), *factors]
        rank = (
            0 if self._is_gene(states) or (outputs and self._is_linear(sources, states)) else 2,
            not any(self._is_like(LIKE_MRNA, each) for each in outputs),
            -sum(self._is_like(LIKE_GENE, each) for each in states) / len(states),
            self._total(states),
        )
        return Gene(
            states, factors[:MOST_FACTORS], outputs[:MOST_OUTPUTS], rank, self._is_gene(states)
        )

    def _without_states(self, mrna: str) -> Gene | None:
        """A species that is made from nothing, by a law in something else."""
        model = self.model
        sources = [
            name
            for name, changes in self._changes.items()
            if mrna in changes and self._is_source(name, mrna)
        ]
        laws = [model.reactions[name].law for name in sources] + [model.rate_rules.get(mrna)]
        factors = self._factors(laws, {mrna})
        if not any(self._is_curved(laws, each) for each in factors):
            # A species that only scales the law, such as the gene itself, may hide a parameter.
            factors += self._factors(laws, model.species)
        if mrna in model.reads(laws) and self._is_curved(laws, mrna):
            factors = [*filter(self._is_signal, factors), mrna]  # it may regulate itself
        written = {x.rpartition(".")[2] for law in laws if law for x in names(law)}
        factors = [x for x in factors if self._is_signal(x) or x.rpartition(".")[2] in written]
        curved = [each for each in factors if self._is_curved(laws, each)]
        straight = [x for x in factors if x not in curved and self._is_signal(x)]
        factors = curved + [x for x in straight if not self._is_like(LIKE_MRNA, x)]
        if not factors:
            return None
        is_mrna = self._is_like(LIKE_MRNA, mrna)
        rank = (1, not is_mrna, not curved, not self._is_signal(factors[0]))
        return Gene(
            (), list(dict.fromkeys(factors))[:MOST_FACTORS], [mrna], rank, is_straight=not curved
        )

    def _is_source(self, reaction: str, mrna: str) -> bool:
        """Whether a reaction makes a species from nothing, or makes mRNA, forwards or backwards."""
        changes = self._changes[reaction]
        if changes[mrna] > 0:
            is_pool = [x > 0 or self._is_like(LIKE_SOURCE, key) for key, x in changes.items()]
            return all(is_pool) or self._is_like(LIKE_MRNA, mrna)
        with suppress(StudyError, NotLinear):
            rest = linear(self._free.law(reaction), [amount(mrna)]).get(None, 0.0)
            return len(changes) == 1 and self._free.definitions.is_negative(rest)
        return False

    def _factors(self, laws: list[Math | None], excluded: Collection[str]) -> list[str]:
        """What varies in these laws. If nothing does, the parameters least like rate constants."""
        model = self.model
        counts = Counter(x for law in laws for x in model.reads([law]) if x not in excluded)
        direct = {name for law in laws if law for name in names(law)}
        known = [x for x, _ in counts.most_common() if x in model.titles and not self._is_clock(x)]
        if signals := [x for x in known if self._is_signal(x)]:
            return sorted(signals, key=lambda x: (x not in model.species, x in model.assigned))
        derived = model.assigned.keys() | model.initial.keys()
        plain = [x for x in known if x in model.parameters and x not in derived]
        local = Counter(x.rpartition(".")[2] for x in plain)
        values = {(x.rpartition(".")[2], model.parameters.get(x)) for x in plain}
        is_one = Counter(name for name, _ in values)

        def rank(key: str) -> tuple[bool, bool, int]:
            name = key.rpartition(".")[2]
            is_constant = bool(LIKE_CONSTANT.match(model.titles[key] or name))
            return is_constant, key not in direct, -max(counts[key], local[name])

        short = [
            x if is_one[name := x.rpartition(".")[2]] > 1 or (name in known and name != x) else name
            for x in sorted(plain, key=rank)
        ]
        return list(dict.fromkeys(short))

    def _is_clock(self, name: str) -> bool:
        """Whether an id holds a moment: an event moves it on when the time passes it."""
        triggers = (event.trigger for event in self.model.events_on(name))
        return any(isinstance(x, tuple) and ("time",) in x and name in names(x) for x in triggers)

    def _is_signal(self, name: str) -> bool:
        """Whether an id is a species, or a parameter that the model changes in time."""
        model = self.model
        if name in model.species:
            return not self._is_like(LIKE_SOURCE, name) or bool(model.setters(name))
        if name == "L" or name in model.rate_rules or model.events_on(name):  # L is in our exports
            return True
        if name not in model.assigned or set(model.reads([name])) & model.species.keys():
            return False
        try:
            return self._held.definitions.has_time(self._held.symbol(name))
        except StudyError:
            return True

    def _is_curved(self, laws: Iterable[Math | None], factor: str) -> bool:
        """Whether some law is more than a straight line in the factor."""
        model = self.model
        symbols = Symbols(
            model, (), {factor, *(x for x in model.parameters if x.endswith(f".{factor}"))}
        )
        for law in filter(None, laws):
            try:
                linear(symbols.definitions.expanded(symbols.formula(law, "")), ["L"])
            except NotLinear:
                return True
            except StudyError:
                continue
        return False

    def _is_linear(self, laws: Mapping[str, list[Math | None]], states: Iterable[str]) -> bool:
        """Whether all laws of some product are linear in the states, as a promoter's are."""
        for own in laws.values():
            with suppress(NotLinear, StudyError):
                for law in own:
                    linear(self._free.formula(law or 0.0, ""), list(map(amount, states)))
                return True
        return False

    def _is_like(self, pattern: re.Pattern[str], name: str) -> bool:
        return bool(pattern.search(name) or pattern.search(self.model.titles[name]))

    def _total(self, states: Iterable[str]) -> float:
        """The states' initial amount. A gene has fewer copies than its factor."""
        try:
            total = sum(self._held.definitions.present(self._held.first_amount(x)) for x in states)
        except StudyError:
            return math.inf
        return total if total > 0 else math.inf


def _conserved(
    species: list[str], reactions: Sequence[Mapping[str, float]]
) -> Iterator[frozenset[str]]:
    """Sets in which each reaction that takes one member gives another. Each grows from a seed."""
    touching = {name: [i for i, x in enumerate(reactions) if name in x] for name in species}
    pending = [frozenset([name]) for name in reversed(species)]
    seen: set[frozenset[str]] = set()
    while pending and len(seen) < MOST_STEPS:
        if (group := pending.pop()) in seen:
            continue
        seen.add(group)
        fewest: list[str] | None = None  # the ways to balance the reaction that has the fewest
        for i in sorted({i for name in group for i in touching[name]}):
            own = [change for name, change in reactions[i].items() if name in group]
            if sorted(own) == [-1, 1]:
                continue
            ways = [
                x for x, change in reactions[i].items() if own == [-change] and abs(change) == 1
            ]
            if fewest is None or len(ways) < len(fewest):
                fewest = ways
            if not ways:
                break
        if fewest is not None:
            pending += [group | {name} for name in fewest]
        elif len(group) > 1:
            yield group

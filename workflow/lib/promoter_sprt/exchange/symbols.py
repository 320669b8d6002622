"""What the mathematics of an SBML model means, as formulas in L, t, amounts and parameters.

It follows the SBML specification (Level 3 Version 2, section 3.4): a species stands for its
concentration unless it has only substance units, a local parameter hides a global name, and a
kinetic law is an amount for each unit of time.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence

from ..errors import StudyError
from ..model.formula import Tree, names
from . import driven, timing
from .algebra import added, over, plain, split_power
from .definitions import Definitions, amount, has_amounts
from .mathml import AS_FORMULAS, COMPARISONS, CONNECTIVES, ON_NUMBERS, holds, is_condition
from .sbml_model import Math, SbmlModel

MOST_NODES = 1_000_000  # functions that call functions can grow without bound
REFUSED = {"delay": "a delay", "rateOf": "a rate of change"}


class Symbols:
    """The species in `free` stay variables, the ids in `factor` become L, and the rest is defined.

    `level` is the factor's value in the model. In each method, `where` names the reaction or rule
    for messages, and `initially` asks for the value at the start.
    """

    def __init__(
        self,
        model: SbmlModel,
        free: Collection[str] = (),
        factor: Collection[str] = (),
        level: float | None = None,
    ) -> None:
        self.model, self.free, self.factor = model, free, factor
        self.definitions = Definitions(level)
        self._known: dict[tuple[str, bool], Tree] = {}
        self._pending: set[tuple[str, bool]] = set()
        self._nodes = 0

    def law(self, reaction: str, initially: bool = False) -> Tree:
        if (law := self.model.reactions[reaction].law) is None:
            raise StudyError(f"reaction {reaction} has no kinetic law")
        return self.formula(law, f"reaction {reaction}", initially)

    def stoichiometry(self, reaction: str, species: str) -> Tree:
        """How many of a species a reaction makes, less those that it takes."""
        terms = self.model.reactions[reaction].changes.get(species, [])
        return added(self.formula(each, f"reaction {reaction}") for each in terms)

    def conversion(self, species: str) -> Tree:
        """The factor between a reaction's extent and this species' amount."""
        name = self.model.species[species].conversion
        return self.symbol(name) if name else 1.0

    def volume(self, species: str, initially: bool = False) -> Tree:
        """What a species' amount is divided by, where the model names it."""
        divisor = self.model.species[species].divisor
        return self.symbol(divisor, initially) if divisor else 1.0

    def first_amount(self, species: str) -> Tree:
        return plain(("*", self._first(species), self.volume(species, True)))

    def held_amount(self, species: str) -> Tree:
        """A free species' amount, for a formula in which it cannot stay free."""
        key = self.definitions.define(species, plain(self._first(species)))
        self.definitions.held.add(key)
        return ("*", key, self.volume(species, True))

    def formula(
        self,
        math: Math,
        where: str,
        initially: bool = False,
        scope: Mapping[str, Tree] | None = None,
    ) -> Tree:
        """The formula for some mathematics. `scope` has trees to put in place of some ids."""
        return self._numeric(self.tree(math, where, initially, scope or {}), where)

    def tree(self, node: Math, where: str, initially: bool, scope: Mapping[str, Tree]) -> Tree:
        """Like `formula`, except that a condition stays a condition."""
        self._nodes += 1
        if self._nodes > MOST_NODES:
            raise StudyError(f"{where} expands to more than {MOST_NODES:,} terms")
        if isinstance(node, str):
            return scope[node] if node in scope else self.symbol(node, initially)
        if not isinstance(node, tuple):
            return node
        operator, *children = node

        def of(child: Math) -> Tree:
            return self.tree(child, where, initially, scope)

        if operator in REFUSED:
            raise StudyError(
                f"{where} has {REFUSED[operator]} in it, so it is no Markov chain's rate"
            )
        if operator == "time":
            return 0.0 if initially else "t"
        if operator == "piecewise":
            return self._piecewise(children, of, where)
        operands = [of(child) for child in children]
        if operator.endswith("()"):
            arguments, body = self.model.functions.get(operator[:-2], ([], None))
            if body is None or len(arguments) != len(operands):
                raise StudyError(f"{where} calls {operator}, which the model does not define so")
            return self.tree(body, where, initially, dict(zip(arguments, operands, strict=True)))
        if operator in CONNECTIVES:
            return (operator, *operands)
        return self._applied(operator, [self._numeric(each, where) for each in operands], where)

    def symbol(self, name: str, initially: bool = False) -> Tree:
        """What an id stands for. A parameter or a held species becomes a key of `definitions`."""
        if (asked := (name, initially)) not in self._known:
            if asked in self._pending:
                setter = [*self.model.setters(name), f"the initial assignment to {name}"][0]
                raise StudyError(f"{setter} depends on {name} itself, which a study cannot hold")
            self._pending.add(asked)
            try:
                self._known[asked] = self._at_start(name) if initially else self._later(name)
            finally:
                self._pending.remove(asked)
        return self._known[asked]

    def _later(self, name: str) -> Tree:
        model = self.model
        if name in self.factor:
            return "L"
        if name in self.free:
            return over(amount(name), self.volume(name))
        if name in model.reactions:
            return self.law(name)
        if name in model.assigned:
            return self._named(name, self.formula(model.assigned[name], f"the rule for {name}"))
        if not any(name in each for each in (model.constant, model.reacting, model.rate_rules)):
            for text, ids in model.algebraic.items():
                if name in ids:
                    raise StudyError(f"the algebraic rule 0 = {text} may set {name}")
        first = plain(self._first(name))
        if model.setters(name) and name not in model.reacting:
            try:
                return self._named(name, driven.in_time(self, name, first))
            except StudyError:
                if name not in model.species or model.events_on(name):
                    raise
        elif events := model.events_on(name):
            raise StudyError(f"the event {events[0].name} sets {name}, which reactions change too")
        if name not in model.species:
            return self._named(name, first)
        key = self.definitions.define(name, first)
        if name not in model.constant:
            self.definitions.held.add(key)
        return plain(over(("*", key, self.volume(name, True)), self.volume(name)))

    def _at_start(self, name: str) -> Tree:
        model = self.model
        if name in model.reactions:
            return self.law(name, True)
        changes = name in model.reacting or bool(model.setters(name))
        if name in self.factor and not changes:
            return "L"
        first = plain(self._first(name))
        if name in self.factor:
            key = self.definitions.define(f"initial.{name}", first)
            self.definitions.remarks[key] = f"uses the initial value of {name}, and not L"
            return key
        if name in self.free or name in model.rate_rules or model.events_on(name):
            return first
        try:  # the parameter itself, if it keeps its first value
            later = self.symbol(name)
        except StudyError:
            return first
        is_same = isinstance(later, str) and self.definitions.formulas.get(later) == first
        return later if is_same else first

    def _first(self, name: str) -> Tree:
        model = self.model
        if name in model.assigned:
            return self.formula(model.assigned[name], f"the rule for {name}", True)
        if name in model.initial:
            return self.formula(model.initial[name], f"the initial assignment to {name}", True)
        if species := model.species.get(name):
            if species.amount is not None:
                return over(species.amount, self.volume(name, True))
            if species.concentration is not None:
                size = self.symbol(species.compartment, True)
                return over(("*", species.concentration, size), self.volume(name, True))
        if (value := model.numbers.get(name, model.parameters.get(name))) is None:
            raise StudyError(f"{name} has no value in the model")
        return value

    def _named(self, name: str, tree: Tree) -> Tree:
        """A parameter with this formula, or the formula itself if a name would hide its form."""
        tree = plain(tree)
        is_size = name in self.model.numbers and not names(tree)
        if is_size or has_amounts(tree) or split_power(tree, "L")[1]:
            return tree
        return self.definitions.define(name, tree)

    def _numeric(self, tree: Tree, where: str) -> Tree:
        """A condition counts as 1 or 0."""
        return self._piecewise([1.0, tree, 0.0], lambda x: x, where) if is_condition(tree) else tree

    def _applied(self, operator: str, operands: Sequence[Tree], where: str) -> Tree:
        what = f"`{operator}` in {where}"
        if operator in COMPARISONS:
            return (operator, *operands)
        if operator not in AS_FORMULAS and operator not in ON_NUMBERS:
            raise StudyError(f"{where} uses {operator}, which a formula cannot hold")
        is_rounding = operator in ("floor", "ceiling", "rem", "quotient")
        if is_rounding and any(map(self.definitions.has_time, operands)):
            return timing.rounded(self.definitions, operator, operands, what)
        if operator in ON_NUMBERS:
            operands = [self.definitions.number(each, what) for each in operands]
        try:
            if operator in ON_NUMBERS:
                return float(ON_NUMBERS[operator](*operands))
            return AS_FORMULAS[operator](*operands)
        except (TypeError, IndexError, ValueError, ArithmeticError):
            raise StudyError(f"{what} has no value for its arguments") from None

    def _piecewise(self, parts: Sequence[Math], of: Callable[[Math], Tree], where: str) -> Tree:
        """Only the branches that are ever taken are read."""
        what, definitions = f"a condition in {where}", self.definitions
        branches, conditions = [], []
        rest = parts[-1] if len(parts) % 2 else math.nan
        for branch, written in zip(parts[::2], parts[1::2], strict=False):
            condition = of(written)
            if len(parts) == 3 and (bound := _bound(written, branch, rest)):
                return (bound, *condition[1:])  # type: ignore[index]
            if not definitions.is_constant(condition):
                branches.append(branch)
                conditions.append(condition)
                continue
            definitions.freeze(condition, what)
            if holds(condition, definitions.values):
                rest = branch
                break
        if not conditions:
            return of(rest)
        branches.append(rest)
        return timing.piecewise(
            definitions, conditions, lambda i: self._numeric(of(branches[i]), where), what
        )


def _bound(condition: Math, branch: Math, rest: Math) -> str | None:
    """The function "min" or "max", if a piecewise chooses by comparing its own two values."""
    if not isinstance(condition, tuple) or condition[0] not in ("lt", "leq", "gt", "geq"):
        return None
    if condition[1:] not in ((branch, rest), (rest, branch)):
        return None
    return "min" if (condition[0] in ("lt", "leq")) == (condition[1] == branch) else "max"

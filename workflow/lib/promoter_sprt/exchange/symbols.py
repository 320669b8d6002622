"""What the mathematics of an SBML model means, as formulas in L, the states and parameters.

It follows the SBML specification (Level 3 Version 2, section 3.4): a species stands for its
concentration unless it has only substance units, a local parameter hides a global name, and a
kinetic law is an amount for each unit of time.
"""

import math
import operator
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

import libsbml

from ..errors import StudyError
from ..model.formula import Tree, evaluate, names

MOST_NODES = 1_000_000  # functions that call functions can grow without bound
AVOGADRO = 6.02214179e23  # as the specification fixes it


def amount(species: str) -> str:
    """The name of a species' amount. No parameter can have it."""
    return f"[{species}]"


def _chained(compare: Callable[[float, float], bool]) -> Callable[..., bool]:
    return lambda *values: all(compare(*pair) for pair in pairwise(values))


# These are taken only where their arguments are constant.
ON_CONSTANTS: dict[str, Callable[..., Any]] = {
    **{
        name: getattr(math, name) for name in ("floor", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
    **{name: _chained(getattr(operator, name)) for name in ("eq", "lt", "gt")},
    "leq": _chained(operator.le),
    "geq": _chained(operator.ge),
    "neq": operator.ne,
    "ceiling": math.ceil,
    "ceil": math.ceil,
    "factorial": lambda n: math.gamma(n + 1),
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": lambda *values: sum(map(bool, values)) % 2,
    "not": operator.not_,
    "rem": math.fmod,
}


class Symbols:
    """The species in `variables` stay free, and the factor becomes L. All else is held."""

    def __init__(self, model: Any, variables: Collection[str], factor: str | None) -> None:
        self.model, self.variables, self.factor = model, variables, factor
        self.values: dict[str, float] = {}  # of the parameters that formulas name
        self.held: dict[str, set[str]] = {}  # by parameter, the species that its value rests on
        self.needed: set[str] = set()  # the model's ids that were used
        self._nodes = 0
        self._globally = bool(factor and (model.getSpecies(factor) or model.getParameter(factor)))

    @contextmanager
    def freeing(self, variables: Collection[str]) -> Iterator[None]:
        """For a while, these species are the free ones."""
        usual, self.variables = self.variables, variables
        try:
            yield
        finally:
            self.variables = usual

    def law(self, reaction: Any, initially: bool = False) -> Tree:
        law, where = reaction.getKineticLaw(), f"reaction {reaction.getId()}"
        if law is None or not law.isSetMath():
            raise StudyError(f"{where} has no kinetic law")
        scope: dict[str, Tree] = {}
        for local in [*law.getListOfParameters(), *law.getListOfLocalParameters()]:
            name = local.getId()
            if name == self.factor and not self._globally:
                scope[name] = "L"
            elif local.isSetValue():
                scope[name] = self._named(name, local.getValue(), set(), reaction.getId())
            else:
                raise StudyError(f"the parameter {name} of {where} has no value")
        return self.tree(law.getMath(), where, scope, initially)

    def constant(self, tree: Tree, what: str) -> float:
        if not names(tree) <= set(self.values):
            raise StudyError(f"{what} depends on the factor or on a state")
        return float(evaluate(tree, self.values))

    def stoichiometry(self, reference: Any) -> float:
        what = f"the stoichiometry of {reference.getSpecies()}"
        if reference.isSetStoichiometryMath():
            return self.constant(self.tree(reference.getStoichiometryMath().getMath(), what), what)
        if reference.isSetId():
            return self.constant(self.symbol(reference.getId()), what)
        return _or_one(reference.getStoichiometry())

    def changes(self, reaction: Any) -> dict[str, float]:
        """The net change in the amount of each variable."""
        net = dict.fromkeys(self.variables, 0.0)
        for sign, side in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
            for reference in side:
                if reference.getSpecies() in net:
                    net[reference.getSpecies()] += sign * self.stoichiometry(reference)
        return {name: change * self._conversion(name) for name, change in net.items() if change}

    def tree(
        self,
        node: Any,
        where: str,
        scope: Mapping[str, Tree] | None = None,
        initially: bool = False,
    ) -> Tree:
        """`where` names the reaction or rule. `initially`, each species has its first value."""
        self._nodes += 1
        if self._nodes > MOST_NODES:
            raise StudyError(f"{where} expands to more than {MOST_NODES:,} terms")
        kind, name, scope = node.getType(), node.getName(), scope or {}
        children = [node.getChild(i) for i in range(node.getNumChildren())]

        def of(child: Any) -> Tree:
            return self.tree(child, where, scope, initially)

        if kind in REFUSED and not (initially and kind == libsbml.AST_NAME_TIME):
            raise StudyError(f"{where} has {REFUSED[kind]} in it, so it is no Markov chain's rate")
        if kind in CONSTANTS or node.isNumber():
            return CONSTANTS.get(kind, float(node.getValue()))
        if kind == libsbml.AST_NAME:
            return scope[name] if name in scope else self.symbol(name, initially)
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            for value, condition in zip(children[::2], children[1::2], strict=False):
                if self.constant(of(condition), f"a condition in {where}"):
                    return of(value)
            return of(children[-1]) if len(children) % 2 else math.nan
        operands = [of(child) for child in children]
        if kind == libsbml.AST_FUNCTION:
            function = self.model.getFunctionDefinition(name)
            if function is None or function.getNumArguments() != len(operands):
                raise StudyError(f"{where} calls {name}, which the model does not define so")
            bound = {function.getArgument(i).getName(): each for i, each in enumerate(operands)}
            return self.tree(function.getBody(), where, bound, initially)
        if kind in OPERATIONS:
            return OPERATIONS[kind](*operands)
        if name not in ON_CONSTANTS:
            raise StudyError(f"{where} uses {name}, which a formula cannot hold")
        return float(
            ON_CONSTANTS[name](*(self.constant(x, f"{name} in {where}") for x in operands))
        )

    def symbol(self, name: str, initially: bool = False) -> Tree:
        self.needed.add(name)
        model = self.model
        species, rule = model.getSpecies(name), model.getRuleByVariable(name)
        # What is worked out at the start from a parameter follows it, but not from a species.
        if name == self.factor and not (initially and species):
            return "L"
        if name in self.variables and not initially:
            return ("*", amount(name), ("/", self.volume(species)))
        if reaction := model.getReaction(name):
            return self.law(reaction, initially)
        held = {name} if species and not species.getConstant() else set()
        if rule and rule.isAssignment():
            tree, held = self.tree(rule.getMath(), f"the rule for {name}", None, initially), set()
        elif rule and not species and not initially:
            raise StudyError(f"the rate rule for {name} makes a rate change with time")
        elif first := model.getInitialAssignment(name):
            tree = self.tree(first.getMath(), f"the initial assignment to {name}", None, True)
        else:
            tree = self._stated(name)
        if not names(tree) <= set(self.values):
            return tree
        value = float(evaluate(tree, self.values))
        if initially or model.getCompartment(name):
            return value
        return self._named(name, value, held.union(*(self.held[each] for each in names(tree))))

    def _stated(self, name: str) -> Tree:
        element = self.model.getElementBySId(name)
        if species := self.model.getSpecies(name):
            if species.isSetInitialAmount():
                return ("*", species.getInitialAmount(), ("/", self.volume(species)))
            if species.isSetInitialConcentration():
                size = self.symbol(species.getCompartment(), True)
                return ("*", species.getInitialConcentration(), size, ("/", self.volume(species)))
        elif compartment := self.model.getCompartment(name):
            return compartment.getSize() if compartment.isSetSize() else 1.0
        elif (parameter := self.model.getParameter(name)) and parameter.isSetValue():
            return float(parameter.getValue())
        elif isinstance(element, libsbml.SpeciesReference):
            return _or_one(element.getStoichiometry())
        raise StudyError(f"{name} has no value in the model")

    def volume(self, species: Any) -> Tree:
        """What its amount is divided by, where the model names it."""
        compartment = self.model.getCompartment(species.getCompartment())
        if species.getHasOnlySubstanceUnits() or compartment.getSpatialDimensionsAsDouble() == 0:
            return 1.0
        return self.symbol(compartment.getId())

    def _conversion(self, name: str) -> float:
        factor = (
            self.model.getSpecies(name).getConversionFactor() or self.model.getConversionFactor()
        )
        return self.constant(self.symbol(factor), "a conversion factor") if factor else 1.0

    def _named(self, name: str, value: float, held: set[str], owner: str = "model") -> str:
        """Under its own name, unless that is L or has another value already."""
        while name == "L" or repr(self.values.setdefault(name, value)) != repr(value):
            name = f"{owner}_{name}"
        self.held[name] = self.held.get(name, set()) | held
        return name


def _or_one(stoichiometry: float) -> float:
    return 1.0 if math.isnan(stoichiometry) else stoichiometry


REFUSED = {
    libsbml.AST_NAME_TIME: "time",
    libsbml.AST_FUNCTION_DELAY: "a delay",
    libsbml.AST_FUNCTION_RATE_OF: "a rate of change",
}
CONSTANTS = {
    libsbml.AST_NAME_TIME: 0.0,
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: AVOGADRO,
}
OPERATIONS: dict[int, Any] = {
    libsbml.AST_PLUS: lambda *terms: ("+", *terms) if len(terms) > 1 else (*terms, 0.0)[0],
    libsbml.AST_TIMES: lambda *factors: ("*", 1.0, *factors),
    libsbml.AST_MINUS: lambda a, b=None: ("-", a) if b is None else ("+", a, ("-", b)),
    libsbml.AST_DIVIDE: lambda a, b: ("*", a, ("/", b)),
    **dict.fromkeys(
        (libsbml.AST_POWER, libsbml.AST_FUNCTION_POWER), lambda a, b: a if b == 1 else ("^", a, b)
    ),
    libsbml.AST_FUNCTION_ROOT: lambda *x: ("^", x[-1], ("/", x[0] if x[1:] else 2.0)),
    libsbml.AST_FUNCTION_LOG: lambda *x: (
        "*",
        ("ln", x[-1]),
        ("/", ("ln", x[0] if x[1:] else 10.0)),
    ),
    libsbml.AST_FUNCTION_LN: lambda a: ("ln", a),
    libsbml.AST_FUNCTION_EXP: lambda a: ("exp", a),
    libsbml.AST_FUNCTION_ABS: lambda a: ("max", a, ("-", a)),
    libsbml.AST_FUNCTION_MIN: lambda *x: ("min", *x) if x[1:] else x[0],
    libsbml.AST_FUNCTION_MAX: lambda *x: ("max", *x) if x[1:] else x[0],
}

"""An SBML file as plain data, with its mathematics as written."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import libsbml

from ..errors import StudyError
from ..model.formula import Tree, names

# A number, an id, or a MathML operator with its operands. A call of f has the operator "f()".
Math = Tree
TIME_UNITS = {1e-3: "ms", 1: "s", 60: "min", 3600: "h", 86400: "day"}
CONSTANTS = {
    libsbml.AST_CONSTANT_E: math.e,
    libsbml.AST_CONSTANT_PI: math.pi,
    libsbml.AST_CONSTANT_TRUE: 1.0,
    libsbml.AST_CONSTANT_FALSE: 0.0,
    libsbml.AST_NAME_AVOGADRO: 6.02214179e23,  # as the specification fixes it
}
OPERATORS = {
    libsbml.AST_PLUS: "plus",
    libsbml.AST_MINUS: "minus",
    libsbml.AST_TIMES: "times",
    libsbml.AST_DIVIDE: "divide",
    libsbml.AST_POWER: "power",
    libsbml.AST_FUNCTION_POWER: "power",
    libsbml.AST_FUNCTION_CEILING: "ceiling",
    libsbml.AST_NAME_TIME: "time",
    libsbml.AST_FUNCTION_DELAY: "delay",
    libsbml.AST_FUNCTION_RATE_OF: "rateOf",
}


class Species(NamedTuple):
    """A species. Formulas read its amount divided by the size of `divisor`, if it has one."""

    compartment: str
    divisor: str | None
    amount: float | None
    concentration: float | None
    is_boundary: bool
    conversion: str | None  # the id of its own conversion factor, or else of the model's


class Reaction(NamedTuple):
    """A reaction. Its local parameter k has the id "reaction.k", in its law too."""

    law: Math | None
    changes: Mapping[str, list[Math]]  # for each species, the terms of its net stoichiometry
    is_fast: bool


class Event(NamedTuple):
    name: str
    trigger: Math | None
    starts_true: bool  # what the trigger counts as just before the start
    delay: Math | None
    is_persistent: bool
    uses_trigger_time: bool
    assignments: Mapping[str, Math]


@dataclass(frozen=True, eq=False)
class SbmlModel:
    """What an import needs of a model. Each mapping goes by id."""

    title: str
    time_unit: str | None
    titles: Mapping[str, str]  # the `name` of each species and parameter
    species: Mapping[str, Species]
    parameters: Mapping[str, float | None]  # global and local ones
    numbers: Mapping[str, float]  # the sizes of compartments, and stoichiometries with an id
    constant: frozenset[str]
    reactions: Mapping[str, Reaction]
    functions: Mapping[str, tuple[list[str], Math]]
    initial: Mapping[str, Math]
    assigned: Mapping[str, Math]
    rate_rules: Mapping[str, Math]
    algebraic: Mapping[str, set[str]]  # the ids in each algebraic rule, by its text
    events: list[Event]

    @cached_property
    def reacting(self) -> set[str]:
        """The species that reactions change."""
        changed = {name for each in self.reactions.values() for name in each.changes}
        return {name for name in changed if not self.species[name].is_boundary}

    def events_on(self, name: str) -> list[Event]:
        return [event for event in self.events if name in event.assignments]

    def setters(self, name: str) -> list[str]:
        """The rules and events that set something after the start, in words."""
        found = [f"the event {event.name}" for event in self.events_on(name)]
        if name in self.assigned or name in self.rate_rules:
            found.append(f"the rule for {name}")
        return found

    def reads(self, formulas: Iterable[Math | None]) -> list[str]:
        """The ids that formulas use, and then those behind rules and initial assignments."""
        found = list(dict.fromkeys(x for each in formulas if each for x in sorted(names(each))))
        for name in found:
            law = self.reactions[name].law if name in self.reactions else None
            behind = law or self.assigned.get(name) or self.initial.get(name) or 0.0
            found += sorted(names(behind).difference(found))
        return found


@contextmanager
def opened(path: str | Path) -> Iterator[SbmlModel]:
    """Yields the model. A refusal in the block gets the file's name."""
    try:
        Path(path).open("rb").close()
        document = libsbml.readSBMLFromFile(str(path))
        for error in map(document.getError, range(document.getNumErrors())):
            if error.isFatal() or (error.isError() and (error.isXML() or not document.getModel())):
                raise StudyError(f"is not SBML: line {error.getLine()}: {error.getShortMessage()}")
        if (model := document.getModel()) is None:
            raise StudyError("has no SBML model in it")
        if (parts := model.getPlugin("comp")) and parts.getNumSubmodels():
            raise StudyError("is built of submodels. Flatten it first")
        yield _model(model)
    except OSError as error:
        raise StudyError(f"{path}: {error.strerror}") from None
    except RecursionError:
        raise StudyError(f"{path}: its rules or functions refer to themselves") from None
    except (StudyError, ArithmeticError, ValueError) as error:
        raise StudyError(
            f"{path}: {str(error).rstrip('.')}{'.' * (str(error)[-1] != '?')}"
        ) from None


def _model(model: Any) -> SbmlModel:
    species = {each.getId(): _species(model, each) for each in model.getListOfSpecies()}
    named = [*model.getListOfSpecies(), *model.getListOfParameters()]
    compartments = list(model.getListOfCompartments())
    titles = {each.getId(): each.getName() for each in named}
    parameters = {each.getId(): _value(each) for each in model.getListOfParameters()}
    numbers = {each.getId(): each.getSize() if each.isSetSize() else 1.0 for each in compartments}
    reactions = {}
    for reaction in model.getListOfReactions():
        law, local = reaction.getKineticLaw(), {}
        for each in [*law.getListOfParameters(), *law.getListOfLocalParameters()] if law else []:
            local[each.getId()] = key = f"{reaction.getId()}.{each.getId()}"
            parameters[key], titles[key] = _value(each), each.getName()
        is_fast = reaction.isSetFast() and reaction.getFast()
        changes = _changes(reaction, species, numbers)
        reactions[reaction.getId()] = Reaction(_math_of(law, local), changes, is_fast)
    rules = [rule for rule in model.getListOfRules() if rule.isSetMath()]
    return SbmlModel(
        title=model.getName() or model.getId(),
        time_unit=_time_unit(model),
        titles=titles,
        species=species,
        parameters=parameters,
        numbers=numbers,
        constant=frozenset(x.getId() for x in [*named, *compartments] if x.getConstant()),
        reactions=reactions,
        functions={
            each.getId(): (
                [each.getArgument(i).getName() for i in range(each.getNumArguments())],
                _math(each.getBody(), {}),
            )
            for each in model.getListOfFunctionDefinitions()
            if each.getBody()
        },
        initial=_by_id(model.getListOfInitialAssignments(), "getSymbol"),
        assigned=_by_id([rule for rule in rules if rule.isAssignment()]),
        rate_rules=_by_id([rule for rule in rules if rule.isRate()]),
        algebraic={
            libsbml.formulaToL3String(rule.getMath()): names(_math(rule.getMath(), {}))
            for rule in rules
            if rule.isAlgebraic()
        },
        events=[_event(each, i) for i, each in enumerate(model.getListOfEvents(), start=1)],
    )


def _species(model: Any, species: Any) -> Species:
    compartment = model.getCompartment(species.getCompartment())
    is_point = compartment is None or compartment.getSpatialDimensionsAsDouble() == 0
    return Species(
        species.getCompartment(),
        None if is_point or species.getHasOnlySubstanceUnits() else compartment.getId(),
        species.getInitialAmount() if species.isSetInitialAmount() else None,
        species.getInitialConcentration() if species.isSetInitialConcentration() else None,
        species.getBoundaryCondition() or species.getConstant(),
        species.getConversionFactor() or model.getConversionFactor() or None,
    )


def _changes(
    reaction: Any, species: Mapping[str, Species], numbers: dict[str, float]
) -> dict[str, list[Math]]:
    """Each stoichiometry with an id is added to `numbers`. Catalysts are left out."""
    changes: dict[str, list[Math]] = {}
    for sign, side in ((-1.0, reaction.getListOfReactants()), (1.0, reaction.getListOfProducts())):
        for reference in side:
            if (name := reference.getSpecies()) not in species:
                raise StudyError(f"reaction {reaction.getId()} has {name}, which is no species")
            count = reference.getStoichiometry() / reference.getDenominator()
            count = 1.0 if math.isnan(count) else count
            term: Math = sign * count
            if (formula := _math_of(reference.getStoichiometryMath())) is not None:
                term = ("times", sign, formula)
            elif reference.isSetId() and reference.getLevel() > 2:
                numbers[reference.getId()], term = count, ("times", sign, reference.getId())
            changes.setdefault(name, []).append(term)
    return {
        name: terms
        for name, terms in changes.items()
        if not all(isinstance(each, float) for each in terms) or math.fsum(terms)  # type: ignore[arg-type]
    }


def _event(event: Any, number: int) -> Event:
    trigger = event.getTrigger()
    return Event(
        event.getId() or event.getName() or f"number {number}",
        _math_of(trigger),
        not trigger or trigger.getInitialValue(),
        _math_of(event.getDelay()),
        not trigger or trigger.getPersistent(),
        event.getUseValuesFromTriggerTime(),
        _by_id(event.getListOfEventAssignments()),
    )


def _value(parameter: Any) -> float | None:
    return float(parameter.getValue()) if parameter.isSetValue() else None


def _by_id(elements: Iterable[Any], target: str = "getVariable") -> dict[str, Math]:
    return {getattr(x, target)(): _math(x.getMath(), {}) for x in elements if x.isSetMath()}


def _math_of(element: Any, local: Mapping[str, str] | None = None) -> Math | None:
    return _math(element.getMath(), local or {}) if element and element.isSetMath() else None


def _math(node: Any, local: Mapping[str, str]) -> Math:
    kind, name = node.getType(), str(node.getName())
    if kind == libsbml.AST_NAME:
        return local.get(name, name)
    if kind in CONSTANTS or node.isNumber():
        return CONSTANTS.get(kind, float(node.getValue()))
    operator = f"{name}()" if kind == libsbml.AST_FUNCTION else OPERATORS.get(kind, name)
    children = _children(node)
    # libSBML nests a long sum pair by pair, which may be deeper than Python can recurse.
    while operator in ("plus", "times") and children and children[0].getType() == kind:
        children[:1] = _children(children[0])
    return (operator, *(_math(child, local) for child in children))


def _children(node: Any) -> list[Any]:
    return [node.getChild(i) for i in range(node.getNumChildren())]


def _time_unit(model: Any) -> str | None:
    name = model.getTimeUnits() if model.getLevel() > 2 else "time"
    if (definition := model.getUnitDefinition(name)) is None:
        return "s" if name in ("second", "time") else None
    units = [unit for unit in definition.getListOfUnits() if unit.isSecond()]
    return TIME_UNITS.get(units[0].getMultiplier() * 10 ** units[0].getScale()) if units else None

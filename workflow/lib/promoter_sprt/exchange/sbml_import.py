"""Find one molecule's Markov chain inside an SBML model, and refuse what is not one."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import libsbml
import numpy as np

from ..errors import KeyMistake, StudyError, suggestion
from ..model.formula import Tree, evaluate, names, written
from .algebra import NotLinear, linear, plain, rate_and_order
from .symbols import Symbols, amount

ANY_L = np.logspace(-15, 15, 61)
TIME_UNITS = {1e-3: "ms", 1: "s", 60: "min", 3600: "h", 86400: "day"}


@dataclass(frozen=True)
class Imported:
    graph: dict[str, Any]  # parameters, transitions and transcription, as in a study
    notes: list[str]


@contextmanager
def opened(path: str | Path) -> Iterator[Any]:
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
        yield model
    except OSError as error:
        raise StudyError(f"{path}: {error.strerror}") from None
    except RecursionError:
        raise StudyError(f"{path}: its rules or functions refer to themselves") from None
    except (StudyError, ArithmeticError, ValueError) as error:
        raise StudyError(
            f"{path}: {str(error).rstrip('.')}{'.' * (str(error)[-1] != '?')}"
        ) from None


def time_unit(model: Any) -> str | None:
    name = model.getTimeUnits() if model.getLevel() > 2 else "time"
    if (definition := model.getUnitDefinition(name)) is None:
        return "s" if name in ("second", "time") else None
    units = [unit for unit in definition.getListOfUnits() if unit.isSecond()]
    return TIME_UNITS.get(units[0].getMultiplier() * 10 ** units[0].getScale()) if units else None


def promoter(
    model: Any,
    states: Sequence[str],
    factor: str,
    mrna: str | None = None,
    transcription: Mapping[str, Any] | None = None,
) -> Imported:
    """Each part is named by its id or its name, and a state keeps the one that it is given by."""
    if (mrna is None) == (transcription is None):
        raise KeyMistake("mrna", "give either the mRNA or the transcription rates")
    species = list(model.getListOfSpecies())
    labels = {_id("states", each, species): each for each in states}
    if len(labels) < max(2, len(states)):
        raise KeyMistake("states", "must name two or more species, each once")
    laws = [each.getKineticLaw() for each in model.getListOfReactions() if each.isSetKineticLaw()]
    local = [
        p for law in laws for p in (*law.getListOfParameters(), *law.getListOfLocalParameters())
    ]
    factor = _id("factor", factor, [*species, *model.getListOfParameters(), *local])
    mrna = mrna and _id("mrna", mrna, species)
    if factor in labels:
        raise KeyMistake("factor", f"{factor} is one of the states")

    reader = _Reader(model, labels, factor)
    arrows = sorted(reader.transitions(), key=lambda t: list(states).index(t["from"]))
    if mrna in labels:
        raise KeyMistake("mrna", f"{mrna} is one of the states")
    made = reader.transcription(mrna) if mrna else dict(transcription or {})
    reader.refuse_outside_control(mrna)
    for state in set(states) - {arrow[end] for arrow in arrows for end in ("from", "to")}:
        raise StudyError(f"no reaction links {state} with the other states")
    values, used = reader.symbols.values, sorted(reader.used)
    if held := sorted(
        set().union(*(reader.symbols.held[name] for name in [*used, *reader.ignored]))
    ):
        reader.notes.append(f"These species are held at their initial values: {', '.join(held)}.")
    parameters = {name: values[name] for name in values if name in used}
    return Imported(
        {"parameters": parameters, "transitions": arrows, "transcription": made}, reader.notes
    )


def never_fires(tree: Tree, values: Mapping[str, float]) -> bool:
    """Whatever L and the free species are."""
    return bool(
        np.all(evaluate(tree, {**dict.fromkeys(names(tree), 0.37), **values, "L": ANY_L}) == 0)
    )


def _id(key: str, given: str, elements: Sequence[Any]) -> str:
    ids = [each.getId() for each in elements]
    by_name = {each.getId() for each in elements if each.getName() == given}
    if given in ids or len(by_name) == 1:
        return given if given in ids else by_name.pop()
    raise KeyMistake(
        key, f"`{given}` is not in the model, or not just once. {suggestion(given, ids)}"
    )


class _Reader:
    def __init__(self, model: Any, labels: Mapping[str, str], factor: str) -> None:
        self.model, self.labels, self.factor = model, labels, factor
        self.symbols = Symbols(model, labels, factor)
        self.used: set[str] = set()  # parameters in what is imported
        self.ignored: set[str] = set()  # and in leaks that are left out, since their rate is 0
        self.notes: list[str] = []

    def transitions(self) -> Iterator[dict[str, Any]]:
        for reaction in self.model.getListOfReactions():
            if not (changes := self.symbols.changes(reaction)):
                continue
            where, law = f"reaction {reaction.getId()}", self.symbols.law(reaction)
            if sorted(changes.values()) != [-1, 1]:
                if never_fires(law, self.symbols.values):
                    self.ignored |= names(law) & set(self.symbols.values)
                    continue
                verb = "makes" if sum(changes.values()) > 0 else "removes"
                raise StudyError(
                    f"{where} {verb} {' and '.join(changes)} other than by turning one state into "
                    "another. That is a leak, so these are not all the states of one molecule"
                )
            if reaction.isSetFast() and reaction.getFast():
                raise StudyError(f"{where} is marked as fast, and so has no rate")
            source, target = sorted(changes, key=changes.__getitem__)
            for state, part in self._by_state(law, where).items():
                if state not in changes:
                    if never_fires(part, self.symbols.values):
                        continue
                    raise StudyError(f"the law of {where} is not linear in its state, {source}")
                forward = state == source
                rate, order = rate_and_order(part if forward else ("-", part), self.symbols.values)
                ends = [self.labels[each] for each in (source, target)][:: 1 if forward else -1]
                arrow = {"from": ends[0], "to": ends[1], "rate": self._written(rate)}
                yield arrow | ({"order": order} if order else {})

    def transcription(self, mrna: str) -> dict[str, Any]:
        parts = defaultdict(list)
        for where, law in self._production(mrna):
            for state, part in self._by_state(law, where).items():
                if never_fires(part, self.symbols.values):
                    continue
                if "L" in names(part):
                    raise StudyError(f"{where} makes {mrna} at a rate that depends on the factor")
                if state is None:
                    self.notes.append(f"{where} makes {mrna} with no promoter, and is left out.")
                else:
                    parts[self.labels[state]].append(plain(part))
        if not parts:
            raise KeyMistake("mrna", f"no reaction makes {mrna} at a rate that a state sets")
        return {
            state: self._written(("+", *each) if len(each) > 1 else each[0])
            for state, each in parts.items()
        }

    def _production(self, mrna: str) -> Iterator[tuple[str, Tree]]:
        """Each source of the mRNA. It may be a rule, or by a rule a sum of other species."""
        rule, weights = self.model.getRuleByVariable(mrna), dict[str, Tree]({mrna: 1.0})
        where = f"the rule for {mrna}"
        if rule and rule.isRate():
            size = self.symbols.volume(self.model.getSpecies(mrna))
            yield where, ("*", size, self.symbols.tree(rule.getMath(), where))
        elif rule:
            every = [each.getId() for each in self.model.getListOfSpecies()]
            with self.symbols.freeing(every):
                tree = self.symbols.tree(rule.getMath(), where)
            weights = {k: v for k, v in self._by_state(tree, where, every).items() if k}
        for reaction in self.model.getListOfReactions():
            with self.symbols.freeing(weights):
                made = {k: v for k, v in self.symbols.changes(reaction).items() if v > 0}
            for species, count in made.items():
                where, law = f"reaction {reaction.getId()}", self.symbols.law(reaction)
                if self.symbols.changes(reaction) and not never_fires(law, self.symbols.values):
                    raise StudyError(
                        f"{where} makes {mrna} as it changes the state, and not at a rate"
                    )
                yield where, ("*", count, weights[species], law)

    def refuse_outside_control(self, mrna: str | None) -> None:
        involved = self.symbols.needed | {*self.labels, self.factor, mrna}
        for event in self.model.getListOfEvents():
            for name in involved & {
                each.getVariable() for each in event.getListOfEventAssignments()
            }:
                raise StudyError(
                    f"the event {event.getId()} sets {name}, which no Markov chain can"
                )
        for state in map(self.model.getSpecies, self.labels):
            if self.model.getRuleByVariable(state.getId()):
                raise StudyError(
                    f"the rule for {state.getId()} sets a state, which only reactions may"
                )
            if state.getBoundaryCondition() or state.getConstant():
                raise StudyError(f"no reaction can change {state.getId()}, a boundary species")
        for rule in (each for each in self.model.getListOfRules() if each.isAlgebraic()):
            text = libsbml.formulaToL3String(rule.getMath())
            for name in involved.intersection(re.findall(r"\w+", text)):
                if not self.model.getElementBySId(name).getConstant():
                    raise StudyError(f"the algebraic rule 0 = {text} may set {name}")

    def _by_state(self, law: Tree, where: str, among: Sequence[str] = ()) -> dict[str | None, Tree]:
        species = {amount(each): each for each in among or self.labels}
        try:
            return {species.get(key or ""): part for key, part in linear(law, species).items()}
        except NotLinear:
            raise StudyError(
                f"the law of {where} is not linear in the states, as one molecule's would be"
            ) from None

    def _written(self, tree: Tree) -> float | str:
        self.used |= names(tree) - {"L"}
        return written(tree) if names(tree) else float(evaluate(tree, {}))

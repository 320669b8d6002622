"""Find one gene's Markov chain inside an SBML model, and refuse what is not one."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import KeyMistake, StudyError, suggestion
from ..model.copies import MOST_STATES, lumped_size
from ..model.formula import evaluate, names
from .algebra import added, plain, split_power, substituted
from .definitions import Naming, amount
from .sbml_model import SbmlModel
from .states import Flow, States
from .symbols import Symbols
from .transcription import Transcription, forms

HIGHEST_ORDER = 20  # that a study takes; a higher power of L stays in the formula


@dataclass(frozen=True)
class Imported:
    graph: dict[str, Any]  # parameters, transitions, transcription and copies, as in a study
    notes: list[str]
    factor: str  # as it was asked for
    level: float | None  # the factor's initial value in the model
    start: str | None  # the state that the model starts in, if there is just one
    is_timed: bool  # whether a rate changes in time


def promoter(
    model: SbmlModel,
    states: str | Sequence[str] | None,
    factor: str,
    mrna: str | None = None,
    transcription: Mapping[str, Any] | None = None,
) -> Imported:
    """Each part is named by its id or its name, and a state keeps the one that it is given by."""
    if (mrna is None) == (transcription is None):
        raise KeyMistake("mrna", "give either the mRNA or the transcription rates")
    labels = _labels(model, states)
    if mrna is None and not labels:
        raise KeyMistake("mrna", "is missing, and a gene with no states needs it")
    mrna = mrna and _id(model, "mrna", mrna, model.species)
    if mrna in labels:
        raise KeyMistake("mrna", f"{mrna} is one of the states")
    pool = forms(model, mrna, labels) if mrna else []
    inputs, notes = _factor_ids(model, factor, labels, pool)

    level = _first_value(model, inputs[0])
    symbols = Symbols(model, {*labels, *pool}, inputs, level)
    group = States(symbols, list(labels))
    flows = group.flows()
    if mrna:
        made = Transcription(group, mrna, pool)
        flows, notes = flows + made.flows, notes + made.notes
    flows = [_with_mrna_held(symbols, flow, pool) for flow in flows]
    for flow in flows:
        _check_defined(symbols, flow)
    copies = _copies(group, notes)

    rates = [flow.rate for flow in flows]
    naming = Naming(
        symbols.definitions, rates, {x for x in model.titles if "." not in x} | {*model.numbers}
    )
    graph = _graph(flows, labels, naming)
    if transcription is not None:
        graph["transcription"] = dict(transcription)
    if copies > 1:
        graph["copies"] = copies
    if not any(map(symbols.definitions.has_factor, rates)):
        notes.append(f"No rate of these reactions depends on {factor}.")
    notes += _about_held_species(symbols, flows) + _about_edits(symbols, flows, naming)
    filled = [labels[each] for each in labels if _first_value(model, each) != 0]
    is_timed = any(map(symbols.definitions.has_time, rates))
    if is_timed and len(filled) > 1:
        notes.append(
            f"The model starts with some of each of {', '.join(filled)}, which `start` cannot say. "
            "The study starts from the stationary state of the rates just before time 0."
        )
    start = filled[0] if len(filled) == 1 else None
    return Imported(graph, notes, factor, level, start, is_timed)


def _labels(model: SbmlModel, states: str | Sequence[str] | None) -> dict[str, str]:
    """What each state is called in the study, by its id."""
    if isinstance(states, str):
        states = [each.strip() for each in states.split(",")]
    listed = [] if states is None else list(states)
    if [str(each).lower() for each in listed] == ["none"]:
        return {}
    labels = {_id(model, "states", each, model.species): each for each in listed}
    if len(labels) < len(listed):
        raise KeyMistake("states", "must name each species once")
    return labels


def _id(model: SbmlModel, key: str, given: str, ids: Collection[str]) -> str:
    by_name = [each for each in ids if model.titles[each] == given]
    if given in ids or len(by_name) == 1:
        return given if given in ids else by_name[0]
    raise KeyMistake(
        key, f"`{given}` is not in the model, or not just once. {suggestion(given, ids)}"
    )


def _factor_ids(
    model: SbmlModel, given: str, states: Collection[str], pool: Collection[str]
) -> tuple[list[str], list[str]]:
    """The ids that become L, and notes on them."""
    laws = [model.rate_rules.get(each) for each in (*states, *pool)]
    laws += [x.law for x in model.reactions.values() if not x.changes.keys().isdisjoint(states)]
    for reaction in model.reactions.values():
        counts = [term for each in pool for term in reaction.changes.get(each, [])]
        only_takes = all(isinstance(term, float) and term < 0 for term in counts)
        if counts and (not only_takes or set(states) & set(model.reads([reaction.law]))):
            laws.append(reaction.law)
    used, ids, notes = set(model.reads(laws)), [], []
    parts = [given] if given in model.titles.values() else [x.strip() for x in given.split(",")]
    for part in parts:
        local = [
            x for x in model.parameters if "." in x and part in (x.split(".")[1], model.titles[x])
        ]
        shared = [x for x in model.titles if "." not in x or x == part]
        is_global = any(part in (x, model.titles[x]) for x in shared)
        name = _id(model, "factor", part, shared) if is_global or not local else None
        local = [x for x in local if x in used and x not in parts] or ([] if name else local)
        if name and (name in used or not local):
            ids.append(name)
            if local:
                notes.append(
                    f"L is the global {part}. The local {', '.join(local)} is another parameter; "
                    f"to make it L too, give the factor as {','.join([part, *local])}."
                )
            continue
        if len({model.parameters[each] for each in local}) > 1:
            listed = ", ".join(f"{x} = {model.parameters[x] or 0:g}" for x in local)
            raise KeyMistake(
                "factor",
                f"several reactions have a local `{part}` of their own: {listed}. Name one, as in "
                f"{local[0]}, or several with commas between them",
            )
        ids += [*local, name] if name else local
        if name or len(local) > 1:
            notes.append(f"L stands for the local {' and '.join(local)} (reaction.parameter).")
    for name in ids:
        if name in states:
            raise KeyMistake("factor", f"{name} is one of the states")
        setters = model.setters(name)
        if name in model.initial:
            setters.append("its initial assignment")
        if setters:
            notes.append(f"L replaces {name} and what sets it: {', '.join(setters)}.")
    return ids, notes


def _with_mrna_held(symbols: Symbols, flow: Flow, pool: Iterable[str]) -> Flow:
    """A promoter's rates cannot follow its mRNA."""
    used = [each for each in pool if amount(each) in names(flow.rate)]
    held = {amount(each): symbols.held_amount(each) for each in used}
    return flow._replace(rate=plain(substituted(flow.rate, held)))


def _check_defined(symbols: Symbols, flow: Flow) -> None:
    found = symbols.definitions.samples(flow.rate)
    if not (abs(found) < math.inf).any():
        raise StudyError(
            f"the law of {flow.where} has no finite value at the model's initial values"
        )


def _copies(states: States, notes: list[str]) -> int:
    """The states' total amount, if a study can have as many copies. If not, `notes` says so."""
    if not states.ids:
        return 1
    definitions, total = states.symbols.definitions, states.total
    what = f"the total amount of {', '.join(states.ids)}"
    if states.implied:
        what += f", by the rule for {states.implied},"
    if total is None or not definitions.is_constant(total):
        notes.append(f"The study has one copy, since {what} is no fixed number above 0.")
        return 1
    count = definitions.number(total, f"`copies`, which is {what.rstrip(',')},")
    if not math.isfinite(count) or not math.isclose(count, round(count), rel_tol=1e-6):
        why = "not a whole number"
    elif count > MOST_STATES or lumped_size(len(states.ids), round(count)) > MOST_STATES:
        why = "more than `copies` can be"
    else:
        return round(count)
    notes.append(
        f"The study has one copy, since {what} is {count:g}, which is {why}. The model makes "
        f"{count:g} times as much as this copy."
    )
    return 1


def _graph(flows: Iterable[Flow], labels: Mapping[str, str], naming: Naming) -> dict[str, Any]:
    arrows, made = [], defaultdict(list)
    for _, source, target, rate in flows:
        if source == target:
            made[labels.get(source, source)].append(rate)
            continue
        constant, order = split_power(rate, "L")
        arrow: dict[str, Any] = {"from": labels[source], "to": labels[target]}
        if 0 < abs(order) <= HIGHEST_ORDER:
            arrows.append(arrow | {"rate": naming.text(constant), "order": order})
        else:
            arrows.append(arrow | {"rate": naming.text(rate)})
    return {
        "parameters": naming.parameters(),
        "transitions": arrows,
        "transcription": {state: naming.text(added(each)) for state, each in made.items()},
    }


def _about_held_species(symbols: Symbols, flows: Sequence[Flow]) -> list[str]:
    definitions, sentences = symbols.definitions, {}
    for key in sorted(definitions.held):
        if places := _places(symbols, flows, key) or sorted(definitions.frozen[key]):
            value = f"{definitions.values[key]:g}" if key in definitions.values else "its start"
            sentences[key[1:]] = f"{key[1:]} is held at {value} for {', '.join(places)}."
    if not sentences:
        return []
    listed = f"These species are held at their initial values: {', '.join(sentences)}."
    return [" ".join([listed, *sentences.values()])]


def _about_edits(symbols: Symbols, flows: Sequence[Flow], naming: Naming) -> list[str]:
    """Notes on the parameters that something in the study does not follow."""
    definitions, resting = symbols.definitions, defaultdict(list)
    for key, name in naming.names.items():
        for what in sorted(definitions.frozen[key]):
            resting[what].append(name)
    notes = [
        f"An edit of {' or '.join(edited)} may make the study differ from the model, since {what} "
        "rests on the present value."
        for what, edited in resting.items()
    ]
    for key, remark in definitions.remarks.items():
        if places := _places(symbols, flows, key) or sorted(definitions.frozen[key]):
            notes.append(f"By an initial assignment, {', '.join(places)} {remark}.")
    return notes


def _places(symbols: Symbols, flows: Iterable[Flow], key: str) -> list[str]:
    """The reactions and rules whose rates use a parameter."""
    using = (flow.where for flow in flows if key in symbols.definitions.behind([flow.rate]))
    return list(dict.fromkeys(using))


def _first_value(model: SbmlModel, name: str) -> float | None:
    symbols = Symbols(model)
    try:
        tree = symbols.symbol(name, initially=True)
    except StudyError:
        return None
    return float(evaluate(tree, symbols.definitions.values))

"""Changes to one experiment. A sweep, a screen and a sensitivity table are each a list of them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..errors import KeyMistake
from ..model.formula import Formula
from ..model.graph import Graph, Rate
from ..model.hypotheses import Concentrations, Hypotheses
from ..model.parameters import Points
from ..model.promoter import Promoter

Question = Mapping[str, Any]  # the keys of an experiment that decide its detectors


class Change(NamedTuple):
    """One number of an experiment, and what becomes of it.

    | Target                             | The value is                                  |
    |------------------------------------|-----------------------------------------------|
    | "parameter", its name              | its new value, under both hypotheses          |
    | "parameter", its name, a condition | its new value there                           |
    | "period", a name, any condition    | the new period of that time course            |
    | "concentration", "L0" or "L1"      | that concentration                            |
    | "key", a key of the experiment     | its new value                                 |
    | "transition", its index            | a factor on its rate                          |
    | "transcription", a state           | a factor on its rate                          |
    """

    target: Sequence[Any]
    value: float


def applied(
    promoter: Promoter, question: Question, changes: Iterable[Sequence[Any]]
) -> tuple[Promoter, Question]:
    """The promoter and the question after some changes. No formula is parsed again.

    Where the promoter implies whole molecules, they are still counted after any change.
    """
    keys, hypotheses, graph = dict(question), promoter.hypotheses, None
    if promoter.implies_molecules:
        keys.setdefault("molecules", "actual")
    for (kind, *place), value in changes:
        if kind == "key":
            keys[place[0]] = value
        elif kind == "concentration":
            assert isinstance(hypotheses, Concentrations)
            hypotheses = replace(hypotheses, **{place[0]: value})
        else:
            graph = graph or promoter.definition.as_graph()
            graph = _changed(graph, hypotheses, kind, place, value)
    if graph is None and hypotheses is promoter.hypotheses:
        return promoter, keys
    if (axis := hypotheses.axis) and not 0 <= axis.L0 < axis.L1:
        raise KeyMistake("L0", f"must lie from 0 to below L1 = {axis.L1:g}, but is {axis.L0:g}")
    changed = (graph or promoter.definition.as_graph()).promoter(hypotheses)
    if graph is None and promoter.seen is not promoter.chain:  # the SPRT still sees only that part
        changed = replace(changed, seen=promoter.seen)
    return replace(changed, design=promoter.design), keys


def _changed(
    graph: Graph, hypotheses: Hypotheses, kind: str, place: list[Any], value: float
) -> Graph:
    name, *condition = place
    if kind == "transition":
        arrows = list(graph.arrows)
        arrows[name] = arrows[name]._replace(rate=_scaled(arrows[name].rate, value))
        return replace(graph, arrows=tuple(arrows))
    if kind == "transcription":
        made = {**graph.transcription, name: _scaled(graph.transcription[name], value)}
        return replace(graph, transcription=made)
    old = graph.parameters.given[name]
    if condition:
        each = old if isinstance(old, dict) else dict.fromkeys(hypotheses.both, old)
        own = _repeating(each[condition[0]], value) if kind == "period" else value
        return graph.with_parameters({name: {**each, condition[0]: own}})
    return graph.with_parameters({name: _repeating(old, value) if kind == "period" else value})


def _repeating(value: Any, period: float) -> Any:
    """A parameter's value, in which each time course has this period."""
    if isinstance(value, dict):
        return {condition: _repeating(each, period) for condition, each in value.items()}
    return replace(value, period=period) if isinstance(value, Points) else value


def _scaled(rate: Rate, factor: float) -> Rate:
    if isinstance(rate, Formula):
        return Formula(f"{factor!r} * ({rate.text})", ("*", factor, rate.tree), rate.names)
    return factor * rate


def arrow_of(row: Mapping[str, Any], rows: Iterable[Mapping[str, Any]]) -> str:
    """The transition of one row of a sensitivity table, numbered if others join the same states."""
    same = [each for each in rows if all(each[key] == row[key] for key in ("from", "to", "factor"))]
    place = 1 + [each is row for each in same].index(True)
    return f"{row['from']} → {row['to']}" + f" ({place} of {len(same)})" * (len(same) > 1)

"""The signal that drives a promoter, under each hypothesis, for a figure."""

from typing import Any

import numpy as np

from ..model import hypotheses
from ..model.arrays import Floats
from ..model.chain import Chain
from ..model.course import Course
from ..model.formula import Tree, evaluate, names
from ..model.hypotheses import Hypothesis
from ..model.parameters import TIME
from ..model.setup import Pair

COLUMNS = ("L", "condition", "name", "time", "value")
TIMES = 401


def rows(pair: Pair) -> list[dict[str, Any]]:
    """The signal up to the deadline. There are no rows if no rate changes in time."""
    setup, found = pair.setup, []
    if not setup.is_timed:
        return []
    for each in setup.hypotheses.both:
        name, tree = _signal(setup.events, each)
        # The schedule has edges at every jump and pulse, so the line misses none.
        edges = setup.schedule(each).until(pair.T).edges
        inner = edges[:-1, None] + np.diff(edges)[:, None] * [1e-6, 0.5, 1 - 1e-6]
        times = np.union1d(inner, np.linspace(0, pair.T, TIMES)[1:-1])
        values = np.broadcast_to(evaluate(tree, _values(setup.events, each, times)), times.shape)
        place = {**hypotheses.cells(each), "name": name}
        course = zip(times.tolist(), values.tolist(), strict=True)
        found += [{**place, "time": time, "value": value} for time, value in course]
    return found


def _signal(chain: Chain, hypothesis: Hypothesis) -> tuple[str, Tree]:
    """The first parameter that changes in time and that a rate names; or else such a rate."""
    parameters, used = chain.parameters, set().union(*map(names, chain.laws.values()))
    for name in parameters.given:
        is_derived = used & parameters.timed & _names_in(parameters.given[name])
        if name in used & parameters.timed and not is_derived - {TIME}:
            return name, name
    i = next(i for i, law in chain.laws.items() if parameters.is_timed(names(law)))
    factor = chain.constant[i] * hypotheses.meaning(hypothesis).concentration ** chain.order[i]
    return f"Rate of {chain.arrow(i)}", ("*", float(factor), chain.laws[i])


def _names_in(value: Any) -> set[str]:
    options = value.values() if isinstance(value, dict) else [value]
    return set().union(*(getattr(each, "names", ()) for each in options))


def _values(chain: Chain, hypothesis: Hypothesis, times: Floats) -> dict[str, Any]:
    found: dict[str, Any] = {TIME: times}
    for name, value in chain.parameters.in_time(hypothesis).items():
        if isinstance(value, Course):
            found[name] = np.interp(times, *value.points(float(times[-1])))
        else:
            found[name] = evaluate(value, found)
    return found

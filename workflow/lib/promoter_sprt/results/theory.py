"""The Wiener and exact rows of a table."""

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from itertools import product
from typing import Any

import numpy as np

from ..errors import OutOfReach
from ..matching.concentrations import WIDE
from ..methods import exact, wiener
from ..methods.answer import Answer
from ..model.hypotheses import Hypothesis, described, rank
from ..model.setup import KINDS, Kind, Pair
from .table import row

log = logging.getLogger(__name__)


LINE_POINTS = 41
CHEAP_STATES = 128  # a larger detector is drawn through the table's points alone
SOLVERS: dict[str, Callable[[Pair, Kind, Hypothesis], Answer]] = {
    "wiener": lambda pair, kind, L: wiener.solve(pair.drifting(kind, L)),
    "exact": lambda pair, kind, L: exact.solve(pair.detector(kind, L)),
}


def rows(
    pair: Pair, L: Sequence[Hypothesis], methods: Collection[str], quiet: bool = False
) -> list[dict[str, Any]]:
    """The Wiener and exact rows among these methods. Each cause of a hole is logged once."""
    found, holes, left_out = [], defaultdict(list), defaultdict(list)
    for kind, method in product(KINDS, [name for name in SOLVERS if name in methods]):
        try:
            for x in L:
                answer = SOLVERS[method](pair, kind, x)
                found.append(row(kind, method, x, pair.limits(), answer))
                if answer.note:
                    holes[f"The {method} {kind} has {answer.note}"].append(x)
        except OutOfReach as why:
            left_out[kind, str(why)].append(method)
    for (kind, reason), missing in left_out.items():
        holes[f"The {kind} has no {' or '.join(missing)} rows: {reason}"] = []
    said: dict[int, list[str]] = defaultdict(list)
    for hole, where in holes.items() if not quiet else []:
        # No user misses the time of hits that never come, or an approximation to exact rows.
        is_slight = exact.TOO_RARE in hole or ("no wiener rows" in hole and "exact" in methods)
        is_slight |= exact.ONLY_SIMULATED in hole and "exact" in methods
        span = " to ".join(map(described, dict.fromkeys(where[:1] + where[-1:])))
        said[logging.INFO if is_slight else logging.WARNING].append(
            f"{hole}, at {span} ({len(where)} of {len(L)})." if where else f"{hole}."
        )
    for level, sentences in said.items():
        log.log(level, "%s", " ".join(sentences))
    return found


def between(
    pair: Pair, points: Sequence[Hypothesis], methods: Collection[str]
) -> list[dict[str, Any]]:
    """More rows, between these concentrations, so that lines can be drawn smoothly."""
    if not (pair.setup.hypotheses.axis and 1 < len(points) < LINE_POINTS):
        return []
    L = [rank(each) for each in points]
    if pair.setup.is_timed or pair.states("promoter") > CHEAP_STATES:
        return []
    spaced = np.geomspace if L[-1] > WIDE * L[0] > 0 else np.linspace
    parts = -(-(LINE_POINTS - 1) // (len(L) - 1))
    return rows(pair, spaced(L[:-1], L[1:], parts + 1)[1:-1].ravel().tolist(), methods, quiet=True)

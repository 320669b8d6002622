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
from ..model.setup import KINDS, Kind, Pair
from .table import row

log = logging.getLogger(__name__)


LINE_POINTS = 41
CHEAP_STATES = 128  # a larger detector is drawn through the table's points alone
SOLVERS: dict[str, Callable[[Pair, Kind, float], Answer]] = {
    "wiener": lambda pair, kind, L: wiener.solve(pair.drifting(kind, L)),
    "exact": lambda pair, kind, L: exact.solve(pair.detector(kind, L)),
}


def rows(
    pair: Pair, L: Sequence[float], methods: Collection[str], quiet: bool = False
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
        # Far in a tail, no user misses the time of hits that never come.
        level = logging.INFO if exact.TOO_RARE in hole else logging.WARNING
        span = " to ".join(f"{x:g}" for x in dict.fromkeys(where[:1] + where[-1:]))
        said[level].append(
            f"{hole}, at L = {span} ({len(where)} of {len(L)})." if where else f"{hole}."
        )
    for level, sentences in said.items():
        log.log(level, "%s", " ".join(sentences))
    return found


def between(pair: Pair, L: Sequence[float], methods: Collection[str]) -> list[dict[str, Any]]:
    """More rows, between these concentrations, so that lines can be drawn smoothly."""
    if not 1 < len(L) < LINE_POINTS or pair.detector("promoter", L[-1]).process.size > CHEAP_STATES:
        return []
    spaced = np.geomspace if L[-1] > WIDE * L[0] else np.linspace
    parts = -(-(LINE_POINTS - 1) // (len(L) - 1))
    return rows(pair, spaced(L[:-1], L[1:], parts + 1)[1:-1].ravel().tolist(), methods, quiet=True)

"""Rows of a result table."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..errors import OutOfReach
from ..methods import exact, wiener
from ..methods.answer import Answer
from ..model.setup import KINDS, Kind, Setup
from .table import row

log = logging.getLogger(__name__)


def theory(
    setup: Setup,
    K: float,
    T: float,
    L: Sequence[float],
    methods: Iterable[str],
    quiet: bool = False,
) -> list[dict[str, Any]]:
    """The Wiener and exact rows among these methods. What is left out or empty is logged."""
    solvers: dict[str, Callable[[Kind, float], Answer]] = {
        "wiener": lambda kind, x: wiener.solve(setup.drifting(kind, x, K, T)),
        "exact": lambda kind, x: exact.solve(setup.detector(kind, x, K, T)),
    }
    level = logging.DEBUG if quiet else logging.WARNING
    rows = []
    for kind in KINDS:
        for method in (name for name in solvers if name in methods):
            try:
                for x in L:
                    answer = solvers[method](kind, x)
                    if answer.note:
                        log.log(level, "The %s %s at L = %g has %s.", method, kind, x, answer.note)
                    rows.append(row(kind, method, x, K, T, answer))
            except OutOfReach as why:
                log.log(level, "The %s rows of the %s are left out: %s.", method, kind, why)
    return rows

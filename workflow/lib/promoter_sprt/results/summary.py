"""An experiment's answer: both errors and the mean time of each detector, at L0 and L1."""

import logging
import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..errors import OutOfReach
from ..matching import tuned
from ..matching.boundaries import Tuned
from ..methods import exact
from ..methods.answer import Answer
from ..model.setup import KINDS, Kind, Pair

log = logging.getLogger(__name__)

CHEAP_STATES = 1000  # up to here the summary is exact, whatever `methods` says


def exact_cells(pair: Pair, error: float | None, at_any_size: bool = True) -> dict[str, Any]:
    """Those cells of the summary that need no simulation. The tuned SPRT must meet `error`."""
    cells: dict[str, Any] = {**pair.limits(), "detects": pair.setup.detects}
    for kind in KINDS:
        detectors = [pair.detector(kind, L) for L in pair.setup.wrong_and_right]
        with suppress(OutOfReach):
            if at_any_size or pair.states(kind) <= CHEAP_STATES:
                answers = [exact.solve(detector) for detector in detectors]
                if not any(math.isnan(answer.hit_rate) for answer in answers):
                    cells |= cells_of(kind, "exact", answers)
    if error and "sprt_method" in cells:
        with suppress(OutOfReach):
            cells |= tuned_cells(tuned.exactly(pair.setup, error), "exact", pair.setup.side)
    return cells


def tuned_cells(found: Tuned | None, method: str, side: int) -> dict[str, Any]:
    """The cells of the tuned SPRT. A method of None says that no boundaries meet the error."""
    if found is None:
        log.warning("The summary leaves out the tuned SPRT, as no boundaries meet the error.")
        return {"tuned_method": None}
    false_alarm, miss = found.outcome.errors[::side]
    return {
        "tuned_lower": found.lower,
        "tuned_upper": found.upper,
        "tuned_false_alarm": false_alarm,
        "tuned_miss": miss,
        "tuned_time": None if math.isnan(found.outcome.time) else found.outcome.time,
        "tuned_method": method,
    }


def cells_of(kind: Kind, method: str, answers: Sequence[Answer]) -> dict[str, Any]:
    """From the answers where a hit is wrong, and where it is right."""
    wrong, right = answers
    time = (wrong.stopping_time + right.stopping_time) / 2
    return {
        f"{kind}_false_alarm": wrong.hit_rate,
        f"{kind}_miss": 1 - right.hit_rate,
        f"{kind}_time": None if math.isnan(time) else time,
        f"{kind}_method": method,
    }

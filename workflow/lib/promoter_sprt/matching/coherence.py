"""Keys of an experiment that have no meaning together, or for its promoter."""

from collections.abc import Sequence

import numpy as np

from ..errors import Indistinct, KeyMistake, suggestion
from ..model.faults import fault
from ..model.hypotheses import Hypothesis, described
from ..model.setup import Setup
from ..model.start import StartAt

ROUNDING = 1e-14  # two rates that differ by this share are the same


def check(setup: Setup, has_error: bool, has_limits: bool) -> None:
    """Raises KeyMistake. An experiment `has_limits` if it gives K and T as numbers."""
    _check_start(setup)
    hypotheses, promoter = setup.hypotheses, setup.promoter
    if setup.is_timed:
        _check_timed(setup)
        return
    if hypotheses.axis is None:
        if setup.fluctuation:
            raise KeyMistake(
                "fluctuation",
                "is that of a concentration, and `conditions` have none. Leave it out.",
            )
        chains, (first, second) = (setup.chain("promoter"), setup.births), hypotheses.both
        if all(
            np.allclose(each.rates(first), each.rates(second), rtol=ROUNDING, atol=0)
            for each in chains
        ):
            raise Indistinct(
                "promoter",
                f"has the same rates in the `conditions` {first} and {second}, so nothing can tell "
                "them apart. Give one of its `parameters` a value for each.",
            )
    elif setup.fluctuation and not hypotheses.has_target:
        raise KeyMistake("fluctuation", "needs an L0 above 0. Leave it out, or raise `sprt.L0`.")
    check_rates(setup, list(dict.fromkeys([*hypotheses.both, hypotheses.typical])))
    if not (setup.has_target or has_error or has_limits):
        raise KeyMistake(
            "error",
            "is missing. With `conditions`, or with an L0 of 0, there are no slopes to match. "
            "Ask for one, as in `error: 0.1`.",
        )
    if setup.observe == "activity" and promoter.has_telling_births:
        raise KeyMistake(
            "observe",
            "`activity` would show the answer at once, since transcription differs between the "
            "hypotheses. Leave it out.",
        )
    if setup.is_filter and setup.has_certain_evidence:
        raise KeyMistake(
            "observe" if setup.observe == "activity" else "fluctuation.known",
            "needs a filter, which cannot follow a transition that only one hypothesis has. Leave "
            "it out, or add a basal rate.",
        )


def _check_timed(setup: Setup) -> None:
    if setup.fluctuation or setup.is_filter:
        raise KeyMistake(
            "fluctuation" if setup.fluctuation else "observe",
            "needs constant rates, and one of these changes in time. Leave it out.",
        )
    first, second = (vars(setup.schedule(each)) for each in setup.hypotheses.both)
    parts = "edges", "powers", "scale", "before"
    if all(np.array_equal(first[part], second[part]) for part in parts):
        one, other = map(described, setup.hypotheses.both)
        raise Indistinct(
            "promoter",
            f"has the same rates at {one} and at {other} up to t = {setup.horizon:g}, so nothing "
            "can tell them apart by then",
        )


def check_rates(setup: Setup, points: Sequence[Hypothesis]) -> None:
    """Refuse any of these hypotheses under which the rates have no meaning."""
    for each in points:
        if why := fault(setup, each):
            raise KeyMistake("L" if setup.hypotheses.axis else "conditions", why)


def _check_start(setup: Setup) -> None:
    start, chain = setup.start, setup.promoter.chain
    if isinstance(start, StartAt):
        if why := chain.fault(start.hypothesis):
            raise KeyMistake("start.at", why)
        settling = [start.hypothesis]
    elif start == "stationary":
        settling = [setup.hypotheses.typical] if setup.fluctuation else [*setup.hypotheses.both]
    else:
        known = ["stationary", "empty", *setup.promoter.named_states]
        if start not in known and start in setup.hypotheses.both:
            raise KeyMistake(
                "start", f"is a condition, and no state. Write `start: {{at: {start}}}`."
            )
        if start not in known:
            raise KeyMistake("start", f"unknown start `{start}`. {suggestion(start, known)}")
        return
    for each in settling:
        if len(ends := chain.ends(each)) > 1:
            groups = ["{" + ", ".join(group[:8]) + "}" for group in ends]
            where = "" if ends == chain.closed_classes else f" at {described(each)}"
            if where and chain.is_timed:
                where += ", with the rates from just before t = 0"
            raise KeyMistake(
                "start",
                f"the promoter has no single stationary state{where}: it never leaves "
                f"{', nor '.join(groups[:8])}. Link these states, or set `start` to one of them.",
            )

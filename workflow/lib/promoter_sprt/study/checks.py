"""Mistakes that show only once a promoter is built: in its graph, its size or its cost."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import KeyMistake, OutOfReach
from ..matching import analytic
from ..matching.defaults import first_guess
from ..methods import effort
from ..methods.exact import two_sided
from ..model.promoter import Promoter, build, resolve
from ..model.setup import KINDS, Setup
from .mistakes import under
from .schema import Experiment, Study
from .values import suggestion

MOST_JOINT_STATES = 250_000


def check_study(study: Study) -> None:
    for name in study.promoters:
        _promoter(study, name)
    for name in study.experiments:
        planned_events(study, name)
    for name, sweep in study.sweeps.items():
        experiment = study.experiments[sweep.experiment]
        promoter = _promoter(study, experiment.promoter)
        with under(f"sweeps.{name}"):
            for case in sweep.cases(experiment):
                check_size(Setup.of(promoter, case), [study.sprt.L1])


def planned_events(study: Study, name: str) -> float:
    """Check an experiment. Returns the events in one trajectory at each of its points, at most."""
    experiment, gradients, simulation = study.experiments[name], study.gradients, study.simulation
    setup = Setup.of(_promoter(study, experiment.promoter), experiment.conditions())
    with under(f"experiments.{name}"):
        K, T = check_experiment(setup, experiment)
        L = experiment.L or analytic.default_concentrations(setup, K)
        check_size(setup, L)
        events = 0.0
        if "ssa" in experiment.methods:
            events = check_effort(setup, L, K, T, simulation.trajectories, simulation.max_events)
    if gradients and gradients.experiment == name:
        spans = gradients.first, gradients.second or gradients.first
        ends = [end for span in spans for end in (span.from_, span.to)]
        with under("gradients"):
            check_size(setup, ends)
            for x in ends:
                effort.check(
                    setup, "promoter", x, K, T, gradients.trajectories, simulation.max_events
                )
    return events * len(L)


def check_experiment(setup: Setup, experiment: Experiment) -> tuple[float, float]:
    """Returns K and T, as far as they are known without the exact method."""
    promoter = setup.promoter
    known = ["stationary", "empty", *(promoter.chain.states if promoter.x_sites is None else [])]
    if setup.start not in known:
        raise KeyMistake(
            "start", f"unknown start `{setup.start}`. {suggestion(setup.start, known)}"
        )
    if setup.start == "stationary" and not setup.has_stationary_state:
        groups = ["{" + ", ".join(group[:8]) + "}" for group in promoter.chain.closed_classes()]
        raise KeyMistake(
            "start",
            f"`{experiment.promoter}` has no single stationary state: it never leaves "
            f"{', nor '.join(groups[:8])}. Link these states, or set `start`.",
        )
    K, T = first_guess(setup, analytic.at_target(setup), experiment.K, experiment.T)
    for key in ("K", "T"):
        if getattr(experiment, key) == "best":
            sprt = setup.plain().detector("sprt", setup.hypotheses.target, K, math.inf)
            try:
                two_sided.ladder(sprt)
            except OutOfReach as why:
                raise KeyMistake(key, f"`best` needs the exact SPRT, but {why}") from None
    return K, T


def check_size(setup: Setup, L: Sequence[float]) -> None:
    states = setup.chain("promoter").size * (setup.molecules or 1)
    if setup.fluctuation:
        # The number of counts that matter, without listing them.
        states *= math.ceil(14 * math.sqrt(max(L) * setup.fluctuation.volume) + 10)
    if states > MOST_JOINT_STATES:
        raise KeyMistake(
            "fluctuation.volume" if setup.fluctuation else "molecules",
            f"gives about {states:,} joint states, and the limit is {MOST_JOINT_STATES:,}",
        )
    if setup.chain("promoter").order.max(initial=0) * max(abs(math.log10(x)) for x in L) > 100:
        raise KeyMistake("L", "raised to the highest order lies outside 1e-100 to 1e100")


def check_effort(
    setup: Setup, L: Sequence[float], K: float, T: float, trajectories: int, most: float
) -> float:
    """At both ends and nearest L½, where trajectories are busiest. Returns the most events."""
    middle = min(L, key=lambda x: abs(x - setup.hypotheses.target))
    return max(
        sum(effort.check(setup, kind, x, K, T, trajectories, most) for kind in KINDS)
        for x in dict.fromkeys([middle, min(L), max(L)])
    )


def _promoter(study: Study, name: str) -> Promoter:
    with under(f"promoters.{name}"):
        given = study.promoters[name].given(study.sprt, study.diffusion_limit)
        return _stand_in(given) if "search" in given else build(resolve(given))


def _stand_in(given: Mapping[str, Any]) -> Promoter:
    """A searched promoter has no rates yet. One of its size, with independent sites, stands in."""
    n, K = given.get("n") or given["sites"], given["search"]["K"]
    b = [bound * given["g_minus"] for bound in range(1, n + 1)]
    promoter = build(resolve({**given, "b": b, "K": K}))
    if 2 * K / promoter.hypotheses.jump >= two_sided.MOST_PIECES:
        raise KeyMistake(
            "search.K",
            f"puts the SPRT's boundaries over {two_sided.MOST_PIECES:,} jumps apart, which is the "
            "exact method's limit. Lower it, or move L0 and L1 apart.",
        )
    return promoter

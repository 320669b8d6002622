"""Mistakes that show only once a promoter is built: in its graph, its size or its cost."""

import math
from collections.abc import Sequence

from ..design import analytic
from ..design.defaults import first_guess
from ..errors import KeyMistake, OutOfReach
from ..methods import effort
from ..methods.exact import two_sided
from ..model.promoter import Hypotheses, build, resolve
from ..model.setup import KINDS, Setup
from .mistakes import under
from .schema import Experiment, Study
from .values import suggestion

MOST_JOINT_STATES = 250_000


def check_study(study: Study) -> None:
    given = {}
    for name, promoter in study.promoters.items():
        with under(f"promoters.{name}"):
            given[name] = promoter.given(study.sprt, study.diffusion_limit)
            if promoter.search:
                _check_boundary(
                    "search.K", promoter.search.K, Hypotheses(study.sprt.L0, study.sprt.L1)
                )
    for name, experiment in study.experiments.items():
        # A searched promoter has no rates yet. Its jobs make these checks when it has.
        if "search" in given[experiment.promoter]:
            with under(f"experiments.{name}"):
                _check_start(experiment.start, [])
            continue
        setup = Setup.of(build(resolve(given[experiment.promoter])), experiment.conditions())
        with under(f"experiments.{name}"):
            K, T = check_experiment(setup, experiment)
            L = experiment.L or analytic.default_concentrations(setup, K)
            check_size(setup, L)
            if "ssa" in experiment.methods:
                check_effort(
                    setup, L, K, T, study.simulation.trajectories, study.simulation.max_events
                )
        if study.gradients and study.gradients.experiment == name:
            spans = study.gradients.first, study.gradients.second or study.gradients.first
            L = [end for span in spans for end in (span.from_, span.to)]
            with under("gradients"):
                check_size(setup, L)
                for x in L:
                    effort.check(
                        setup,
                        "promoter",
                        x,
                        K,
                        T,
                        study.gradients.trajectories,
                        study.simulation.max_events,
                    )
    for name, sweep in study.sweeps.items():
        experiment = study.experiments[sweep.experiment]
        with under(f"sweeps.{name}"):
            for case in sweep.cases(experiment):
                if "search" not in given[experiment.promoter]:
                    check_size(
                        Setup.of(build(resolve(given[experiment.promoter])), case), [study.sprt.L1]
                    )


def check_experiment(setup: Setup, experiment: Experiment) -> tuple[float, float]:
    """Returns K and T, as far as they are known without the exact method."""
    promoter = setup.promoter
    _check_start(setup.start, promoter.chain.states if promoter.x_sites is None else [])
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
) -> None:
    """At both ends and nearest L½, where trajectories are busiest and longest."""
    middle = min(L, key=lambda x: abs(x - setup.hypotheses.target))
    for x in dict.fromkeys([middle, min(L), max(L)]):
        for kind in KINDS:
            effort.check(setup, kind, x, K, T, trajectories, most)


def _check_start(start: str, states: Sequence[str]) -> None:
    if start not in (known := ["stationary", "empty", *states]):
        raise KeyMistake("start", f"unknown start `{start}`. {suggestion(start, known)}")


def _check_boundary(key: str, K: float, hypotheses: Hypotheses) -> None:
    if 2 * K / hypotheses.jump >= two_sided.MOST_PIECES:
        raise KeyMistake(
            key,
            f"puts the SPRT's boundaries over {two_sided.MOST_PIECES:,} jumps apart, which is the "
            "exact method's limit. Lower it, or move L0 and L1 apart.",
        )

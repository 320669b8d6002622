"""Mistakes that show only once a promoter is built: in its graph, its size or its cost."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..design.requirements import Requirements
from ..design.space import Space
from ..errors import KeyMistake, OutOfReach, suggestion
from ..matching import advice, analytic, concentrations, response
from ..matching.aim import first_guess, pose
from ..methods import effort, exact
from ..methods.exact import two_sided
from ..methods.exact.counting import MOST_JOINT_STATES, most_molecules
from ..model.build import build
from ..model.cell import Fluctuation
from ..model.faults import fault
from ..model.filter import LARGEST_K
from ..model.gradients import concentrations_along, positions
from ..model.promoter import Design, Promoter
from ..model.setup import KINDS, Pair, Setup
from .experiments import ExperimentKeys
from .mistakes import at_value, under
from .promoters import PromoterKeys
from .schema import Study

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Size:
    """How much work an experiment is, roughly."""

    seconds: float  # for an exact answer of both detectors at one point
    megabytes: float  # for the same
    points: int
    events: float  # in one trajectory of each detector at every point
    trajectories: int = 0  # that are simulated, as far as is known before the match


def check_study(study: Study) -> dict[str, Size]:
    """Refuses or warns, and returns the size of each experiment and sweep, by its key."""
    promoters = {}
    for name, keys in study.promoters.items():
        with under(f"promoters.{name}"):
            promoters[name] = _promoter(study, keys)
    sizes = {
        f"experiments.{name}": _check_in_study(study, name, promoters[experiment.promoter])
        for name, experiment in study.experiments.items()
    }
    for name in study.sweeps:
        with under(f"sweeps.{name}"):
            costs = []
            for case in study.cases(name):
                promoter = promoters[case.experiment.promoter]
                with at_value(case.value):
                    promoter = _promoter(study, case.promoter) if case.promoter else promoter
                    guess = check_experiment(promoter, case.experiment)
                    check_size(guess, [study.sprt.L1])
                costs.append(effort.exact_cost(guess, study.sprt.L1))
        sizes[f"sweeps.{name}"] = Size(*max(costs), 0, 0.0)
    return sizes


def _check_in_study(study: Study, name: str, promoter: Promoter) -> Size:
    experiment, gradients, simulation = study.experiments[name], study.gradients, study.simulation
    with under(f"experiments.{name}"):
        guess = check_experiment(promoter, experiment, warning=f"{name}: %s")
        L = experiment.L or concentrations.default(guess.setup, guess.K, bool(experiment.error))
        check_size(guess, L)
        events, most = 0.0, simulation.max_events
        trajectories = simulation.trajectories if "ssa" in experiment.methods else 0
        if promoter.design.is_pending:
            events = 1e4
        elif trajectories:
            if not experiment.asked_methods:
                trajectories, most = effort.affordable(guess, L, trajectories, most), math.inf
            events = check_effort(guess, L, trajectories, most)
    if gradients and gradients.experiment == name:
        spans = gradients.first, gradients.second or gradients.first
        ends = [end for span in spans for end in (span.from_, span.to)]
        with under("gradients"):
            cells = [
                concentrations_along(gradients.data(), at) for at in positions(gradients.data())
            ]
            check_size(guess, [x for cell in cells for x in cell])
            for x in ends:
                effort.check(guess, "promoter", x, gradients.trajectories, simulation.max_events)
    return Size(*effort.exact_cost(guess, max(L)), len(L), events * len(L), trajectories)


def check_experiment(promoter: Promoter, experiment: ExperimentKeys, warning: str = "") -> Pair:
    """Returns both detectors, as far as they are known without the exact method.

    Advice is logged in the form `warning`, if that is given.
    """
    known = ["stationary", "empty", *promoter.named_states]
    if (start := experiment.start) not in known:
        raise KeyMistake("start", f"unknown start `{start}`. {suggestion(start, known)}")
    if start == "stationary" and len(classes := promoter.chain.closed_classes()) > 1:
        groups = ["{" + ", ".join(group[:8]) + "}" for group in classes]
        raise KeyMistake(
            "start",
            f"`{experiment.promoter}` has no single stationary state: it never leaves "
            f"{', nor '.join(groups[:8])}. Link these states, or set `start`.",
        )
    if signal := experiment.fluctuation:
        layers = Fluctuation(**signal.data()).layers(promoter.hypotheses.L1)
        _check_states(promoter.chain.size * layers, True)
    hypotheses = promoter.hypotheses
    _check_rates(
        Setup.of(promoter, {**experiment.setup_keys(), "molecules": None}),
        [hypotheses.L0, hypotheses.target, hypotheses.L1],
    )
    setup, aim = pose(promoter, experiment.question())
    if setup.is_filter:
        try:
            setup.observer  # noqa: B018
        except OutOfReach as why:
            raise KeyMistake(
                "observe" if setup.observe == "activity" else "fluctuation.known", str(why)
            ) from None
    if promoter.design.is_pending:  # its K and T say nothing yet, so its jobs check for themselves
        return Pair(
            setup, 0.5, 1.0, 1000 / setup.process("promoter", hypotheses.target).exit_rate.max()
        )
    values = {} if aim.error else analytic.at_target(setup)
    if aim.error:
        response.refuse_a_silent_end(setup)
    if isinstance(aim.error, float):
        response.refuse_saturation(first_guess(setup, values, aim))
    if warning and (doubt := advice.about_the_question(setup, values, aim)):
        log.warning(warning, doubt)
    guess = first_guess(setup, values, aim)
    if setup.is_filter and guess.K > LARGEST_K:
        raise KeyMistake("K", f"is {guess.K:.3g}, and the limit for a filter is {LARGEST_K}")
    for key in ("K", "T"):
        if getattr(experiment, key) == "best":
            try:
                exact.check_reach(
                    (setup if setup.is_filter else setup.plain()).detector(
                        "sprt", hypotheses.target, guess.K, 1
                    )
                )
            except OutOfReach as why:
                raise KeyMistake(key, f"`best` needs the exact SPRT, but {why}") from None
    return guess


def check_size(pair: Pair, L: Sequence[float]) -> None:
    setup = pair.setup
    states, count = setup.chain("promoter").size * setup.layers(max(L)), pair.count
    if max(count, 1) > most_molecules(states, bool(setup.half_life)):
        _check_states(states * max(count, 1), bool(setup.fluctuation))
    _check_rates(setup, L)
    if abs(setup.chain("promoter").order).max(initial=0) * max(abs(math.log10(x)) for x in L) > 200:
        raise KeyMistake("L", "raised to the highest order lies outside 1e-200 to 1e200")


def _check_rates(setup: Setup, L: Sequence[float]) -> None:
    for x in L:
        if why := fault(setup, x):
            raise KeyMistake("L", why)


def _check_states(states: int, fluctuating: bool) -> None:
    if states > MOST_JOINT_STATES:
        raise KeyMistake(
            "fluctuation.volume" if fluctuating else "molecules",
            f"gives about {states:,} joint states, and the limit is {MOST_JOINT_STATES:,}",
        )


def check_effort(pair: Pair, L: Sequence[float], trajectories: int, most: float) -> float:
    """Refuse a simulation of over `most` events. Returns the most events in one trajectory."""
    return max(
        sum(
            effort.check(pair, kind, x, trajectories, most) * effort.weight(pair, kind)
            for kind in KINDS
        )
        for x in effort.busiest(pair, L)
    )


def _promoter(study: Study, keys: PromoterKeys) -> Promoter:
    given = keys.given(study.sprt, study.diffusion_limit)
    if "search" in given and "transitions" in given:
        space = Space(given)
        Requirements(given["search"].get("require", {}), space)
        return replace(space.example, design=Design(is_pending=True))
    return _stand_in(given) if "search" in given else build(given)


def _stand_in(given: Mapping[str, Any]) -> Promoter:
    """A searched promoter has no rates yet. One of its size, with independent sites, stands in."""
    n, K = given.get("n") or given["sites"], given["search"]["K"]
    b = [bound * given["g_minus"] for bound in range(1, n + 1)]
    promoter = build({**given, "b": b, "K": K})
    if 2 * K / promoter.hypotheses.jump >= two_sided.MOST_PIECES:
        raise KeyMistake(
            "search.K",
            f"puts the SPRT's boundaries over {two_sided.MOST_PIECES:,} jumps apart, which is the "
            "exact method's limit. Lower it, or move L0 and L1 apart.",
        )
    return promoter

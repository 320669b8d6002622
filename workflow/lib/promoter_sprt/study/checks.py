"""Mistakes in one experiment that show only once its promoter is built."""

import logging
import math
from collections.abc import Sequence

from ..errors import KeyMistake, OutOfReach
from ..matching import advice, analytic, coherence, concentrations, response
from ..matching.aim import Aim, first_guess, pose
from ..methods import effort, exact
from ..methods.exact.counting import MOST_JOINT_STATES, most_molecules
from ..model.cell import Fluctuation
from ..model.filter import LARGEST_K
from ..model.hypotheses import Hypothesis, rank
from ..model.promoter import Promoter
from ..model.setup import KINDS, Pair
from .experiments import ExperimentKeys

log = logging.getLogger(__name__)


def points_of(pair: Pair, experiment: ExperimentKeys, has_error: bool) -> Sequence[Hypothesis]:
    """The hypotheses at which an experiment's table has rows."""
    if experiment.L and pair.setup.hypotheses.axis is None:
        raise KeyMistake("L", "lists concentrations, and `conditions` have none. Leave it out.")
    return experiment.L or concentrations.points(pair.setup, pair.K, has_error)


def check_experiment(
    promoter: Promoter, experiment: ExperimentKeys, warning: str = ""
) -> tuple[Pair, Aim]:
    """Returns both detectors, as far as they are known without the exact method, and the aim.

    Advice is logged in the form `warning`, if that is given.
    """
    hypotheses = promoter.hypotheses
    if (signal := experiment.fluctuation) and hypotheses.axis:
        layers = Fluctuation(**signal.data()).layers(hypotheses.axis.L1)
        _check_states(promoter.chain.size * layers, True)
    setup, aim = pose(promoter, experiment.question())
    if setup.is_filter:
        try:
            setup.observer  # noqa: B018
        except OutOfReach as why:
            raise KeyMistake(
                "observe" if setup.observe == "activity" else "fluctuation.known", str(why)
            ) from None
    if promoter.design.is_pending:  # its K and T say nothing yet, so its jobs check for themselves
        process = setup.process("promoter", hypotheses.typical)
        return Pair(setup, 0.5, 1.0, 1000 / (process.exit_rate.max() or process.slope.max())), aim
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
                        "sprt", hypotheses.typical, guess.K, 1
                    )
                )
            except OutOfReach as why:
                raise KeyMistake(key, f"`best` needs the exact SPRT, but {why}") from None
    return guess, aim


def check_size(pair: Pair, points: Sequence[Hypothesis]) -> None:
    """Refuse detectors that would be too large, or have no rates, at any of these points."""
    setup, count = pair.setup, max(pair.count, 1)
    states = setup.chain("promoter").size * max(map(setup.layers, points))
    if not setup.is_timed and count > most_molecules(states, bool(setup.half_life)):
        _check_states(states * count, bool(setup.fluctuation))
    coherence.check_rates(setup, points)
    decades = max((abs(math.log10(L)) for L in map(rank, points) if L), default=0)
    if abs(setup.chain("promoter").order).max(initial=0) * decades > 200:
        raise KeyMistake("L", "raised to the highest order lies outside 1e-200 to 1e200")


def _check_states(states: int, fluctuating: bool) -> None:
    if states > MOST_JOINT_STATES:
        raise KeyMistake(
            "fluctuation.volume" if fluctuating else "molecules",
            f"gives about {states:,} joint states, and the limit is {MOST_JOINT_STATES:,}",
        )


def check_effort(pair: Pair, L: Sequence[Hypothesis], trajectories: int, most: float) -> float:
    """Refuse a simulation of over `most` events. Returns the most events in one trajectory."""
    return max(
        sum(
            effort.check(pair, kind, x, trajectories, most) * effort.weight(pair, kind)
            for kind in KINDS
        )
        for x in effort.busiest(pair, L)
    )

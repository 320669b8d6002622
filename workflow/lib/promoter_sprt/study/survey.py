"""Build each part of a study before any job starts, to check it and to learn its size."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from ..design.problem import GraphProblem
from ..design.space import Space
from ..errors import Indistinct, KeyMistake
from ..matching.changes import applied
from ..methods import effort
from ..methods.exact import two_sided
from ..model.build import build
from ..model.gradients import concentrations_along, positions
from ..model.promoter import Design, Promoter
from .checks import check_effort, check_experiment, check_size, points_of
from .figures import AROUND_TARGET, FigureKeys
from .mistakes import at_value, under
from .promoters import PromoterKeys
from .schema import Study


@dataclass(frozen=True)
class Size:
    """How much work an experiment is, roughly."""

    seconds: float  # for an exact answer of both detectors at one point
    megabytes: float  # for the same
    points: int
    events: float  # in one trajectory of each detector at every point
    trajectories: int = 0  # that are simulated, as far as is known before the match
    is_counted: bool = False  # whether it counts actual molecules, as asked or as implied
    is_timed: bool = False
    rates: int = 0  # that a sensitivity table changes, with the half-life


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
            sizes[f"sweeps.{name}"] = _check_sweep(study, name, promoters)
    for name, figure in study.figures.items():
        with under(f"figures.{name}"):
            _check_figure(study, sizes, figure)
    return sizes


def _check_figure(study: Study, sizes: Mapping[str, Size], figure: FigureKeys) -> None:
    for name in figure.experiments:
        if figure.plot == "accuracy" and not has_accuracy(study, sizes, name):
            raise KeyMistake("experiments", f"`{name}` needs an `error` and whole molecules")
        is_timed = sizes[f"experiments.{name}"].is_timed
        if figure.plot == "wiener_error" and is_timed:
            raise KeyMistake("experiments", f"`{name}` has no Wiener rows, as its rates change")
        if figure.plot in AROUND_TARGET and (is_timed or not study.hypotheses.has_target):
            raise KeyMistake(
                "plot",
                f"{figure.plot} needs constant rates and an L0 above 0. For `{name}`, choose "
                "another plot, such as decision or summary.",
            )


def has_accuracy(study: Study, sizes: Mapping[str, Size], name: str) -> bool:
    """Whether an experiment gets a table of its least error against the deadline."""
    return study.has_error(study.experiments[name]) and sizes[f"experiments.{name}"].is_counted


def _check_sweep(study: Study, name: str, promoters: Mapping[str, Promoter]) -> Size:
    costs, cases = [(0.0, 0.0)], study.cases(name)
    measure = study.sweeps[name].measure or ["gap"]
    is_gap = "errors" not in measure and not study.has_error(cases[0].experiment)
    has_target = study.hypotheses.has_target
    for case in cases:
        promoter = promoters[case.experiment.promoter]
        # A value that leaves nothing to tell apart gets an empty row.
        with at_value(case.value), suppress(Indistinct):
            promoter = _promoter(study, case.promoter) if case.promoter else promoter
            promoter, question = applied(promoter, case.experiment.question(), case.changes)
            counted = case.experiment.model_copy(update={"molecules": question.get("molecules")})
            guess = check_experiment(promoter, counted)[0]
            check_size(guess, [second := promoter.hypotheses.both[1]])
            costs.append(effort.exact_cost(guess, second))
            has_target &= guess.setup.has_target
    if is_gap and not has_target:
        raise KeyMistake("measure", "must be `errors`, as only concentrations above 0 have a gap")
    return Size(*max(costs), 0, 0.0)


def _check_in_study(study: Study, name: str, promoter: Promoter) -> Size:
    experiment, gradients, simulation = study.experiments[name], study.gradients, study.simulation
    with _blaming(name, experiment.promoter):
        guess = check_experiment(promoter, experiment, warning=f"{name}: %s")[0]
        if promoter.is_timed and experiment.methods == ["wiener"]:
            raise KeyMistake("methods", "wiener needs constant rates. Use exact or ssa.")
        L = points_of(guess, experiment, bool(experiment.error))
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
            if promoter.is_timed:
                raise KeyMistake("experiment", "has rates that change in time, and a race has none")
            cells = [
                concentrations_along(gradients.data(), at) for at in positions(gradients.data())
            ]
            check_size(guess, [x for cell in cells for x in cell])
            for x in ends:
                effort.check(guess, "promoter", x, gradients.trajectories, simulation.max_events)
    cost, is_counted = effort.exact_cost(guess, L[-1]), guess.setup.molecules == "actual"
    size = Size(*cost, len(L), events * len(L), trajectories, is_counted, promoter.is_timed)
    if not experiment.sensitivity:
        return size
    graph = promoter.definition.as_graph()
    rates = [*graph.arrows, *filter(None, [*graph.transcription.values(), guess.setup.half_life])]
    return replace(size, rates=len(rates))


@contextmanager
def _blaming(experiment: str, promoter: str) -> Iterator[None]:
    """Name the key of a mistake. A rate that fails only by the horizon is the promoter's."""
    try:
        with under():
            yield
    except KeyMistake as mistake:
        is_rate = mistake.key.partition(".")[0] in ("transitions", "transcription", "parameters")
        section = f"promoters.{promoter}" if is_rate else f"experiments.{experiment}"
        raise KeyMistake(f"{section}.{mistake.key}", mistake.cause) from None
    except ValueError as error:
        raise KeyMistake(f"experiments.{experiment}", str(error)) from None


def _promoter(study: Study, keys: PromoterKeys) -> Promoter:
    given = study.given(keys)
    if "search" in given and "transcription" in given:
        problem = GraphProblem(Space(given), given["search"])
        return replace(problem.space.example, design=Design.of(given["search"], is_pending=True))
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

"""How much work a simulation will be, found before it starts."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..errors import KeyMistake
from ..model.filter import Filter, Watched
from ..model.hypotheses import Hypothesis, described, rank
from ..model.process import Detector
from ..model.setup import KINDS, Kind, Pair
from .exact.counting import MOST_DENSE_STATES
from .wiener import between_boundaries, drift_and_diffusivity

# Only this many trajectories count towards `max_events`. Whoever asks for more has chosen a
# long run; the limit is there for trajectories that are unexpectedly long.
COUNTED_TRAJECTORIES = 100_000
FEWEST_TRAJECTORIES = 100  # fewer than these check too little to be worth their time
THINNING = 15.0  # the cost of an event whose rate changes in time, in those of a plain detector


def duration(detector: Detector) -> tuple[float, float]:
    """Roughly how long a trajectory lasts, and how many events it has."""
    if isinstance(detector := detector.simplest(), Filter):
        time = _filter_duration(detector)
        return time, time * float(
            detector.process.occupancy(detector.process.start) @ detector.process.exit_rate
        )
    process, K = detector.process, detector.K
    shares = process.occupancy(process.start, detector.T)
    V = float(shares @ (process.slope + process.by_state(process.rate * process.jump)))
    if detector.has_deadline:
        time = min(detector.T, K / V) if V > 0 else detector.T
    else:
        D = float(shares @ process.by_state(process.rate * process.jump**2)) / 2
        time = between_boundaries(V, D, K + np.abs(process.jump).max(initial=0) / 2)[1]
        if V and not D:  # the level never jumps, and only drifts
            time = K / abs(V)
    if math.isnan(time):
        return 0.0, 0.0
    return float(time), float(time * (shares @ process.exit_rate))


def _filter_duration(detector: Filter) -> float:
    """A filter is no slower than a test on the time in one view, or on the count of one signal."""
    low, high = detector.observer.hypotheses
    shares = low.process.occupancy(low.process.start)
    traffic = np.bincount(low.signal + 1, shares[low.process.source] * low.process.rate)[1:]
    views = np.argsort(-np.bincount(low.view, shares))[:3]
    if not traffic.any() or traffic.max() < 1e-11 * low.process.exit_rate.max():
        return float(
            np.sum(1 / low.process.exit_rate[low.process.exit_rate > 0])
        )  # it comes to rest

    def moments(model: Watched, view: int, signal: int) -> tuple[float, float]:
        counted = replace(
            model.process, slope=1.0 * (model.view == view), jump=1.0 * (model.signal == signal)
        )
        return drift_and_diffusivity(counted.using(counted.rate > 0))

    times = [math.inf]
    for statistic in [*((v, -2) for v in views), *((-1, s) for s in np.argsort(-traffic)[:3])]:
        with suppress(RuntimeError):  # a graph with several ends has no single drift
            (V0, D0), (V1, D1), (V, D) = (
                moments(m, *statistic) for m in (low, high, detector.truth)
            )
            if abs(V1 - V0) > 1e-12 * V0 and D0 + D1 > 0:
                gain = (V1 - V0) / (D0 + D1)
                K = detector.K + abs(gain) * math.sqrt((D0 + D1) / traffic.sum()) / 2
                times.append(between_boundaries(gain * (V - (V0 + V1) / 2), gain**2 * D, K)[1])
    return float(np.nanmin(times))


def weight(pair: Pair, kind: Kind) -> float:
    """The cost of an event, in those of a plain detector."""
    if pair.setup.is_timed:
        return THINNING
    if kind == "promoter" or not pair.setup.is_filter:
        return 1.0
    return 15 + np.bincount(pair.setup.observer.hypotheses[0].view).max() ** 2 / 20


def events(pair: Pair, kind: Kind, at: Hypothesis) -> float:
    """The expected events in one trajectory, to a factor of about two."""
    setup = pair.setup
    if not setup.is_timed and (kind == "sprt" or not setup.molecules):
        return duration(setup.detector(kind, at, pair.boundary(kind), pair.T))[1]
    # Where rates change, the SPRT is taken to have as many as the promoter.
    process, threshold, T = setup.process(kind, at), pair.threshold, pair.T
    # Molecules that decay may never add up, so the trajectory may last until the deadline.
    time, transitions = duration(Detector(process, math.inf if setup.half_life else threshold, T))
    made = time * float(process.occupancy(process.start, T) @ process.slope) / threshold
    return transitions + made * pair.count * (2 if setup.half_life else 1)


def check(pair: Pair, kind: Kind, at: Hypothesis, trajectories: int, max_events: float) -> float:
    """Refuse a simulation that would seem to hang. Returns the events in one trajectory."""
    each = events(pair, kind, at)
    total = each * min(trajectories, COUNTED_TRAJECTORIES)
    if math.isinf(each):
        raise KeyMistake("observe", "nothing that this SPRT sees differs, so it never stops")
    if total > max_events:
        raise KeyMistake(
            "methods",
            f"simulating the {kind} at {described(at)}, with K = {pair.K:.3g} and "
            f"T = {pair.T:.3g}, takes about {each:.1e} events a trajectory and {total:.1e} or more "
            f"in all, over simulation.max_events ({max_events:.1e}). Drop ssa, use fewer "
            "trajectories, or raise that limit. A larger `error` needs fewer events.",
        )
    return each


def busiest(pair: Pair, points: Sequence[Hypothesis]) -> list[Hypothesis]:
    """Both ends of the points, and the one nearest L½, where trajectories are longest."""
    typical = rank(pair.setup.hypotheses.typical)
    middle = min(points, key=lambda each: abs(rank(each) - typical))
    ordered = sorted(points, key=rank)
    return list(dict.fromkeys([middle, ordered[0], ordered[-1]]))


def affordable(
    pair: Pair, points: Sequence[Hypothesis], trajectories: int, max_events: float
) -> int:
    """How many trajectories to simulate where nobody asked for a simulation.

    That is all of them, if `check` allows it. Otherwise all points together get half the limit.
    """
    tasks = [(kind, at) for kind in KINDS for at in busiest(pair, points)]
    each = {task: check(pair, *task, trajectories, math.inf) for task in tasks}
    most = max(each.values()) * (THINNING if pair.setup.is_timed else 1)
    if most * min(trajectories, COUNTED_TRAJECTORIES) <= max_events:
        return trajectories
    cost = len(points) * max(count * weight(pair, kind) for (kind, _), count in each.items())
    fewer = int(float(f"{max_events / 2 / cost:.1g}"))
    return min(fewer, trajectories) if fewer >= FEWEST_TRAJECTORIES else 0


def exact_cost(pair: Pair, at: Hypothesis) -> tuple[float, float]:
    """The seconds and megabytes of both exact answers at one hypothesis, to a factor of a few."""
    setup = pair.setup
    states, watched = (setup.chain(kind).size * setup.layers(at) for kind in ("promoter", "sprt"))
    watched = watched if watched <= 2048 else 0  # beyond that the SPRT has no exact answer
    pieces = min(1 + 2 * pair.K / (setup.hypotheses.jump or 1.0), 4000)
    count = pair.count
    if count and (setup.half_life or states > MOST_DENSE_STATES):
        seconds, megabytes = min(1e-4, 2e-7 * states**2) * states * count, 4e-3 * states * count
    else:
        seconds, megabytes = 1e-4 * states**1.6, 5e-3 * states
    # Dense factors of the chain, and the SPRT's tables with two copies of each state.
    megabytes += 64e-6 * min(states, 2048) ** 2 + 32e-6 * watched**2 * (10 + min(pieces, 30))
    return 0.01 + seconds + 1e-3 * watched * pieces * (watched > 30), megabytes

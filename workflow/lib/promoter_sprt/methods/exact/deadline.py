"""The promoter's hit time: picks the route that suits the detector, and drives it to tolerance."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import sparse, special

from ...model.arrays import Complexes, Floats
from ...model.counter import Counter
from ...model.process import Detector, Process
from ..answer import HIT_RATE_TOLERANCE
from ..wiener import drift_and_diffusivity
from . import counting, inversion, passage, transforms, window
from .estimate import MARGIN, Estimate, never
from .reduction import Reduced

DENSE_STATES = 80  # up to here, dense matrices in batches are faster than sparse ones
WINDOW_STATES = 512  # of continuous mRNA in a window
RAY_STATES = 1024  # beyond this, its dense matrices take too long
MANY_EVENTS = 1e4  # before the deadline; from here on continuous mRNA may be sharply timed
SAME_TIME = 1e-12  # relative; a hit this close after the deadline is a hit at the deadline

# Rows of F(t) and ∫₀ᵗF at some times, and the errors of both.
Refinements = Iterator[tuple[Floats, Floats]]
Route = Callable[[Detector, Floats], Refinements]


def earliest_hit(detector: Detector) -> float:
    process = detector.process
    fastest = process.slope.max()
    if process.jump.any() or (fastest > 0 and isinstance(detector, Counter)):
        return 0.0
    return detector.K / fastest * (1 - SAME_TIME) if fastest > 0 else math.inf


def solve(detector: Detector) -> Estimate:
    T = detector.T
    if earliest_hit(detector) >= T:
        return never(T)
    best = Estimate(math.nan, math.inf, math.nan, math.inf, math.nan, math.inf)
    for route in _routes(detector, T, several_times=False):
        for values, errors in route(detector, np.array([T])):
            (F, integral), (F_error, integral_error) = values[:, 0], errors[:, 0]
            moment = T * F - integral, T * F_error + integral_error
            found = Estimate(F, F_error, *moment, T - integral, integral_error / abs(T - integral))
            if found.shortfall <= MARGIN:
                return found
            best = min(best, found, key=lambda e: (e.shortfall, e.hit_rate_error))
            if F_error < 1e-8 and F > 1 - 1e-8 and found.moment < T / 1000:
                # All hits come long before the deadline, and T·F − ∫F loses their digits.
                sooner = solve(replace(detector, T=T / 20))
                if sooner.hit_rate > 1 - 1e-8:
                    return sooner
        if best.shortfall <= 1 or (
            detector.process.size > DENSE_STATES and best.hit_rate_error < 1e-9
        ):
            break
    return best


def distribution(detector: Detector, times: Floats) -> tuple[Floats, Floats]:
    """P(τ ≤ t) and its error. One series serves all the times at which it converges."""
    F, error = np.zeros(len(times)), np.where(times > earliest_hit(detector), np.inf, 0.0)
    goal = MARGIN * HIT_RATE_TOLERANCE

    def improve(route: Route, which: np.ndarray) -> None:
        for values, errors in route(detector, times[which]):
            better = errors[0] < error[which]
            F[which[better]], error[which[better]] = values[0, better], errors[0, better]
            # A window's series is made for its last time, and the next window takes the others.
            if error[which[-1:] if route is _in_window else which].max() <= goal:
                return

    pending = np.argsort(times)
    while (pending := pending[error[pending] > goal]).size:
        for route in _routes(detector, times[pending[-1]], len(pending) > 1):
            if error[pending[-1]] > goal:
                improve(route, pending[-1:] if route is _along_ray else pending)
        pending = pending[:-1]
    return F, error


def hit_by(detector: Detector) -> Callable[[float], tuple[float, float]]:
    """P(τ ≤ t) and its error, as a function that reuses its last series for a time nearby."""
    last: list[window.Expansion] = []

    def windows(t: float) -> Iterator[window.Expansion]:
        yield from last
        if earliest_hit(detector) < t and _routes(detector, t, False)[:1] == [_in_window]:
            yield from _windows(detector, t)

    @cache
    def ticking() -> tuple[float, Callable[[Floats], tuple[Floats, Floats]]]:
        assert isinstance(detector, Counter)
        joint = detector.joint().process
        return joint.exit_rate.max(), _uniformised(joint)

    def at(t: float) -> tuple[float, float]:
        for series in windows(t):
            (F, _), (error, _) = series.at(t)
            if error <= MARGIN * HIT_RATE_TOLERANCE:
                last[:] = [series]
                return F, error
        if earliest_hit(detector) < t and _routes(detector, t, False)[:1] == [_joint]:
            clock, by = ticking()
            if clock * t <= counting.MOST_TICKS:
                values, errors = by(np.array([t]))
                return float(values[0, 0]), float(errors[0, 0])
        values, errors = distribution(detector, np.array([t]))
        return float(values[0]), float(errors[0])

    return at


def _routes(detector: Detector, t: float, several_times: bool) -> list[Route]:
    """The routes that can take this detector, in the order in which to try them."""
    process = detector.process
    if isinstance(detector, Counter):
        routes: list[Route] = []
        if process.size * detector.count <= counting.MOST_JOINT_STATES:
            routes.append(_joint)
        if counting.is_dense(detector, t, several_times):
            return [_in_window, *routes]
        return [*routes, _in_window] if process.size <= counting.MOST_DENSE_STATES else routes
    busy = process.exit_rate.max() * t > MANY_EVENTS and not process.jump.any()
    if not (busy and process.size <= WINDOW_STATES):
        return [_from_transform, _along_ray]
    if _is_sharp(detector, t):
        return [_in_window, _from_transform, _along_ray]
    return [_from_transform, _in_window, _along_ray]


def _is_sharp(detector: Detector, t: float) -> bool:
    """Whether the hits come near t, and within a span too short for a series from the first."""
    try:
        V, D = drift_and_diffusivity(detector.process)
    except RuntimeError:  # a graph with several ends has no single drift
        return False
    spread = math.sqrt(2 * D * t)
    return abs(V * t - detector.K) < 30 * spread < 0.5 * V * (t - earliest_hit(detector))


def _windows(detector: Detector, t: float) -> Iterator[window.Expansion]:
    if isinstance(detector, Counter):
        return counting.series(detector, t)
    transform = partial(passage.of_fluid, detector.process, detector.K)
    return window.refine(transform, t, detector.process.exit_rate.max() * t, 1e-14)


def _in_window(detector: Detector, times: Floats) -> Refinements:
    for series in _windows(detector, float(times.max())):
        values, errors = np.transpose([series.at(t) for t in times.tolist()], (1, 2, 0))
        yield values, errors


def _joint(detector: Detector, times: Floats) -> Refinements:
    assert isinstance(detector, Counter)
    return _from_transform(detector.joint(), times)


def _from_transform(detector: Detector, times: Floats) -> Refinements:
    process = detector.process
    if process.jump.any() and process.exit_rate.max() * times.max() <= counting.MOST_TICKS:
        yield _uniformised(process)(times)
        return
    hopeless = process.exit_rate.max() * times.max() > 1e13 and not process.jump.any()
    if hopeless and _rounding(process, min(times.max(), _typical(detector))) > 1e-3:
        return
    transform, noise = _transform(detector, float(times.max()))
    delays = times - earliest_hit(detector)
    horizon = delays.max()

    # More damping cuts the leak from later periods but magnifies rounding. Rare hits need more.
    def at(damping: float) -> float:
        return abs(transform(np.array([damping / horizon + 0j]), 0.0)[0])

    def log_error(damping: float, size: float) -> float:
        return np.logaddexp(math.log(noise * size) + damping, -inversion.PERIOD * damping)

    damping = inversion.DAMPING
    size = at(damping)
    if not size < math.inf:
        return
    if size == 0:
        yield np.zeros((2, len(times))), np.zeros((2, len(times)))
        return
    typical = earliest_hit(detector) + horizon * min(1.0, -math.log(size) / damping)
    noise += _rounding(process, typical)
    while damping < 400 and (next_size := at(1.4 * damping)) > 1e-250:
        if log_error(1.4 * damping, next_size) >= log_error(damping, size):
            break
        damping, size = 1.4 * damping, next_size

    def both(noise: float, s: Complexes) -> Complexes:
        return transform(s, noise * size) * np.array([np.ones_like(s), 1 / s])

    # A reduced model is far quicker if it may be as rough as a hit rate can bear. A time may not.
    rough = 5e-9 / max(size * math.exp(damping), 0.25)
    if isinstance(transform, Reduced) and rough > noise:
        yield from inversion.refine(partial(both, rough), delays, damping, rough)
        if len(times) > 1:
            return
    yield from inversion.refine(partial(both, noise), delays, damping, noise)


def _transform(
    detector: Detector, horizon: float
) -> tuple[Callable[[Complexes, float], Complexes], float]:
    """E[exp(−s·delay)] given s and an error that does not matter, and its relative noise."""
    process, K = detector.process, detector.K
    if process.jump.any():
        staying, hitting = _split_off_hits(process)
        return lambda s, _: np.array(
            [process.start @ staying.resolvent(hitting + z).solve(hitting + 0j) for z in s]
        ), 1e-14
    if process.size <= DENSE_STATES:
        Q = process.generator()
        return lambda s, _: transforms.dense(Q, process.slope, process.start, K, s), 2e-14
    return Reduced(process, K, horizon), transforms.KRYLOV_TOLERANCE / 10


def _along_ray(detector: Detector, times: Floats) -> Refinements:
    process, t = detector.process, float(times[0])
    if process.jump.any() or process.size > RAY_STATES:
        return
    noise = 1e-14 + _rounding(process, t)
    if noise > HIT_RATE_TOLERANCE:
        return
    damping = min(8.0, -math.log(noise) / (inversion.PERIOD + 1))
    for values, errors in inversion.refine(
        lambda s: transforms.along_ray(process, detector.K, t, s), times, damping, noise
    ):
        # The sign function is accurate next to 1, not next to the size of its result.
        yield values, errors + noise * math.exp(damping) * np.array([[1.0], [t]])


def _typical(detector: Detector) -> float:
    """Roughly when the level gets to K."""
    process = detector.process
    V = float(process.occupancy(process.start, detector.T) @ process.slope)
    return detector.K / V if V > 0 else math.inf


def _rounding(process: Process, duration: float) -> float:
    """Each state's exit rate is rounded, so the error grows with the number of transitions."""
    duration = max(duration, 1e-300)
    return 1e-16 * duration * float(process.occupancy(process.start, duration) @ process.exit_rate)


def _split_off_hits(process: Process) -> tuple[Process, Floats]:
    """A counting chain hits on its only jumps. Gives the rest, and each state's rate of hits."""
    stays = process.jump == 0
    return process.using(stays), process.by_state(process.rate * ~stays)


def _uniformised(process: Process) -> Callable[[Floats], tuple[Floats, Floats]]:
    """Step a counting chain at the ticks of one Poisson clock. Every term is positive.

    The function that is returned keeps its ticks, so that other times cost little more.
    """
    rest, hitting = _split_off_hits(process)
    clock = process.exit_rate.max()
    size, states = process.size, np.arange(process.size)
    # One more state collects the hits.
    rates = np.concatenate([rest.rate, clock - process.exit_rate, hitting, [clock]])
    into = np.concatenate([rest.target, states, np.full(size + 1, size)])
    step = sparse.csr_array(
        (rates / clock, (into, np.concatenate([rest.source, states, states, [size]])))
    )
    step.eliminate_zeros()
    state, hits = np.append(process.start, 0), list[float]()

    def at(times: Floats) -> tuple[Floats, Floats]:
        nonlocal state
        expected = clock * times
        needed = int(expected.max() + 12 * math.sqrt(expected.max()) + 40)
        while len(hits) < needed:
            hits.append(state[-1])
            state = step @ state
        hit_by = np.array(hits[:needed])
        sums = np.array([hit_by, (np.cumsum(hit_by) - hit_by) / clock])
        ticks, values = np.arange(len(hit_by)), np.zeros((2, len(times)))
        factorials = special.gammaln(ticks + 1)
        for i, mean in enumerate(expected):
            poisson = np.exp(
                ((logs := ticks * math.log(mean) - factorials) - logs.max()).clip(-700)
            )
            values[:, i] = sums @ poisson / poisson.sum()
        return values, 1e-14 * len(hit_by) * values[0] * np.array([np.ones_like(times), times])

    return at

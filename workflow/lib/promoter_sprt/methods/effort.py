"""How much work a simulation will be, found before it starts."""

import math

import numpy as np

from ..errors import KeyMistake
from ..model.process import Detector
from ..model.setup import Kind, Setup
from .wiener import between_boundaries

# Only this many trajectories count towards `max_events`. Whoever asks for more has chosen a
# long run; the limit is there for trajectories that are unexpectedly long.
COUNTED_TRAJECTORIES = 100_000


def duration(detector: Detector) -> tuple[float, float]:
    """Roughly how long a trajectory lasts, and how many events it has."""
    process, K = detector.process, detector.K
    shares = process.occupancy(process.start, detector.T)
    V = float(shares @ (process.slope + process.by_state(process.rate * process.jump)))
    if detector.has_deadline:
        time = min(detector.T, K / V) if V > 0 else detector.T
    else:
        D = float(shares @ process.by_state(process.rate * process.jump**2)) / 2
        time = between_boundaries(V, D, K + np.abs(process.jump).max(initial=0) / 2)[1]
    if math.isnan(time):
        return 0.0, 0.0
    return float(time), float(time * (shares @ process.exit_rate))


def events(setup: Setup, kind: Kind, L: float, K: float, T: float) -> float:
    """The expected events in one trajectory, to a factor of about two."""
    process = setup.process(kind, L)
    if kind == "sprt":
        return duration(Detector(process, K))[1]
    if not setup.molecules:
        return duration(Detector(process, K, T))[1]
    # Molecules that decay may never add up, so the trajectory may last until the deadline.
    time, transitions = duration(Detector(process, math.inf if setup.half_life else K, T))
    births = time * float(process.occupancy(process.start, T) @ process.slope) * setup.molecules / K
    return transitions + births * (2 if setup.half_life else 1)


def check(
    setup: Setup, kind: Kind, L: float, K: float, T: float, trajectories: int, max_events: float
) -> float:
    """Refuse a simulation that would seem to hang. Returns the events in one trajectory."""
    each = events(setup, kind, L, K, T)
    total = each * min(trajectories, COUNTED_TRAJECTORIES)
    if total > max_events:
        raise KeyMistake(
            "methods",
            f"simulating the {kind} at L = {L:g} takes about {each:.1e} events a trajectory and "
            f"{total:.1e} or more in all, over simulation.max_events ({max_events:.1e}). Lower K, "
            "move L0 and L1 apart, use fewer trajectories, drop ssa, or raise that limit.",
        )
    return each

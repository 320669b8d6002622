"""A filter whose stays are independent, as a random walk with one step for each stay."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import linalg

from ..errors import OutOfReach
from ..model.arrays import Floats, Ints
from ..model.filter import Filter

NEGLIGIBLE = 1e-13  # the share of stays that outlast the grid of times
MOST_OCTAVES = 80


@dataclass(frozen=True)
class Stay:
    """One stay, on a grid of times. Arrays run over its cells, and then over the signals."""

    edges: Floats
    times: Floats  # the middle of each cell
    level: Floats  # the rise of the level by then, if the stay goes on
    mass: Floats  # the chance that it ends then, with each signal
    step: Floats  # the rise of the level if it does
    leads_to: Ints  # the view after each signal


def entered(detector: Filter, cells: int, by_mass: bool = True) -> dict[int, Stay]:
    """A stay in each view that can be entered. `cells`, a power of 2, sets how fine its grid is."""
    truth, low, high = detector.truth.entries, *(h.entries for h in detector.observer.hypotheses)
    if truth is None or low is None or high is None:
        raise OutOfReach(
            "what it sees of one stay depends on the stays before, so only simulation answers"
        )
    return {
        v: _stay(detector, v, [truth[v], low[v], high[v]], cells, by_mass) for v in sorted(truth)
    }


def first(detector: Filter, cells: int) -> list[tuple[float, float, Stay]]:
    """For each first view that leaves the test undecided: its chance, its level and its stay."""
    models = (detector.truth, *detector.observer.hypotheses)
    chances = np.bincount(detector.truth.view, detector.undecided)
    return [
        (
            float(chances[view]),
            float(detector.first_levels[detector.truth.states(view)[0]]),
            _stay(detector, view, [each.first(view) for each in models], cells),
        )
        for view in np.flatnonzero(chances > 1e-15).tolist()
    ]


def drift_and_diffusivity(detector: Filter) -> tuple[float, float]:
    rough, fine = (
        np.array(_renewal_reward(entered(detector, cells, False))) for cells in (128, 256)
    )
    V, D = (fine + (fine - rough) / 3).tolist()  # Richardson's extrapolation
    return V, D


def _renewal_reward(stays: dict[int, Stay]) -> tuple[float, float]:
    """V and D, with a Poisson equation on the chain of views."""
    index, size = {view: i for i, view in enumerate(stays)}, len(stays)
    if not size:
        return 0.0, 0.0
    moves, rise, span = np.zeros((size, size)), np.zeros(size), np.zeros(size)
    ends = [[index[view] for view in stay.leads_to.tolist()] for stay in stays.values()]
    for i, stay in enumerate(stays.values()):
        np.add.at(moves[i], ends[i], stay.mass.sum(axis=0))
        rise[i], span[i] = (stay.mass * stay.step).sum(), stay.times @ stay.mass.sum(axis=1)
    system = np.eye(size) - moves + 1
    visits = np.linalg.solve(system.T, np.ones(size))
    V = visits @ rise / (visits @ span)
    h = np.linalg.solve(system, rise - V * span)
    squares = [
        (stay.mass * (stay.step - V * stay.times[:, None] + h[ends[i]] - h[i]) ** 2).sum()
        for i, stay in enumerate(stays.values())
    ]
    return float(V), float(visits @ squares / (visits @ span) / 2)


def _stay(
    detector: Filter, view: int, starts: list[Floats], cells: int, by_mass: bool = True
) -> Stay:
    models = (detector.truth, *detector.observer.hypotheses)
    signals = {s: ends for s, ends in detector.truth.signals.items() if ends[0] == view}
    if not signals:
        raise OutOfReach("one of its stays never ends, so only simulation answers")
    generators = [each.within(view) for each in models]
    # A column for being still there, and one for the rate of each signal.
    readouts = [
        np.column_stack(
            [
                np.ones(len(start)),
                *(each.block(s, *ends).sum(axis=1) for s, ends in signals.items()),
            ]
        )
        for each, start in zip(models, starts, strict=True)
    ]
    shortest = 0.5 / max(-each.diagonal().min() for each in generators)
    courses = [
        _course(*each, shortest, cells) for each in zip(generators, starts, readouts, strict=True)
    ]
    blocks = []
    for block in islice(zip(*courses, strict=True), MOST_OCTAVES):
        blocks.append(block)
        if block[0][1][-1, 0] < math.log(NEGLIGIBLE):
            break
    else:
        raise OutOfReach("one of its stays may never end, so only simulation answers")
    times = np.concatenate([block[0][0] for block in blocks])
    truth, low, high = (np.concatenate([block[i][1] for block in blocks]) for i in range(3))
    with np.errstate(invalid="ignore"):
        ratio = np.nan_to_num(high - low, nan=0.0, posinf=1e3, neginf=-1e3)
    ratio[np.abs(ratio) < 1e-12] = 0
    # The curves are smooth, but what a step leads to is not. For that, cells share out the mass.
    times, ended = np.append(0, times), np.append(0, -np.expm1(truth[:, 0]))
    share = np.maximum.accumulate(ended) + np.linspace(0, 1, len(times))
    edges = np.interp(np.linspace(0, share[-1], 32 * cells + 1), share, times)
    edges = edges if by_mass else times[::2]
    middles = (edges[1:] + edges[:-1]) / 2

    def resampled(first_row: Floats, rows: Floats) -> Floats:
        columns = np.vstack([first_row, rows]).T
        return np.column_stack([np.interp(middles, times, each) for each in columns])

    mass = resampled(starts[0] @ readouts[0][:, 1:], np.exp(truth[:, 1:])) * np.diff(edges)[:, None]
    ratio = resampled(np.append(0, 2 * ratio[0, 1:] - ratio[1, 1:]), ratio)
    leads_to = np.array([ends[1] for ends in signals.values()])
    return Stay(edges, middles, ratio[:, 0], mass / mass.sum(), ratio[:, 1:], leads_to)


def _course(
    generator: Floats, start: Floats, readout: Floats, span: float, cells: int
) -> Iterator[tuple[Floats, Floats]]:
    """Times and the logarithms of start·exp(generator × time)·readout, in ever longer blocks."""
    # Taking out the slowest decay keeps a stay that is far longer than expected within range.
    decay = -np.linalg.eigvals(generator).real.max()
    shifted, now, scale = generator + decay * np.eye(len(start)), 0.0, 0.0
    powers = [linalg.expm(shifted * span / (2 * cells)).clip(0)]
    while True:
        while 2 ** (len(powers) - 1) < 2 * cells:
            powers.append(powers[-1] @ powers[-1])
        # Short steps are taken by the readout and long ones by the start, and a product joins them.
        middle, rows, columns = len(powers) // 2, start[None], (powers[0] @ readout)[None]
        for power in powers[:middle]:
            columns = np.concatenate([columns, power @ columns])
        for power in powers[middle:-1]:
            rows = np.vstack([rows, rows @ power])
        values = (rows @ columns).transpose(1, 0, 2).reshape(2 * cells, -1)
        times = now + span * np.arange(1, 2 * cells + 1) / (2 * cells)
        with np.errstate(divide="ignore"):
            logarithms = np.log(values) + (scale - decay * times)[:, None]
        yield times, logarithms
        total = (start := start @ powers[-1]).sum() or 1.0
        start, scale = start / total, scale + math.log(total)
        now = times[-1]
        if now > 1.5 * span:
            span, powers = 2 * span, powers[1:]

"""The filter with independent stays, by an integral equation over the level.

A stay that begins at the level x either carries the level over a boundary, or ends with a step
and leaves the rest to the next stay. The values at the start of a stay are cubic between the levels
of a grid, and each stay is summed over a fine grid of its length.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy import linalg, sparse

from ...errors import OutOfReach
from ...model.arrays import Floats
from ...model.filter import Filter
from .. import stays
from .estimate import Estimate, refined

# Intervals between the levels, and the fineness of a stay's grid.
GRIDS = ((48, 128), (96, 256), (192, 512), (384, 1024), (768, 2048))
MOST_UNKNOWNS = 4000


def check(detector: Filter) -> None:
    found = stays.entered(detector, 2)
    if len(found) * GRIDS[2][0] > MOST_UNKNOWNS:
        raise OutOfReach(f"it sees over {MOST_UNKNOWNS // GRIDS[2][0]} rates, which is the limit")
    if not any(stay.level.any() for stay in found.values()):
        raise OutOfReach("its level does not move between switches, so only simulation answers")


def solve(detector: Filter, timed: bool = True) -> Estimate:
    check(detector)

    def results() -> Iterator[Floats]:
        for intervals, cells in GRIDS:
            if len(later := stays.entered(detector, cells)) * intervals <= MOST_UNKNOWNS:
                found = _on_grid(later, stays.first(detector, cells), detector.K, intervals)
                found[0] += detector.decided
                yield found

    return refined(results(), detector.side, False, timed)


def _on_grid(
    later: dict[int, stays.Stay],
    first: list[tuple[float, float, stays.Stay]],
    K: float,
    intervals: int,
) -> Floats:
    """Rows of the chance and of E[τ; end], with a column each for +K and −K."""
    # Short stays take tiny steps, which bends the solution sharply near the boundaries.
    levels, views = K * np.sin(np.linspace(-np.pi / 2, np.pi / 2, intervals + 1)), list(later)
    cubics = _cubics(levels)
    weights = [_weights(stay, levels, views, levels, cubics) for stay in later.values()]
    moves, ends = (np.concatenate(each, axis=1) for each in zip(*weights, strict=True))
    factors = linalg.lu_factor(np.eye(moves.shape[1]) - moves[0], check_finite=False)
    chances = linalg.lu_solve(factors, ends[0], check_finite=False)
    times = linalg.lu_solve(factors, ends[1] + moves[1] @ chances, check_finite=False)
    total = np.zeros((2, 2))
    for share, level, stay in first:
        start = np.array([level])
        moves, ends = (each[:, 0] for each in _weights(stay, start, views, levels, cubics))
        total += share * (ends + moves @ chances + [np.zeros(2), moves[0] @ times])
    return total


def _weights(
    stay: stays.Stay, starts: Floats, views: list[int], levels: Floats, cubics: sparse.csr_array
) -> tuple[Floats, Floats]:
    """From each starting level: the weight of each value of the next stay, and of each boundary.

    Each comes twice, the second time multiplied by the length of the stay.
    """
    # A step of 0 from a boundary's own level stays inside.
    edges = np.concatenate([[-np.inf], levels * (1 + 1e-12), [np.inf]]) - starts[:, None]
    # The cell of time in which the level, between switches, first passes +K and −K.
    passes = np.array(
        [
            np.searchsorted(np.maximum.accumulate(way * stay.level), way * edges[:, end])
            for way, end in ((1, -2), (-1, 1))
        ]
    )
    cut = passes.min(axis=0)
    lasting = np.append(np.cumsum(stay.mass.sum(axis=1)[::-1])[::-1], 0)[cut]
    moves, ends = np.zeros((2, len(starts), len(views), len(levels))), np.zeros((2, len(starts), 2))
    ends[:, np.arange(len(starts)), passes.argmin(axis=0)] = lasting, lasting * stay.edges[cut]

    for signal, view in enumerate(map(views.index, stay.leads_to.tolist())):
        step = stay.step[: cut.max(), signal].clip(-3 * levels[-1], 3 * levels[-1])
        mass = stay.mass[: cut.max(), signal]
        terms = (
            np.array([mass, mass * stay.times[: cut.max()]])[:, None] * np.vander(step, 4, True).T
        )
        sums = np.pad(terms.cumsum(axis=-1), ((0, 0), (0, 0), (1, 0)))
        # Of the steps that land between two edges: the mass times each power of the step.
        moments = np.zeros((2, 4, len(starts), len(levels) + 1))
        for begin, end, way in _monotone_runs(step):
            cells = begin + np.searchsorted(way * step[begin:end], way * edges)
            moments += way * np.diff(sums[..., np.minimum(cells, cut[:, None])], axis=-1)
        ends += moments[:, 0][..., [-1, 0]]
        # The same for the distance into each interval, by the binomial theorem.
        inner, shift = moments[..., 1:-1], starts[:, None] - levels[:-1]
        for lowest in range(3):
            for power in range(3, lowest, -1):
                inner[:, power] += shift * inner[:, power - 1]
        flat = inner.transpose(0, 2, 1, 3).reshape(2 * len(starts), -1)
        moves[:, :, view] += (flat @ cubics).reshape(2, len(starts), -1)
    return moves.reshape(2, len(starts), -1), ends


def _monotone_runs(values: Floats) -> Iterator[tuple[int, int, int]]:
    """Where each begins and ends, and 1 if it rises. Changes at the level of rounding are none."""
    changes = np.sign(np.diff(values.round(11)))
    moving = np.flatnonzero(changes)
    turns = moving[1:][np.diff(changes[moving]) != 0] + 1
    for begin, end in pairwise([0, *turns.tolist(), len(values)]):
        yield begin, end, 1 if end == begin or values[end - 1] >= values[begin] else -1


def _cubics(levels: Floats) -> sparse.csr_array:
    """From values at the levels, to each power's coefficient in each interval."""
    count, widths = len(levels) - 1, np.diff(levels)[:, None, None]
    interval, powers = np.arange(count), np.arange(4)
    nodes = (interval - 1).clip(0, count - 3)[:, None] + powers
    inverse = np.linalg.inv(((levels[nodes] - levels[:-1, None])[..., None] / widths) ** powers)
    cells = np.broadcast_arrays(powers[:, None] * count + interval[:, None, None], nodes[:, None])
    values = inverse / widths ** powers[:, None]
    return sparse.csr_array((values.ravel(), (cells[0].ravel(), cells[1].ravel())))

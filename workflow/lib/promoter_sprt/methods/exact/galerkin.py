"""The SPRT with jumps of any size and sign, by the discontinuous Galerkin method.

From the level x in state i, the chance u of ending at a given boundary obeys

    slopeᵢ·uᵢ′(x) + Σ rate·(u_target(x + jump) − uᵢ(x)) = 0,

with u = 1 or 0 beyond the boundaries. E[τ; that end] obeys the same with −u on the right. Each is
a cubic in each cell of a mesh, which takes its value at one edge from where its slope leads.
Levels are in units of K.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import splu

from ...errors import OutOfReach
from ...model.arrays import Floats
from ...model.process import Detector
from . import two_sided
from .estimate import Estimate, refined

TERMS = 4  # Legendre polynomials in each cell
SPLITS = (1, 2, 3, 5, 8, 13, 21)  # of each cell of the first mesh
MOST_STATES = 400
MOST_JUMPS = 100_000
MOST_UNKNOWNS = 200_000
_NODES, _WEIGHTS = legendre.leggauss(TERMS)
_NORMS = 2 * np.arange(TERMS) + 1.0
_AT_LEFT = (-1.0) ** np.arange(TERMS)


def check(detector: Detector) -> None:
    process = detector.process
    if process.size > MOST_STATES:
        raise OutOfReach(
            f"it has {process.size:,} states. The limit is {two_sided.MOST_STATES:,} if its jumps "
            f"are multiples of one step, {two_sided.MOST_PIECES:,} of which span the boundaries, "
            f"and {MOST_STATES} otherwise"
        )
    still = process.using(process.slope[process.source] == 0)
    links = sparse.csr_array((still.rate, (still.source, still.target)), shape=(still.size,) * 2)
    group = csgraph.connected_components(links, connection="strong")[1]
    if still.jump[group[still.source] == group[still.target]].any():
        # Its hit rate is then a staircase, on which finer meshes can agree and yet be wrong.
        raise OutOfReach("its level can jump again and again with no drift in between")
    if process.jump.any() and np.abs(process.jump).max() * MOST_JUMPS < detector.K:
        raise OutOfReach(f"K is over {MOST_JUMPS:,} times its largest jump, which is the limit")


def solve(detector: Detector, timed: bool = True) -> Estimate:
    check(detector)
    process = detector.process

    def results() -> Iterator[Floats]:
        coarse = _mesh(detector)
        for split in SPLITS:
            cells = split * (len(coarse) - 1)
            if split > SPLITS[2] and cells * TERMS * process.size > MOST_UNKNOWNS:
                return
            edges = np.interp(np.arange(cells + 1) / split, np.arange(len(coarse)), coarse)
            yield _on_mesh(detector, edges)

    return refined(results(), detector.side, timed and process.can_stall(), timed)


def _mesh(detector: Detector) -> Floats:
    """With edges at common starts, where common jumps first reach a boundary, and near to both."""
    process, K, chances = detector.process, detector.K, detector.undecided
    starts = detector.first_levels[np.argsort(-chances)[: min(4, np.count_nonzero(chances))]] / K
    traffic = process.occupancy(process.start)[process.source] * process.rate
    sizes, kind = np.unique(process.jump / K, return_inverse=True)
    weight = np.bincount(kind, traffic, len(sizes)) * sizes**2
    common = sizes[np.argsort(-weight)[:4]]
    common = common[common != 0]
    twice = np.add.outer(common[:2], common[:2]).ravel()
    kinks = np.subtract.outer([-1, 1], np.append(common, twice)).ravel()
    drifting = (process.slope != 0) & (process.exit_rate > 0)
    runs = np.abs(process.slope[drifting]) / process.exit_rate[drifting] / K
    finest = np.clip(np.abs([*common, *runs]).min(initial=1), 3e-4, 0.1)
    layer = 1 - 0.1 / 3.0 ** np.arange(int(np.log(0.1 / finest) / np.log(3)) + 1)
    edges = np.concatenate([np.linspace(-1, 1, 9), starts, kinks[np.abs(kinks) < 1], layer, -layer])
    return np.unique(edges.round(12))


def _on_mesh(detector: Detector, edges: Floats) -> Floats:
    """Rows of the chance and of E[τ; end], with a column each for +K and −K."""
    process, K = detector.process, detector.K
    size, alive = process.size, process.can_move()
    operators = [
        (*_drift(edges, way), sparse.diags_array(np.maximum(way * process.slope, 0) / K))
        for way in (1, -1)
    ]
    for jump in np.union1d(process.jump, [0.0]):
        chosen = process.jump == jump
        ends = process.source[chosen], process.target[chosen]
        rates = sparse.csr_array((process.rate[chosen], ends), shape=(size, size))
        if jump == 0:
            rates = rates - sparse.diags_array(process.exit_rate)
        operators.append((*_shift(edges, jump / K), rates))

    # Each equation is divided by its state's pace. A state that never moves has u = 0.
    pace = (process.exit_rate + np.abs(process.slope) / K)[alive]
    rows = sparse.diags_array(1 / pace) @ sparse.eye_array(size, format="csr")[alive]
    system = sum(
        sparse.kron(level, (rows @ states).tocsc()[:, alive], "csc")
        for level, _, states in operators
    )
    gains = sum(
        np.kron(gain, (rows @ states.sum(axis=1))[:, None]) for _, gain, states in operators
    )
    factors = splu(-system, "MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    chances = factors.solve(gains)
    times = factors.solve(chances / np.resize(pace, len(chances))[:, None])

    results = _readout(detector, edges)[..., alive].ravel() @ np.array([chances, times])
    results[0] += detector.decided
    return results


def _readout(detector: Detector, edges: Floats) -> Floats:
    """The weight that each cell, polynomial and state has in the mean over the starts."""
    process = detector.process
    x = (detector.first_levels / detector.K).clip(-1, 1).round(12)
    readout = np.zeros((len(edges) - 1, TERMS, process.size))
    # The value at an edge is that on the side to which the slope leads.
    above = (1 + np.sign(process.slope)) / 2
    for share, after in (
        (above, np.searchsorted(edges, x, "right")),
        (1 - above, np.searchsorted(edges, x, "left")),
    ):
        cell = (after - 1).clip(0, len(edges) - 2)
        terms = legendre.legvander(2 * (x - edges[cell]) / np.diff(edges)[cell] - 1, TERMS - 1)
        readout[cell, :, np.arange(process.size)] += (share * detector.undecided)[:, None] * terms
    return readout


def _drift(edges: Floats, way: int) -> tuple[sparse.csr_array, Floats]:
    """way × d/dx, and what it gains from the boundary that lies that way."""
    cells, k = len(edges) - 1, np.arange(TERMS)
    ahead, behind = (np.ones(TERMS), _AT_LEFT)[::way]
    inner = 2.0 * (k[:, None] < k) * ((k[:, None] + k) % 2)  # ∫ Pₖ·P′ₗ
    matrix = sparse.kron(sparse.eye_array(cells), way * inner - np.outer(ahead, ahead))
    matrix += sparse.kron(sparse.eye_array(cells, k=way), np.outer(ahead, behind))
    gain = np.zeros((cells, TERMS, 2))
    gain[-1 if way > 0 else 0, :, int(way < 0)] = ahead
    scale = np.outer(1 / np.diff(edges), _NORMS).ravel()
    return sparse.csr_array(sparse.diags_array(scale) @ matrix), scale[:, None] * gain.reshape(
        -1, 2
    )


def _shift(edges: Floats, jump: float) -> tuple[sparse.csr_array, Floats]:
    """u(x + jump) projected on the cells, and what it gains from beyond each boundary."""
    cells, widths = len(edges) - 1, np.diff(edges)
    gain = np.zeros((cells, TERMS, 2))
    if jump == 0:
        return sparse.eye_array(cells * TERMS, format="csr"), gain.reshape(-1, 2)
    # Between these cuts, both x and x + jump stay within one cell.
    cuts = np.union1d(edges, (edges - jump).clip(-1, 1))
    middle, half = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts) / 2
    x = middle[:, None] + half[:, None] * _NODES
    here, there = (np.searchsorted(edges, middle + each) - 1 for each in (0, jump))
    here, inside = here.clip(0, cells - 1), (there >= 0) & (there < cells)

    def basis(at: Floats, cell: np.ndarray) -> Floats:
        return legendre.legvander(2 * (at - edges[cell, None]) / widths[cell, None] - 1, TERMS - 1)

    tests = basis(x, here) * _NORMS * (half / widths[here])[:, None, None] * _WEIGHTS[:, None]
    np.add.at(gain[..., int(jump < 0)], here[~inside], tests[~inside].sum(axis=1))
    blocks = tests[inside].mT @ basis(x[inside] + jump, there[inside])
    starts = np.searchsorted(here[inside], np.arange(cells + 1))
    matrix = sparse.bsr_array((blocks, there[inside], starts), shape=(cells * TERMS,) * 2)
    return matrix.tocsr(), gain.reshape(-1, 2)

"""An observer laid out for the filter's kernel.

Over a stay of length t, a belief is multiplied by exp(A·t). The kernel takes t apart into digits,
each of which has a table of such matrices, and a short series covers the rest. All entries are
positive and no eigenvectors are needed, so stiff rates and repeated eigenvalues do no harm.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints
from ...model.chain import reachable
from ...model.filter import Observer

TABLE_ENTRIES = 2**17  # in the matrices of one digit of one view, unless a single one is larger
MEAN_STAYS = 16  # that the digits cover; a longer stay is taken in several spans
SERIES_ERROR = 1e-9

VIEW = np.dtype(
    [(name, "u8") for name in ("size", "first", "matrices", "bits", "digits", "terms")]
    + [(name, "u8") for name in ("cells", "last_cell", "nodes", "last_node", "probes")]
    + [("tick", "f8"), ("span", "f8")]
)
SIGNAL = np.dtype([("cells", "u8"), ("last_cell", "u8"), ("enters", "u8")])
CELL = np.dtype([("row", "u4"), ("column", "u4"), ("low", "f8"), ("high", "f8")])


class FilterTables(NamedTuple):
    """A view or a signal holds its places in the flat arrays. Each value has both hypotheses."""

    views: np.ndarray
    signals: np.ndarray
    cells: np.ndarray  # of the sparse matrices: each view's generator and each signal's rates
    firsts: Floats  # by view: both beliefs at the start
    matrices: Floats  # by view, digit, its value and hypothesis: exp(A·t), transposed
    nodes: Floats  # by view: the times into a stay at which the level is looked at
    # By view, node and state: both chances to last so long, their rates of fall, and the least and
    # the most that the ratio of those chances has been by then.
    probes: Floats


@lru_cache(maxsize=1)
def lay_out(observer: Observer) -> FilterTables:
    low, high = observer.hypotheses
    views = np.zeros(low.view.max() + 1, VIEW)
    signals = np.zeros(max(low.signals, default=0) + 1, SIGNAL)
    parts: dict[str, list[np.ndarray]] = {name: [] for name in FilterTables._fields[2:]}
    lengths = dict.fromkeys(parts, 0)

    def store(name: str, values: np.ndarray) -> tuple[int, int]:
        parts[name].append(values.ravel())
        lengths[name] += values.size
        return lengths[name] - values.size, lengths[name]

    for i in range(len(views)):
        A, view = np.array([low.within(i), high.within(i)]), views[i]
        size, fastest = A.shape[1], -A.diagonal(axis1=1, axis2=2).min()
        view["size"], view["first"] = (
            size,
            store("firsts", np.array([low.first(i), high.first(i)]))[0],
        )
        view["cells"], view["last_cell"] = store("cells", _cells(A))
        view["span"] = span = MEAN_STAYS * _longest_stay(A)
        bits, digits, view["terms"] = _digits(size, span * fastest)
        view["bits"], view["digits"], view["tick"] = bits, digits, span / 2.0 ** (bits * digits)
        tables = _tables(A * view["tick"], bits, digits)
        view["matrices"] = store("matrices", tables.mT)[0]
        ticks = _nodes(size, bits * digits, fastest * view["tick"])
        view["nodes"], view["last_node"] = store("nodes", ticks * view["tick"])
        view["probes"] = store("probes", _probes(A, tables, ticks, bits))[0]
    for i, ends in low.signals.items():
        rates = np.array([each.block(i, *ends) for each in (low, high)])
        signals[i] = (*store("cells", _cells(rates)), ends[1])
    return FilterTables(views, signals, *map(np.concatenate, parts.values()))


def _cells(matrices: Floats) -> np.ndarray:
    rows, columns = np.nonzero(matrices.any(axis=0))
    cells = np.zeros(len(rows), CELL)
    cells["row"], cells["column"], (cells["low"], cells["high"]) = (
        rows,
        columns,
        matrices[:, rows, columns],
    )
    return cells


def _longest_stay(A: Floats) -> float:
    """The mean time, from the worst state, until a stay ends or no longer can."""
    leaving = -A[0].sum(axis=1) > -1e-14 * A[0].diagonal()
    rows, columns = np.nonzero(A[0] > 0)
    if not (can_end := reachable(columns, rows, leaving) if leaving.any() else leaving).any():
        return 1 / (-A.diagonal(axis1=1, axis2=2).min() or 1.0)
    inner = A[:, can_end][:, :, can_end]
    return float(np.linalg.solve(-inner, np.ones((inner.shape[1], 1))).max())


def _digits(size: int, events: float) -> tuple[int, int, int]:
    """The cheapest bits in a digit, digits and terms of the series, for a span of these events."""
    widest = int(np.clip(math.log2(TABLE_ENTRIES / (2 * size**2)), 2, 10))
    choices = []
    for digits in range(1, 60 // widest + 1):
        rest = 2 * events / 2.0 ** (widest * digits)
        terms = next(
            (k for k in range(1, 18) if rest ** (k + 1) < SERIES_ERROR * math.factorial(k + 1)),
            10**9,
        )
        choices.append((digits * size * (size / 4 + 2) + terms * (4 * size + 2), digits, terms))
    return widest, *min(choices)[1:]


def _tables(step: Floats, bits: int, digits: int) -> Floats:
    """exp(step × value × 2^(bits × digit)) for each digit, value and hypothesis."""
    size, pace = step.shape[1], -step.diagonal(axis1=1, axis2=2).min()
    # The series of exp(step + pace) has no negative term.
    term = total = step + pace * np.eye(size)
    for k in range(2, 30):
        total = total + (term := term @ (step + pace * np.eye(size)) / k)
    unit = (total + np.eye(size)) * math.exp(-pace)
    tables = np.empty((digits, 2**bits, 2, size, size))
    for table in tables:
        table[0] = np.eye(size)
        for bit in range(bits):
            table[2**bit : 2 ** (bit + 1)] = table[: 2**bit] @ unit
            unit = unit @ unit
            unit[unit < 1e-290] = 0  # a processor is slow on numbers that are smaller still
    tables[tables < 1e-290] = 0
    return tables


def _nodes(size: int, bits: int, pace: float) -> Ints:
    """In ticks. A sum of n exponentials is smooth over a share 1/√n of its time."""
    first, last = max(1.0, 0.25 / (pace or 1.0)), 2.0**bits - 1
    count = math.log(max(last / first, 2)) / math.log1p(min(0.4, 1 / math.sqrt(size)))
    return np.unique([0, *np.geomspace(min(first, last), last, int(count) + 2).astype(np.int64)])


def _probes(A: Floats, tables: Floats, ticks: Ints, bits: int) -> Floats:
    found = np.empty((len(ticks), A.shape[1], 2, 2))
    for node, tick in enumerate(ticks.tolist()):
        vectors = np.stack([np.ones(A.shape[:2]), -A.sum(axis=2)], axis=-1)
        for digit, table in enumerate(tables):
            vectors = table[(tick >> bits * digit) % 2**bits] @ vectors
        found[node] = vectors.transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        level = np.log(found[:, :, 0, 1] / found[:, :, 0, 0])
        # Between two nodes the level goes no further out than half its changes nearby.
        change = np.pad(np.abs(np.diff(level, axis=0)), ((1, 1), (0, 0)))
        slack = np.maximum(change[1:], change[:-1]) / 2
        limits = np.minimum.accumulate(level - slack), np.maximum.accumulate(level + slack)
        return np.concatenate([found.reshape(*level.shape, 4), np.exp(np.stack(limits, -1))], -1)

"""Detectors and reference values that several tests share."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest

from promoter_sprt import graph_promoter, xy_promoter
from promoter_sprt.matching import analytic
from promoter_sprt.methods.ssa import run
from promoter_sprt.model.setup import Setup

G_PLUS, G_MINUS, L0, L1, LIMIT = 0.0055, 0.0248, 5.32, 5.88, 0.0222
J = math.log(L1 / L0)
TARGET = (L1 - L0) / J
PAPER = {
    "promoter1": xy_promoter(1, b=G_MINUS * np.arange(1, 6)),
    "promoter2": xy_promoter(1, b=1.4 * G_MINUS * np.arange(1, 6)),
    "promoter3": xy_promoter(2, a=LIMIT * np.arange(4, 0, -1)),
}
# A normal deviate is this far out less than once in a million draws.
Z_LIMIT = 5


def reference(method):
    """Values for the paper's promoters that were computed apart from this code, to 7 digits."""
    with (Path(__file__).parent / "data" / "paper.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["method"] == method]
    text = ("promoter", "detector", "method")
    return [{k: v if k in text else float(v or "nan") for k, v in row.items()} for row in rows]


def row_id(row):
    return f"{row['promoter']}-{row['detector']}-{row['L']}"


def matched_T(promoter, K):
    return analytic.deadline(analytic.at_target(Setup(promoter)), K)


def paper_detector(kind="promoter", L=5.6, K=0.88, name="promoter1", **keys):
    promoter = PAPER[name]
    return Setup.of(promoter, keys).detector(kind, L, K, matched_T(promoter, K))


def detector_of(row):
    return paper_detector(row["detector"], row["L"], row["K"], row["promoter"])


def telegraph(on, off, rate, leak=0.0):
    return graph_promoter([("off", "on", on), ("on", "off", off)], {"on": rate, "off": leak})


def random_promoter(seed, speed=1.0, size=None):
    """A one-way ring with shortcuts, some of them bindings, and several transcription rates."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(2, 9))
    links = [(i, (i + 1) % size) for i in range(size)]
    links += [tuple(rng.choice(size, 2, replace=False)) for _ in range(size)]
    orders = [1, *rng.integers(0, 2, len(links) - 1)]
    transitions = [
        (int(i), int(j), speed * 0.1 * math.exp(rng.normal()) / TARGET**order, int(order))
        for (i, j), order in zip(links, orders, strict=True)
    ]
    active = [size - 1, *np.flatnonzero(rng.random(size) < 0.4)]
    return graph_promoter(transitions, {int(i): speed * rng.uniform(0.002, 0.02) for i in active})


def simulate(detector, trajectories=100_000, seed=1):
    return run.tally(detector, run.stream(seed, detector, 0.0), range(trajectories)).answer()


def assert_exact(answer, hit_rate, decision_time):
    """To the tolerances that the exact method promises."""
    assert answer.hit_rate == pytest.approx(hit_rate, abs=1e-6)
    assert answer.decision_time == pytest.approx(decision_time, rel=1e-5)


def assert_within_chance(simulated, hit_rate, decision_time):
    n = simulated.trajectories
    # The second term covers few hits, where the count is not normal.
    reach = Z_LIMIT * math.sqrt(hit_rate * (1 - hit_rate) / n) + 3 / n
    assert simulated.hit_rate == pytest.approx(hit_rate, abs=reach)
    if simulated.hit_rate * n > 200:
        reach = Z_LIMIT * simulated.decision_time_se
        assert simulated.decision_time == pytest.approx(decision_time, abs=reach, rel=1e-9)


def gap_by_brute_force(experiment, low, high):
    table = experiment.table(np.linspace(low, high, 241), methods="exact")
    hit_rates = table.pivot(index="L", columns="detector", values="hit_rate")
    assert hit_rates.sprt.min() < 0.001 < 0.999 < hit_rates.sprt.max()
    return (hit_rates.promoter - hit_rates.sprt)[hit_rates.sprt.between(0.001, 0.999)].abs().max()


def assert_agree(simulated, found):
    """A simulated answer against an exact one, in all three results."""
    assert_within_chance(simulated, found.hit_rate, found.decision_time)
    # The second term covers rare misses or hits, of which the sample may hold none.
    reach = Z_LIMIT * simulated.stopping_time_se + 3 * found.stopping_time / simulated.trajectories
    assert simulated.stopping_time == pytest.approx(found.stopping_time, abs=reach)

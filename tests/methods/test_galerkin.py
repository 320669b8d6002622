"""The exact SPRT with jumps of any size and sign."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from cases import assert_agree, paper_detector, random_promoter, simulate
from promoter_sprt import Sprt, graph_promoter, match
from promoter_sprt.methods import exact
from promoter_sprt.methods.exact import galerkin, two_sided
from promoter_sprt.model.setup import Setup
from published import KNIRPS, REFRACTORY, assert_decides_as_stated


@pytest.mark.parametrize(("name", "promoter"), [("knirps", KNIRPS), ("refractory", REFRACTORY)])
def test_reference_values(name, promoter):
    assert_decides_as_stated(name, match(promoter, error=0.1))


@pytest.mark.parametrize(
    "detector",
    [
        *(paper_detector("sprt", L, K) for L, K in [(3, 0.04), (8, 0.2), (4, 0.88), (5.6, 30)]),
        paper_detector("sprt", fluctuation={"volume": 0.3, "residence_time": 10}),
        *(replace(Setup(random_promoter(i)).detector("sprt", 6, 1, 1), side=-1) for i in range(3)),
    ],
)
def test_its_error_estimate_covers_its_distance_from_the_other_solver(detector):
    found, known = galerkin.solve(detector), two_sided.solve(detector)
    assert found.shortfall <= 1
    assert abs(found.hit_rate - known.hit_rate) <= found.hit_rate_error + 1e-10
    assert abs(found.decision_time / known.decision_time - 1) <= found.time_error + 1e-8
    assert abs(found.stopping_time / known.stopping_time - 1) <= found.stopping_error + 1e-8


@pytest.mark.parametrize("seed", range(8))
def test_random_laws_against_simulation(seed):
    rng = np.random.default_rng(seed)
    arrows = [
        (t["from"], t["to"], f"{10 ** rng.uniform(-1.5, 1.5)} / (1 + (L / 5)^{rng.normal(0, 2)})")
        for t in random_promoter(seed).rates["transitions"]
    ]
    promoter = graph_promoter(arrows, {0: 1}, sprt=Sprt(L0=4, L1=7))
    detector = Setup(promoter, detects=("high", "low")[seed % 2]).detector("sprt", 5.5, 1.2, 1)
    assert_agree(simulate(detector), exact.solve(detector))


def test_a_level_that_only_jumps_is_left_to_simulation(caplog):
    """Counting its paths gives the truth."""
    arrows = [("a", "b", "L / (5 + L)"), ("a", "c", "5 / (5 + L)"), ("b", "a", 1), ("c", "a", 1)]
    promoter = graph_promoter(arrows, {"b": 1}, sprt=Sprt(L0=4, L1=7))
    up, down, p = math.log(7 / 12 / (4 / 9)), math.log(9 / 12), 5.5 / 10.5
    ups, truth = {0: 1.0}, 0.0
    for step in range(1, 500):
        before, ups = ups, defaultdict(float)
        for count, chance in before.items():
            for more, weight in ((count + 1, chance * p), (count, chance * (1 - p))):
                level = more * up + (step - more) * down
                truth += weight * (level >= 0.7)
                if abs(level) < 0.7:
                    ups[more] += weight
    table = match(promoter, 0.7).table(5.5).query("detector == 'sprt'").set_index("method")
    assert list(table.index) == ["wiener", "ssa"]
    assert table.hit_rate.ssa == pytest.approx(truth, abs=5 * table.hit_rate_se.ssa)
    assert "no drift" in caplog.text

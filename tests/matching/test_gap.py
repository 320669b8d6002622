import pytest

from cases import PAPER, gap_by_brute_force
from promoter_sprt import match


@pytest.mark.parametrize(
    ("name", "slope_K", "best_K", "gap"),
    [
        ("promoter1", 0.9476, 0.88, 0.014),
        ("promoter2", 1.2314, 1.16, 0.013),
        ("promoter3", 0.7529, 0.70, 0.017),
    ],
)
def test_the_papers_boundaries(name, slope_K, best_K, gap):
    by_slope, best, on_grid = (match(PAPER[name], K) for K in ("slope", "best", best_K))
    assert (by_slope.K, by_slope.slope_ratio) == pytest.approx((slope_K, 1), abs=5e-5)
    # The reference gaps have two digits; the first, 0.01452, stands there as 0.014.
    assert (best.K, on_grid.gap) == (pytest.approx(best_K, abs=0.01), pytest.approx(gap, abs=1e-3))
    assert best.gap <= on_grid.gap


def test_the_gap_is_the_largest_difference():
    experiment = match(PAPER["promoter1"], 0.6)
    assert experiment.gap == pytest.approx(gap_by_brute_force(experiment, 1, 16), abs=2e-4)


def test_the_best_deadline_beats_its_neighbours():
    best = match(PAPER["promoter1"], 0.88, "best", molecules=20)
    for factor in (0.98, 1.02):
        assert best.gap < match(PAPER["promoter1"], 0.88, best.T * factor, molecules=20).gap

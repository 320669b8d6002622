import math

import numpy as np
import pytest
from scipy import integrate, special

from cases import (
    G_MINUS,
    G_PLUS,
    L0,
    L1,
    PAPER,
    TARGET,
    J,
    detector_of,
    paper_detector,
    reference,
    row_id,
    telegraph,
)
from promoter_sprt import xy_promoter
from promoter_sprt.methods import wiener
from promoter_sprt.model.setup import Setup


@pytest.mark.parametrize("row", reference("wiener"), ids=row_id)
def test_reference_values(row):
    answer = wiener.solve(detector_of(row))
    for name in ("drift", "diffusivity", "hit_rate", "decision_time"):
        # Seven digits are within half a unit of the seventh.
        assert getattr(answer, name) == pytest.approx(row[name], rel=5.1e-7, abs=0), name


@pytest.mark.parametrize(("m", "n", "L"), [(1, 5, 3.0), (2, 4, 5.6), (5, 1, 20.0), (7, 9, 6.0)])
def test_closed_forms(m, n, L):
    setup = Setup(xy_promoter(m, b=np.linspace(0.01, 0.2, n)))
    on, fall = G_PLUS * L, G_PLUS * (L1 - L0)
    bound = on / (on + G_MINUS)
    bracket = fall**2 + J**2 * (G_MINUS**2 + on**2) / 2 + fall * J * (G_MINUS - on)
    V = m * (1 - bound) * (on * J - fall)
    D = m * G_MINUS * on / (G_MINUS + on) ** 3 * bracket
    assert wiener.drift_and_diffusivity(setup.process("sprt", L)) == pytest.approx((V, D), rel=1e-9)
    y_full = (L / TARGET) ** n / sum((L / TARGET) ** k for k in range(n + 1))
    drift = wiener.drift_and_diffusivity(setup.process("promoter", L))[0]
    assert drift == pytest.approx(m * G_MINUS * J * bound * y_full, rel=1e-9)


def test_diffusivity_of_a_telegraph():
    process = Setup(telegraph(1, 2, 3)).process("promoter", 1.0)
    assert wiener.drift_and_diffusivity(process) == pytest.approx((1, 3**2 * 1 * 2 / 3**3))


def test_smooth_where_the_formulas_read_zero_over_zero():
    at_target = wiener.solve(paper_detector("sprt", TARGET))
    assert at_target.hit_rate == pytest.approx(0.5, abs=1e-12)
    assert at_target.decision_time == pytest.approx(0.88**2 / (2 * at_target.diffusivity))
    for step in (-1e-7, -1e-13, 1e-13, 1e-10, 1e-7):
        near = wiener.solve(paper_detector("sprt", TARGET * (1 + step)))
        assert near.decision_time == pytest.approx(at_target.decision_time, rel=abs(step) + 1e-12)


@pytest.mark.parametrize("kind", ["sprt", "promoter"])
def test_finite_and_ordered_far_into_both_tails(kind):
    answers = [wiener.solve(paper_detector(kind, L)) for L in np.geomspace(1e-3, 1e5, 120)]
    hit_rates = np.array([a.hit_rate for a in answers])
    assert (hit_rates[0], hit_rates[-1]) == pytest.approx((0, 1), abs=1e-6)
    assert all(0 < a.decision_time < math.inf for a in answers)
    if kind == "promoter":
        assert (np.diff([a.decision_time for a in answers]) <= 1e-9).all()


@pytest.mark.parametrize("V", [0.3, 1.0, 5.0])
def test_decision_time_is_the_mean_of_the_distribution(V):
    def hit_by(t):
        return special.ndtr((V * t - 1) / math.sqrt(2 * 0.05 * t))

    expected = 1 - integrate.quad(hit_by, 0, 1, epsabs=1e-13)[0] / hit_by(1)
    assert wiener.by_deadline(V, 0.05, 1, 1) == pytest.approx((hit_by(1), expected), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "key", "printed", "limited"),
    [
        ("promoter1", "a_per_site", [0.0009, 0.0022, 0.0044, 0.0089, 0.0222], True),
        ("promoter2", "a_per_site", [0.0012, 0.0031, 0.0062, 0.0124, 0.0310], False),
        ("promoter3", "b_per_site", [0.4969, 0.1863, 0.0828, 0.0311], True),
    ],
)
def test_the_rates_that_the_supplement_prints(name, key, printed, limited):
    assert np.round(PAPER[name].rates[key], 4).tolist() == printed
    assert PAPER[name].rates["diffusion_limited"] is limited

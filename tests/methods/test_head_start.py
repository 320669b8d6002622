"""An SPRT whose level starts away from 0."""

import math
from dataclasses import replace

import numpy as np
import pytest

from cases import assert_agree, random_promoter, simulate
from promoter_sprt import Sprt, graph_promoter
from promoter_sprt.methods import exact
from promoter_sprt.methods.exact import galerkin, two_sided
from promoter_sprt.methods.ssa import stride_tables
from promoter_sprt.model.setup import Setup

# Inside, near a boundary, on one, and beyond the other.
LEVELS = np.array([0.31, -0.52, 0.97, 1.0, -1.4, -0.03])


def ladder(side=1):
    test = Setup(random_promoter(3, size=6)).detector("sprt", 5.6, 1.0, math.inf)
    return replace(test, side=side, head_start=LEVELS)


@pytest.mark.parametrize("route", ["elimination", "iteration", "implicit"])
def test_the_ladder_agrees_with_galerkin(route, monkeypatch):
    costs = (1, 0) if route == "elimination" else (0, 1e99)
    monkeypatch.setattr(two_sided, "_costs", lambda *_: costs)
    if route == "implicit":
        monkeypatch.setattr(two_sided, "STIFF_CLOCK", 0)
    test = replace(ladder(), K=0.25, head_start=LEVELS / 4)
    found, other = two_sided.solve(test), galerkin.solve(test)
    assert found.hit_rate == pytest.approx(other.hit_rate, abs=1e-4)
    assert found.stopping_time == pytest.approx(other.stopping_time, rel=1e-3)


@pytest.mark.parametrize(("side", "strides"), [(1, True), (-1, True), (1, False), (-1, False)])
def test_the_kernels_agree_with_the_ladder(side, strides, monkeypatch):
    test = replace(ladder(side), K=1.5, head_start=1.5 * LEVELS)
    assert stride_tables.lay_out(test)
    if not strides:
        monkeypatch.setattr(stride_tables, "lay_out", lambda _: None)
    assert_agree(simulate(test, 40_000), exact.solve(test))


@pytest.mark.parametrize("levels", [(0.4, -0.7), (-0.2, 1.3)])
def test_the_filters_kernel_agrees_with_renewal(levels):
    arrows = [(0, 1, "L"), (1, 0, 1), (1, 2, "L"), (2, 1, 2)]
    gene = graph_promoter(arrows, {2: 10}, sprt=Sprt(L0=1, L1=3))
    test = Setup(gene, observe="activity", detects="low").detector("sprt", 2.0, 1.0, math.inf)
    test = replace(test, head_start=np.array(levels)[test.truth.view])
    assert_agree(simulate(test, 40_000), exact.solve(test))


def test_a_start_beyond_the_boundaries_takes_no_time():
    test = replace(ladder(), head_start=np.array([1, 1, 2, -1, -3, -1.0]))
    found = exact.solve(test)
    assert found.hit_rate == pytest.approx(test.process.start[:3].sum())
    assert found.stopping_time == simulate(test, 100).stopping_time == 0

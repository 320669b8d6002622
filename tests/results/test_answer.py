import math

import pytest

from promoter_sprt import Sprt, graph_promoter, match
from promoter_sprt.results.answer import in_words

UNITS = {"time": "min", "concentration": "nM"}


@pytest.fixture(scope="module")
def row():
    arrows = [("free", "bound", "L^4 / (20^4 + L^4)"), ("bound", "free", 0.25)]
    gene = graph_promoter(arrows, {"bound": 1}, sprt=Sprt(L0=10, L1=30))
    return {**match(gene, error=0.2).summary(), "experiment": "gene"}


def printed(row):
    return "\n".join(in_words(row, (10, 30), UNITS, "which sees every transition"))


def test_the_ratio_is_against_the_tuned_sprt(row):
    # Both wait for the first binding, so they are the same test.
    assert row["tuned_time"] == pytest.approx(row["promoter_time"], rel=1e-3)
    assert row["promoter_time"] < row["sprt_time"] / 2
    ratio, text = row["promoter_time"] / row["tuned_time"], printed(row)
    assert f"{ratio:#.4g} times as long as the tuned SPRT" in text
    assert "SPRT (K = 1.386)" in text
    assert "Tuned SPRT" in text
    assert "That test" not in text


def test_a_promoter_that_is_sooner_than_walds_sprt_gets_a_reason(row):
    text = printed(row | {name: math.nan for name in row if name.startswith("tuned")})
    assert "times as long as Wald's SPRT" in text
    assert "leaves out evidence" in text
    assert "Tuned" not in text


@pytest.mark.parametrize(("time", "said"), [(0.0, "needs no time"), (math.nan, "unknown")])
def test_there_is_no_ratio_without_a_time(row, time, said):
    text = printed(row | {"tuned_time": time})
    assert said in text
    assert "times as long" not in text


def test_rounding_noise_is_not_printed_as_an_error(row):
    text = printed(row | {"sprt_miss": 1.1e-16})
    assert "below 1e-6" in text
    assert "e-16" not in text

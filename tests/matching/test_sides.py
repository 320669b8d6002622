"""The side that makes less mRNA can be the better one for a hit, and the user is told."""

import math

import pytest

from promoter_sprt import StudyError, graph_promoter, match
from promoter_sprt.errors import Unmet

AB = ["a", "b"]
# Under `a` the bursts are rare and large, and the mean is a little lower.
BURSTY = graph_promoter(
    [("off", "on", "opens"), ("on", "off", "closes")],
    {"on": 50},
    parameters={"opens": {"a": 0.1, "b": 6}, "closes": {"a": 1, "b": 50}},
    conditions=AB,
)
# Under `a` the gene opens far sooner, and then makes a little less.
EARLY = graph_promoter(
    [("off", "on", "opens"), ("on", "off", 0.001)],
    {"on": "made"},
    parameters={"opens": {"a": 5, "b": 0.02}, "made": {"a": 10, "b": 12}},
    conditions=AB,
)
DECAYING = {"molecules": "actual", "half_life": 0.5}


def test_a_refusal_names_the_side_that_meets_the_error(caplog):
    T = match(BURSTY, error=0.1, detects="low", **DECAYING).T
    assert not caplog.messages
    with pytest.raises(StudyError, match=rf"0\.144.*`detects: low`.* is met by T = {T:.4g}\.$"):
        match(BURSTY, error=0.1, **DECAYING)


def test_a_refusal_names_the_side_that_errs_less():
    least = match(BURSTY, error="best", T=50, detects="low", **DECAYING).error
    with pytest.raises(StudyError, match=rf"than a guess\. .*`detects: low`.* low as {least:.3g}"):
        match(BURSTY, error="best", T=50, **DECAYING)


def test_two_refusals_agree_on_the_better_side():
    with pytest.raises(Unmet) as low:
        match(BURSTY, error=0.01, horizon=50, detects="low", **DECAYING)
    assert "detects" not in str(low.value)
    with pytest.raises(Unmet, match=rf"`detects: low`.* low as {low.value.least:.3g}"):
        match(BURSTY, error=0.01, horizon=50, **DECAYING)


def test_a_refusal_under_a_signal_names_it_too():
    early = {"times": [2, 2], "values": [10, 0]}
    late = {"times": [8, 8, 10, 10], "values": [0, 11, 11, 0]}
    pulses = {"made": {"a": early, "b": late}}
    gene = graph_promoter([], {"on": "made"}, parameters=pulses, conditions=AB)
    with pytest.raises(StudyError, match=rf"`detects: low`.* T = {math.log(10) / 10:.4g}\.$"):
        match(gene, error=0.1, horizon=20)


def test_an_early_lead_gets_a_warning_and_the_default_side_stays(caplog):
    sooner = match(EARLY, error=0.1, start="off", detects="low")
    assert not caplog.messages
    found = match(EARLY, error=0.1, start="off")
    assert found.detects == "high"
    assert found.T > 1000 * sooner.T
    assert caplog.messages == [
        f"With `detects: low` in place of `high`, 0.1 is met by T = {sooner.T:.4g}."
    ]

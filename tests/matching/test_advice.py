"""Studies that run, but would mean nothing, get one warning that names the cause."""

import numpy as np
import pytest

from cases import PAPER
from promoter_sprt import StudyError, graph_promoter, match
from published import LAC, LEAKY, two_states

FLAT = graph_promoter([("off", "on", 1), ("on", "off", 1)], {"on": 1})
TINY = two_states(1e8, 2000, {"on": 6e-11}, 9e-8, 1.1e-7)


@pytest.mark.parametrize(
    ("promoter", "keys", "words"),
    [
        (LEAKY, {}, ["poor match", "`error"]),
        (LAC, {"K": 2}, ["`detects: low`"]),
        (LEAKY, {"K": 2, "detects": "low"}, ["`detects: high`"]),
        (two_states(1e8, 0.1, {"on": 0.1}, 5.32, 5.88), {"error": 0.01}, ["sprt.L0", "sprt.L1"]),
        (FLAT, {"K": 1}, ["`order`"]),
        (TINY, {}, ["`error"]),
    ],
)
def test_one_warning(promoter, keys, words, caplog):
    match(promoter, **keys, molecules="continuous")
    (message,) = caplog.messages
    assert all(word in message for word in words)


def test_a_good_question_gets_none(caplog):
    match(PAPER["promoter1"], 0.88)
    match(LAC, error=0.05, molecules="continuous").table(methods="exact")
    assert caplog.messages == []


def test_a_tiny_transcription_rate(caplog):
    found = match(TINY, error=0.1, molecules="continuous")
    hit_rates = found.table([9e-8, 1.1e-7], methods="exact").hit_rate
    assert list(hit_rates[2:]) == pytest.approx([0.1, 0.9], abs=1e-6)
    match(TINY, 1).table(methods="exact")
    (message,) = caplog.messages
    assert "poor match" in message
    with pytest.raises(StudyError, match="`error`"):
        match(TINY).table(methods="ssa")


def test_the_best_K_is_found_from_a_poor_guess():
    best = match(LEAKY, "best")
    assert best.gap <= min(match(LEAKY, K).gap for K in [0.1, *np.geomspace(0.02, 1, 7)])

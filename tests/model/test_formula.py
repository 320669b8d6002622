import math
import random

import numpy as np
import pytest

from promoter_sprt import Sprt, StudyError, graph_promoter, match
from promoter_sprt.model import formula

VALUES = {"L": 2.0, "K": 3.0, "lambda": 0.5, "E": 7.0, "exp": 4.0}


def value(text):
    return float(formula.evaluate(formula.parse(text), VALUES))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-L^2", -4),
        ("2^3**2", 512),
        ("L^-1", 0.5),
        ("E - K - L", 2),
        ("E / K / L * 6", 7),
        ("1e-1*E + .5E1", 5.7),
        ("lambda * min(K, L, 9) + max(1, −2)", 2),
        ("ln(exp(L)) + log(1) + sqrt(exp)", 4),
        ("+".join(["L"] * 4000), 8000),
        ("(" * 99 + "L" + ")" * 99, 2),
    ],
    ids=lambda each: str(each)[:30],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 L", "operator such as . at character 3"),
        ("(L + 1", "closing bracket at character 7"),
        ("L +* 2", "character 4"),
        ("__import__('os')", "functions"),
        ("L.real", "character 2"),
        ("exp(1, 2)", "one value"),
        ("(" * 200 + "L", "nested"),
        ("-" * 200 + "L", "nested"),
        ("L+" * 6000, "limit is 10,000"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_mistakes(text, message):
    with pytest.raises(StudyError, match=message):
        formula.parse(text)


@pytest.mark.parametrize("seed", range(3))
def test_any_text_is_refused_or_means_what_it_does_in_python(seed):
    rng, parsed = random.Random(seed), 0
    words = [*"LKLK+-*/(()),$é\t", "2.", "0.5", "**", "exp(", "max("]
    python = {**VALUES, "exp": math.exp, "max": max, "__builtins__": {}}
    for _ in range(30_000):
        text = " ".join(rng.choices(words, k=rng.randint(1, 9)))
        try:
            tree = formula.parse(text)
        except StudyError:
            continue
        if formula.names(tree) <= {"L", "K"}:
            found = value(text)
            assert value(formula.written(tree)) == pytest.approx(found, nan_ok=True)
            if math.isfinite(found):
                parsed += 1
                with np.errstate(all="ignore"):
                    exact = {k: np.float64(v) for k, v in VALUES.items() if k in "LK"}
                    assert found == pytest.approx(eval(text.strip(), python | exact))
    assert parsed > 500


def gene(on, off=1, order=0, **parameters):
    arrows = [("off", "on", on, order), ("on", "off", off)]
    return graph_promoter(arrows, {"on": 1}, parameters=parameters, sprt=Sprt(L0=4, L1=6))


SIGNAL = {"volume": 1, "residence_time": 1}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gene("kon * L", k_on=1), "unknown name `kon`. Did you mean `k_on`?"),
        (lambda: gene("L", L=1), "parameters.L"),
        (lambda: gene("a - 2", a=1), r"off → on is negative \(-1\)"),
        (lambda: gene("5 - L"), r"off → on is negative \(-1\) at L = 6"),
        (lambda: gene("sqrt(L - 5)"), "undefined at L = 4"),
        (lambda: match(gene("1 / (9 - L)"), 1).table([5, 9]), "off → on is infinite at L = 9"),
        (lambda: match(gene(1, order=-1), error=0.1, fluctuation=SIGNAL), "L = 0, .* Hill law"),
        (lambda: graph_promoter([(0, 1, 1)], {1: "2 - L"}), "transcription in 1 is negative"),
    ],
)
def test_a_rate_that_is_none_is_refused(call, message):
    with pytest.raises(StudyError, match=message):
        call()


def test_a_formula_for_mass_action_gives_the_same_numbers():
    tables = [
        match(each, error=0.2, fluctuation=SIGNAL).table([4, 7], methods=["wiener", "exact"])
        for each in (gene(0.1, order=2), gene("k * L", order=1, k=0.1))
    ]
    np.testing.assert_allclose(*(t[["T", "hit_rate", "stopping_time"]] for t in tables), rtol=1e-6)


def test_the_default_concentrations_keep_to_where_the_law_holds():
    experiment = match(gene("7 - L"), error=0.3)
    table = experiment.table(methods="exact")
    assert table.hit_rate.notna().all()
    assert 6 < table.L.max() <= 7
    assert 0 < experiment.gap < 1

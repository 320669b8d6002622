"""Screens and sensitivity tables, through the public API."""

import pandas as pd
import pytest

from promoter_sprt import Sprt, StudyError, graph_promoter, match
from promoter_sprt.results import spot_checks, variations, verification
from promoter_sprt.results.rankings import screen_in_words, sensitivity_in_words
from promoter_sprt.study import screens

ARROWS = [("closed", "open", "k_on * L"), ("open", "closed", "k_off")]
RATES = {"k_on": 0.5, "k_off": 4, "k_syn": 20}


def gene(L1=4, arrows=ARROWS, **rates):
    parameters = RATES | rates
    return graph_promoter(arrows, {"open": "k_syn"}, parameters=parameters, sprt=Sprt(L0=1, L1=L1))


def answer(promoter, **keys):
    found = match(promoter, **{"error": 0.2, "molecules": "actual", "half_life": 5} | keys)
    return found.threshold, pytest.approx(found.T, rel=1e-9)


BASE = match(gene(), error=0.2, molecules="actual", half_life=5)


def test_each_row_is_the_experiment_with_its_numbers():
    table = pd.DataFrame(
        {"id": ["NA", "007"], " K_OFF": [2, 9], "high": [3, 6], "life": [9, 4], "e": [0.25, 0.1]}
    )
    found = BASE.screen(table, columns={"L1": "high", "half_life": "life", "error": "e"})
    assert list(found.name) == ["NA", "007"]
    assert list(zip(found.threshold, found["T"], strict=True)) == [
        answer(gene(3, k_off=2), half_life=9, error=0.25),
        answer(gene(6, k_off=9), half_life=4, error=0.1),
    ]
    assert list(found.error) == pytest.approx([0.25, 0.1], abs=1e-7)
    assert found.fold_change[0] == pytest.approx((1.5 / 3.5) / (0.5 / 2.5))


def test_a_bad_row_gets_a_status_and_stops_no_other():
    rows = {
        "k_on is missing": (None, 20),
        "k_on is not a number": ("abc", 20),
        "a rate is negative": (-1, 20),
        "k_syn is absurd": (1, 1e200),
        "too many molecules": (1, 1e30),
        "makes no mRNA": (0, 20),
        "the error is not met by the horizon": (1e-6, 20),
        "ok": (1, 20),
    }
    table = pd.DataFrame(list(rows.values()), columns=["k_on", "k_syn"], index=list("abcdefgh"))
    found = match(gene(), error=0.2, molecules="actual", half_life=5, horizon=50).screen(table)
    assert list(found.status) == list(rows)
    assert found.drop(columns=["name", "status"]).notna().sum(axis=1).tolist() == [0] * 7 + [8]
    lines = screen_in_words("all", found.to_dict("records"), "T", "h")
    assert (lines[0], lines[-1].split()[0]) == ("all: 1 of 8 rows have an answer.", "h")


def test_a_screen_by_condition_with_its_sprts():
    cells, parameters = ("a", "b"), {"k_on": {"a": 1, "b": 2}, "k_off": 4, "k_syn": 20}
    arrows = [("closed", "open", "k_on"), ARROWS[1]]

    def best(**rates):
        promoter = graph_promoter(
            arrows, {"open": "k_syn"}, parameters=parameters | rates, conditions=cells
        )
        return match(promoter, error="best", T=3, molecules="actual")

    table = pd.DataFrame({"gene": ["down", "huge"], "made": [5, 2000]})
    found = best().screen(table, columns={"k_syn": {"b": "made"}}, sprt=True)
    expected = best(k_syn={"a": 20, "b": 5}).summary()
    shared = found.columns.intersection(expected.index)
    assert found.iloc[0][shared].to_dict() == pytest.approx(expected[shared].to_dict())
    assert list(found.detects) == ["low", "high"]


def test_a_screen_of_genes_under_one_signal():
    def pulsed(**rates):
        arrows = [("closed", "open", "k_on * L * exp(-t / 4)"), ARROWS[1]]
        return match(gene(arrows=arrows, **rates), error="best", T=6)

    found = pulsed().screen(pd.DataFrame({"gene": ["a"], "k_off": [1.5]}))
    assert found.error[0] == pytest.approx(pulsed(k_off=1.5).error, abs=1e-6)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"k_onn": "x"}, "columns.k_onn: unknown name .*Did you mean `k_on`"),
        ({"k_on": "rate"}, "table: .*rates"),
        ({"T": "rates"}, "columns.T: follows from `error`"),
        ({"k_on": {"stem": "rates"}}, "unknown condition `stem`"),
        ({}, "every row would be the same"),
    ],
)
def test_mistakes(columns, message):
    with pytest.raises(StudyError, match=message):
        BASE.screen(pd.DataFrame({"gene": ["a"], "rates": [1.0]}), columns=columns)


def test_a_column_that_nearly_names_a_parameter_gets_a_warning(caplog):
    BASE.screen(pd.DataFrame({"gene": ["a"], "k_on": [1.0], "koff": [2.0]}))
    assert "`koff`, which is not used. If it holds `k_off`" in caplog.text


def test_a_column_of_half_lives_that_is_not_used_gets_a_warning(caplog):
    table = pd.DataFrame({"gene": ["a"], "k_on": [1.0], "Half-life": [9.0]})
    BASE.screen(table, columns={"half_life": "Half-life"})
    assert not caplog.messages
    BASE.screen(table)
    assert "`Half-life`, which is not used. If it holds `half_life`" in caplog.text


def test_each_rate_is_halved_and_doubled():
    found = BASE.sensitivity().fillna("").set_index(["kind", "from", "to", "factor"])
    assert len(found) == 8
    for place, expected in {
        ("transition", "closed", "open", 2): answer(gene(k_on=1)),
        ("transition", "open", "closed", 0.5): answer(gene(k_off=2)),
        ("transcription", "open", "", 2): answer(gene(k_syn=40)),
        ("half_life", "", "", 0.5): answer(gene(), half_life=2.5),
    }.items():
        assert tuple(found.loc[place, ["threshold", "T"]]) == expected
    lines = sensitivity_in_words("g", found.reset_index().to_dict("records"), BASE.T, "T", "h")
    assert lines[0] == "g: doubling the rate of closed → open helps most."


@pytest.mark.parametrize(("factor", "passes"), [(1.0, True), (1.1, False)])
def test_the_simulated_sample_would_catch_a_wrong_row(factor, passes):
    promoter, question = gene(), BASE._question
    entries = [
        {"cells": {"name": i}, "changes": [[["parameter", "k_on"], 0.5 + i / 10]]}
        for i in range(12)
    ]
    rows = [row | {"T": row["T"] * factor} for row in variations.rows(promoter, question, entries)]
    found = verification.judged(
        [*spot_checks.comparisons("s", promoter, question, rows, 20_000, 1)]
    )
    assert len(found) == 4 * spot_checks.ROWS
    assert all(each["passed"] for each in found) == passes


def test_a_row_whose_births_say_nothing_still_counts_molecules():
    table = pd.DataFrame({"gene": ["flat"], "k_syn": [20]})
    found = match(gene(k_syn="20 * L"), error=0.2).screen(table)
    assert (found.threshold[0], found["T"][0]) == answer(gene(), half_life=None)


def test_a_status_names_its_true_cause():
    table = pd.DataFrame({"gene": ["a"], "x": [1e6]})
    fluid = match(gene(k_syn="20 + x * L", x=0), error=0.2, molecules="continuous")
    assert "needs whole molecules" in fluid.screen(table).status[0]
    pulses = {"times": [0, 1], "values": [9, 0], "period": 1}
    entry = {"cells": {}, "changes": [[["key", "horizon"], 1e6]]}
    (row,) = variations.rows(gene(k_syn=pulses), {"error": 0.2}, [entry])
    assert row["status"] == "its signal is too long"


def test_the_order_of_columns_in_a_study_changes_no_row():
    table, pairs = pd.DataFrame({"gene": ["a"], "x": [1], "y": [2]}), [("k_on", "x"), ("L1", "y")]
    first, second = (
        screens.read(table, screens.ColumnKeys(columns=dict(each)), RATES, [], False)
        for each in (pairs, pairs[::-1])
    )
    assert first.entries(range(1)) == second.entries(range(1))


def test_two_transitions_between_the_same_states_are_told_apart():
    arrows = [("off", "on", 0.01), ("off", "on", "0.1 * L"), ("on", "off", 4)]
    leaky = graph_promoter(arrows, {"on": 40}, sprt=Sprt(L0=1, L1=4))
    found = match(leaky, error=0.1, molecules="actual")
    lines = sensitivity_in_words("g", found.sensitivity().to_dict("records"), found.T, "T", "h")
    assert lines[0] == "g: doubling the rate of off → on (2 of 2) helps most."


def test_a_screen_does_not_call_an_error_that_rounds_to_0_none():
    row = {"name": "g", "status": "ok", "error": 0.0, "T": 1.0, "threshold": 1.0, "detects": "high"}
    assert "below 1e-6" in screen_in_words("s", [row], "error", "h")[-1]

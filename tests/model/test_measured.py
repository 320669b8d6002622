"""Promoters as they are measured: conditions, copies, births that are evidence, and L0 = 0."""

import math

import numpy as np
import pytest
import roadrunner
from scipy import stats

from cases import assert_agree, simulate
from project import ROOT
from promoter_sprt import Sprt, StudyError, graph_promoter, match, plot, to_sbml
from promoter_sprt.methods import exact
from promoter_sprt.model.setup import KINDS, Setup
from promoter_sprt.study.load import load

CELLS = ("stem", "fibroblast")
TELEGRAPH = [("closed", "open", "k_on"), ("open", "closed", "k_off")]
MYC = {"k_on": (0.18311, 0.360369), "k_off": (2.3114, 4.60215), "k_syn": (6.39636, 35.3448)}
INDUCED = graph_promoter(
    [("closed", "open", 0.05, 1), ("open", "closed", 0.5)],
    {"closed": 0.05, "open": 8},
    sprt=Sprt(L0=0, L1=2),
)


def gene(rates=MYC, conditions=CELLS, **keys):
    parameters = {
        name: dict(zip(conditions, each, strict=True)) if isinstance(each, tuple) else each
        for name, each in rates.items()
    }
    return graph_promoter(
        TELEGRAPH, {"open": "k_syn"}, parameters=parameters, conditions=conditions, **keys
    )


def test_myc_in_two_cell_types():
    found = match(gene(), error=0.25, half_life=0.693147).summary()
    assert (found.threshold, found["T"]) == (4, pytest.approx(6.207825, rel=1e-6))
    assert found.promoter_false_alarm == pytest.approx(0.2378141, abs=1e-6)
    # These come from 200,000 simulated trajectories, with a standard error of 0.004.
    assert (found.sprt_time, found.tuned_time) == pytest.approx((3.1325, 3.0075), abs=0.015)
    assert math.isnan(found.gap or math.nan)


def test_both_alleles_just_after_a_change():
    found = match(gene(copies=2), T=5, error="best", half_life=0.693147, start={"at": "stem"})
    assert (found.threshold, found.error) == (6, pytest.approx(0.1772861, abs=1e-6))


def test_a_factor_that_may_be_absent():
    experiment = match(INDUCED, error=0.05, start={"at": 0}, molecules="actual")
    assert (experiment.threshold, experiment.T) == (5, pytest.approx(36.09076, rel=1e-6))
    table = experiment.table(trajectories=2000)
    assert {0, 2} <= set(table.L)
    assert not np.isinf(table.select_dtypes("number").astype(float)).any(axis=None)
    sprt = table.query("detector == 'sprt' and method == 'exact'").set_index("L")
    # With no binding the level falls at 0.1, so it reaches −K when a binding has that chance.
    assert (sprt.hit_rate[0], sprt.hit_rate[2]) == pytest.approx((0, 18 / 19), abs=1e-6)
    assert sprt.stopping_time[0] == pytest.approx(math.log(19) / 0.1, rel=1e-5)


def test_one_state_counts_a_poisson_process():
    steady = graph_promoter([], {"on": "2 * L"}, sprt=Sprt(L0=1, L1=2))
    found = match(steady, error=0.1)
    N = int(found.threshold)
    assert pytest.approx(stats.gamma(N, scale=1 / 4).ppf(0.9), rel=1e-6) == found.T
    lower = stats.gamma(N - 1, scale=1 / 4).ppf(0.9)
    assert stats.poisson(2 * found.T).sf(N - 1) <= 0.1 < stats.poisson(2 * lower).sf(N - 2)


def test_copies_are_lumped_and_equal_genes_side_by_side():
    assert gene(copies=10).chain.size == 11
    arrows = [
        (f"{i}{j}", f"{1 - i}{j}" if first else f"{i}{1 - j}", ("k_on", "k_off")[i if first else j])
        for i in (0, 1)
        for j in (0, 1)
        for first in (True, False)
    ]
    made = {"01": "k_syn", "10": "k_syn", "11": "2 * k_syn"}
    both = graph_promoter(arrows, made, parameters=gene().rates["parameters"], conditions=CELLS)
    for kind in KINDS:
        apart, lumped = (
            exact.solve(Setup(each, start, molecules="actual").detector(kind, "stem", 2, 4))
            for each, start in ((both, "00"), (gene(copies=2), "closed"))
        )
        assert lumped.hit_rate == pytest.approx(apart.hit_rate, abs=2e-4)
        assert lumped.stopping_time == pytest.approx(apart.stopping_time, rel=2e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("condition", CELLS)
def test_simulation_agrees(kind, condition):
    pair = match(gene(copies=3), error=0.2, half_life=2, start={"at": "fibroblast"})._pair
    detector = pair.detector(kind, condition)
    assert_agree(simulate(detector), exact.solve(detector))


def test_parameters_are_formulas_in_any_order():
    parameters = {"k_syn": "burst * k_off", "burst": "2 * L", "k_off": "k_on + 1", "k_on": 3}
    found = graph_promoter(TELEGRAPH, {"open": "k_syn"}, parameters=parameters)
    assert Setup(found).transcription(5.0).tolist() == [0, 40]
    assert found.rates["transitions"][1]["rate"] == 4


def test_equal_means_are_told_apart_by_their_bursts():
    rates = {"k_on": (1.0, 0.02), "k_off": (99.0, 1.98), "k_syn": 100.0}
    found = match(gene(rates), T=10, error="best", molecules="actual")
    # The steady gene mostly reaches a low threshold, and the other has a burst in one cell of five.
    assert (found.detects, 0.15 < found.error < 0.2) == ("low", True)
    with pytest.raises(StudyError, match="better than a guess"):
        match(gene(rates), T=10, error="best", molecules="actual", detects="high")
    rates |= {"k_on": (0.02, 1.0), "k_off": (1.98, 99.0)}
    swapped = match(gene(rates), T=10, error="best", molecules="actual")
    assert (swapped.detects, swapped.error) == ("high", pytest.approx(found.error))


@pytest.mark.parametrize(("k_on", "detects"), [((0.2, 0.0), "low"), ((0.0, 0.2), "high")])
def test_a_knockout_makes_no_mrna(k_on, detects, caplog):
    knockout = gene({"k_on": k_on, "k_off": 20, "k_syn": 100})
    found = match(knockout, T=6, error="best", molecules="actual", half_life=2)
    assert (found.detects, found.threshold, caplog.text) == (detects, 1, "")
    assert found.error == pytest.approx(0.3655, abs=1e-4)


def test_conditions_are_names_and_a_table_has_no_L():
    experiment = match(gene(conditions=("1e3", "off")), error=0.3)
    table = experiment.table(trajectories=200)
    assert table.L.isna().all()
    assert list(table.condition.unique()) == ["1e3", "off"]
    assert [each.get_text() for each in plot(table).axes[0].get_xticklabels()] == ["1e3", "off"]
    assert experiment.hit_time_distribution("off").hit_by.iloc[-1] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("rates", "keys", "asked", "message"),
    [
        ({"k_on": {"stem": 1}}, {}, {}, "k_on: has no value for `fibroblast`"),
        ({"k_on": {"stem": 1, "fibrobast": 2}}, {}, {}, "Did you mean `fibroblast`"),
        ({"k_on": "2 * L"}, {}, {}, "parameters.k_on: uses L"),
        ({"k_on": "k_off", "k_off": "2 * k_on"}, {}, {}, "cycle k_o(n|ff) → k_o(n|ff) → k_o"),
        ({"k_on": (1, -2)}, {}, {}, "closed → open is negative .* at `fibroblast`"),
        ({"k_on": 1, "k_off": 1, "k_syn": (2, 2)}, {}, {}, "has the same rates"),
        ({"k_on": (0.3, "0.1 * 3"), "k_off": 1, "k_syn": 2}, {}, {}, "has the same rates"),
        ({}, {}, {"start": "stem"}, "start: .*`start: {at: stem}`"),
        ({}, {"sprt": Sprt(L0=1, L1=2)}, {}, "sprt: and `conditions`"),
        ({}, {"copies": 5000}, {}, "copies: .*Use at most 2,047"),
        ({}, {}, {"fluctuation": {"volume": 1, "residence_time": 1}}, "fluctuation: .*Leave it"),
        ({}, {}, {"molecules": "continuous"}, "molecules: must be `actual`"),
        ({}, {}, {"observe": "activity"}, "observe: `activity` would show"),
        ({}, {}, {"start": {"at": "stim"}}, "start.at: unknown condition"),
        ({}, {}, {"error": None}, "error: is missing"),
    ],
)
def test_mistakes(rates, keys, asked, message):
    with pytest.raises(StudyError, match=message):
        match(gene(MYC | rates, **keys), **{"error": 0.2} | asked)


def test_the_export_keeps_a_condition_and_the_copies():
    promoter = gene({**MYC, "k_syn": "burst * k_off", "burst": (2.0, 7.0)}, copies=3)
    model = roadrunner.RoadRunner(to_sbml(promoter, "fibroblast"))
    model.integrator.relative_tolerance = 1e-9
    on, off = 0.360369, 4.60215
    open_time = on / (on + off) * (2 + math.expm1(-2 * (on + off)) / (on + off))
    assert model.simulate(0, 2, 2, ["Z"])[-1, 0] == pytest.approx(3 * 7 * off * open_time, rel=1e-6)
    assert "L" not in model.model.getGlobalParameterIds()


@pytest.mark.parametrize(
    ("arrows", "made", "message"),
    [
        ([], "L", "one state has no switching noise"),
        ([("off", "on", "max(0, L - 2)"), ("on", "off", 1)], 5, "only one hypothesis has"),
    ],
)
def test_without_an_error_a_refusal_gives_its_true_cause(arrows, made, message):
    with pytest.raises(StudyError, match=message):
        match(graph_promoter(arrows, {"on": made}, sprt=Sprt(L0=1, L1=4)))


@pytest.mark.parametrize(
    ("L0", "more", "message"),
    [
        (0, {"figures": {"fig_a": {"plot": "detector", "experiments": "e"}}}, "fig_a.plot: .*L0"),
        (1, {"sweeps": {"s": {"experiment": "e", "vary": "L0", "values": 0}}}, "s.measure: must"),
    ],
)
def test_what_needs_an_L0_above_0_is_refused_before_any_job(L0, more, message):
    study = {
        "sprt": {"L0": L0, "L1": 2},
        "promoters": {"g": {"transcription": {"on": "1 + L"}}},
        "experiments": {"e": {"promoter": "g", "K": 2, "T": 1}},
    }
    with pytest.raises(StudyError, match=message):
        load(ROOT / "config.yaml", overrides=study | more, source="study")


def test_values_by_condition_in_place_of_a_rate_are_sent_to_the_parameters():
    with pytest.raises(StudyError, match=r"transcription\.on: .* under `parameters`"):
        graph_promoter([], {"on": {"a": 1, "b": 3}}, conditions=["a", "b"])

"""Answers and refusals that must hold for a gene that makes whole molecules."""

import math
import re

import pytest

from promoter_sprt import Sprt, StudyError, graph_promoter, match
from promoter_sprt.matching import accuracy, fluid
from promoter_sprt.matching.error_rates import ErrorRates
from promoter_sprt.model.setup import Pair, Setup
from published import two_states

SLOW = graph_promoter(
    [("free", "bound", 3, 1), ("bound", "free", 60), ("bound", "on", 0.02), ("on", "free", 0.02)],
    {"on": 2},
    sprt=Sprt(L0=10, L1=11),
)
FEW = graph_promoter(
    [(0, 1, 3.93, 1), (1, 0, 55.2), (1, 2, 1.96, 1), (2, 1, 16.5)],
    {2: 6.94},
    sprt=Sprt(L0=10.1, L1=57.07),
)
VILAR = two_states(1, 50, {"off": 50, "on": 500}, 45, 55)
LEAKY = two_states(0.01, 0.5, {"on": 10, "off": 0.1}, 1, 10)
RARE = two_states(0.000699, 0.0316, {"on": 3.04}, 3.38, 14.7)
RARE_BURSTS = graph_promoter(
    [("off", "on", "0.00143 * L^1.5 / (17.9^1.5 + L^1.5)"), ("on", "off", 0.0547)],
    {"on": 2.88},
    sprt=Sprt(L0=16.5, L1=19.8),
)


@pytest.mark.parametrize(
    ("promoter", "keys", "threshold", "T"),
    [
        (VILAR, {"error": 0.1}, 4565, 16.62087),
        (two_states(1, 10, {"on": 100}, 1, 50), {"error": 0.1, "start": "off"}, 1, 0.06458287),
        (RARE_BURSTS, {"error": 0.32}, 5014, 134794.7),
        (FEW, {"error": 0.01, "start": "0"}, 32, 7.993748),
        (LEAKY, {"error": 0.2}, 5, 17.08672),
    ],
)
def test_known_answers(promoter, keys, threshold, T):
    found = match(promoter, molecules="actual", **keys)
    assert (found.threshold, found.T) == (threshold, pytest.approx(T, rel=1e-6))


@pytest.mark.parametrize("error", [0.2, 0.215, 0.23, 0.26])
def test_the_answer_is_the_lowest_threshold_that_works(error):
    """Between the leak and the size of a burst lies a window of thresholds that work."""
    gene = two_states(0.01, 0.5, {"on": 100, "off": 0.15}, 1, 7)
    found = match(gene, error=error, molecules="actual")
    rates = ErrorRates(found._pair, error)
    assert all(rates.margin(count) < 0 for count in range(1, int(found.threshold)))
    assert rates.margin(found.threshold) >= 0


@pytest.mark.parametrize("keys", [{}, {"half_life": 50}])
def test_no_threshold_that_the_search_leaps_over_works(keys):
    found = match(two_states(1, 5, {"on": 20}, 1, 2.5), error=0.05, molecules="actual", **keys)
    rates = ErrorRates(found._pair, 0.05)
    first = accuracy._first_worth_trying(rates, math.inf)
    assert 9 <= first < found.threshold
    assert all(rates.margin(count) < 0 for count in range(1, first + 1))


@pytest.mark.parametrize(("error", "T"), [(0.1, 6.57e5), (0.01, 2.16e6), (0.001, 3.82e6)])
def test_a_slow_gene_is_answered(error, T):
    assert pytest.approx(T, rel=2e-3) == match(SLOW, error=error).T


def test_a_solver_that_gives_up_blames_no_gene(monkeypatch):
    monkeypatch.setattr("promoter_sprt.methods.exact.deadline.WINDOW_STATES", 0)
    with pytest.raises(
        StudyError, match=r"beyond the reach of the exact method.*near T = 3.8e\+06"
    ):
        match(SLOW, error=0.001)


def test_a_horizon_refuses_with_the_least_error_by_then():
    with pytest.raises(StudyError, match=r"`horizon` of 600, where the least error is 0.263"):
        match(RARE, error=0.01, molecules="actual", half_life=28.9, horizon=600)
    with pytest.raises(
        StudyError, match=r"0.16, at T = 9.997\d+. An error of 0.1 needs a deadline of 16.62"
    ):
        match(VILAR, error=0.1, molecules="actual", horizon=10)
    assert match(VILAR, error=0.1, molecules="actual", horizon=16.63).threshold == 4565
    with pytest.raises(StudyError, match="horizon: needs an `error`"):
        match(VILAR, 1, horizon=10)


def test_a_best_that_takes_ages_comes_with_an_early_deadline():
    with pytest.raises(StudyError, match=r"had is 0.25") as caught:
        match(RARE, error=0.01, molecules="actual", half_life=28.9)
    early = r"deadline of (\S+) does nearly as well, with ([\d.]+)\."
    T, error = re.search(early, str(caught.value)).groups()
    assert float(T) < 2000
    found = match(RARE, T=float(T), error="best", molecules="actual", half_life=28.9)
    assert found.error == pytest.approx(float(error), abs=1e-3)


@pytest.mark.parametrize("escape", [1.0, 1e-14])
def test_a_graph_that_ends_in_silence_is_refused(escape):
    gene = graph_promoter([("a", "b", 2e3, 1), ("b", "a", 19), ("a", "dead", escape)], {"a": 1})
    with pytest.raises(StudyError, match="all ends in `dead`, which makes no mRNA"):
        match(gene, error=0.1)


def test_a_promoter_that_responds_only_on_its_way_from_the_start_is_answered(caplog):
    """Both concentrations end with the same mean, but the higher gets there sooner."""
    arrows = [("r", "a", "L"), ("a", "i", 1), ("i", "r", 0.05), ("r", "i", "L^2 / 10")]
    passing = graph_promoter(arrows, {"a": 30}, sprt=Sprt(L0=0.1, L1=5))
    for_good = graph_promoter([("r", "a", "L")], {"a": 5}, sprt=Sprt(L0=0.2, L1=3))
    for gene in (passing, for_good):
        assert match(gene, error=0.4, molecules="continuous", start="r").T > 0
        assert match(gene, error=0.4, molecules="actual", start="r").threshold == 1
    assert "hardly tells" not in caplog.text


@pytest.mark.parametrize("keys", [{}, {"start": "off"}, {"start": "off", "molecules": "actual"}])
@pytest.mark.parametrize(("L0", "state"), [(1e14, "is saturated"), (1e-9, "does not yet respond")])
def test_a_promoter_that_responds_elsewhere_says_where(L0, state, keys):
    arrows = [("off", "on", "1 + L"), ("on", "off", 50)]
    gene = graph_promoter(arrows, {"on": 500}, sprt=Sprt(L0=L0, L1=1.2 * L0))
    with pytest.raises(StudyError, match=rf"{state} at L0 = .*responds most near L = [3-8]e\+01"):
        match(gene, error=0.1, **keys)


@pytest.mark.parametrize(
    ("promoter", "keys", "said"),
    [
        (FEW, {"error": 0.01, "start": "0"}, "has a miss of 0.30"),
        (FEW, {"error": 0.01, "start": "0", "molecules": "continuous"}, None),
        (VILAR, {"error": 0.1}, None),
    ],
)
def test_a_fluid_that_is_not_molecules_gets_a_warning(promoter, keys, said, caplog):
    match(promoter, **keys)
    assert said in caplog.text if said else not caplog.text
    assert ("`molecules: actual`" in caplog.text) == bool(said)


def test_a_threshold_at_the_leak_is_a_coin_toss_in_a_cell():
    pair = Pair(Setup(LEAKY), 1.0, 1.427, 14.27)
    assert "false alarm of 0.50" in fluid.doubt(pair, 0.2)


def test_the_curve_of_accuracy_holds_the_least_error_by_each_deadline():
    found = match(FEW, error=0.01, start="0", molecules="actual")
    curve = accuracy.curve(found._pair, 0.01)
    assert len(curve) >= 30
    assert curve[0].T < found.T / 4 < 2 * found.T < curve[-1].T
    for choice in curve[::10]:
        rates = ErrorRates(found._pair, 0.01)
        counts = range(1, 2 * int(choice.threshold) + 3)
        least = min(rates.choice(count, choice.T) for count in counts)
        assert choice == pytest.approx(least)


def test_only_a_simulation_that_was_asked_for_is_refused(caplog):
    found = match(FEW, error=0.01, start="0", molecules="actual")
    table = found.table([10.1, 57.07], max_events=3e6)
    assert 100 <= table.trajectories.max() < 10_000
    assert f"cut down to {table.trajectories.max():,} trajectories" in caplog.text
    assert set(found.table(20, max_events=1e3).method) == {"wiener", "exact"}
    assert "left out" in caplog.text
    with pytest.raises(StudyError, match=r"over simulation\.max_events"):
        found.table(20, methods="ssa", max_events=3e6)


def test_an_error_worse_than_a_guess_is_not_called_the_least():
    gene = two_states(0.01, 0.5, {"on": 10, "off": 0.1}, 1, 1.2)
    for horizon in (4, 6, 8, 10, 12):
        with pytest.raises(StudyError, match="not met by the `horizon`") as caught:
            match(gene, error=0.01, molecules="actual", horizon=horizon)
        assert not re.search(r"least error is 0\.[5-9]", str(caught.value))


def test_a_deadline_at_a_jump_takes_few_hit_rates(monkeypatch):
    asked, solve = [], ErrorRates._hit_rate
    monkeypatch.setattr(ErrorRates, "_hit_rate", lambda *both: asked.append(both) or solve(*both))
    rates = ErrorRates(Pair(Setup(LEAKY), 1.0, 1.3, 13.0), 0.2)
    assert rates.deadline(1.3) == pytest.approx(13, rel=1e-10)
    assert len(asked) < 10


def test_a_threshold_just_below_those_out_of_reach_is_found():
    keys = {"molecules": "actual", "half_life": 28.9}
    with pytest.raises(StudyError) as caught:
        match(RARE, error=0.01, **keys)
    error = 1.002 * float(re.search(r"had is ([\d.]+),", str(caught.value))[1])
    found = match(RARE, error=error, **keys)
    rates = ErrorRates(found._pair, error)
    assert rates.margin(found.threshold - 1) < 0 <= rates.margin(found.threshold)


def test_a_large_chain_has_the_same_hit_rates_in_any_order_of_deadlines():
    keys = {"molecules": "actual", "fluctuation": {"volume": 1, "residence_time": 1}}
    found = match(two_states(1, 10, {"on": 20}, 4, 12), 1, 2, threshold=5, **keys)
    rates, times = ErrorRates(found._pair, 0.1), [0.5, 2, 0.2]
    afresh = found.hit_time_distribution(12, times).hit_by.tolist()
    assert [rates.hit_rate(12, 5, T) for T in times] == pytest.approx(afresh, abs=1e-9)


def test_the_best_error_holds_at_the_deadline_that_is_printed():
    with pytest.raises(StudyError) as caught:
        match(VILAR, error=0.01, molecules="actual", horizon=10.049)
    T = float(re.search(r"at T = ([\d.]+\d)", str(caught.value))[1])
    found = match(VILAR, T=T, error="best", molecules="actual")
    assert found.error == pytest.approx(caught.value.least, rel=1e-3)

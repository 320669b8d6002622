"""Promoters under a signal that changes in time, through the public API."""

import pandas as pd
import pytest
import roadrunner

from cases import assert_agree, simulate
from project import ROOT
from promoter_sprt import Sprt, StudyError, graph_promoter, match, to_sbml
from promoter_sprt.matching.changes import applied
from promoter_sprt.methods import exact
from promoter_sprt.methods.exact import changing
from promoter_sprt.model import timed
from promoter_sprt.model.build import build
from promoter_sprt.model.setup import Setup
from promoter_sprt.study.load import load

PULSES = {"times": [0, 5, 5, 20], "values": [1108, 1108, 0, 0], "period": 20}


def dcs2(pulsed=PULSES, **more):
    """The rates of Hansen and O'Shea 2013 (Mol Syst Biol 9:704)."""
    arrows = [
        ("free", "bound", "3.8559 * msn2"),
        ("bound", "free", 3.7523),
        ("bound", "active", "0.9998 * hill"),
        ("active", "bound", 0.3951),
    ]
    hill = "msn2^2.2091 / (249^2.2091 + msn2^2.2091)"
    parameters = {"hill": hill, "msn2": {"pulsed": pulsed, "steady": 277}, **more}
    return graph_promoter(
        arrows, {"active": "0.6945 * hill"}, parameters=parameters, conditions=["pulsed", "steady"]
    )


def telegraph(opening, **keys):
    arrows = [("closed", "open", opening), ("open", "closed", 1)]
    return graph_promoter(arrows, {"open": 10}, sprt=Sprt(L0=1, L1=3), **keys)


@pytest.mark.parametrize(
    "promoter",
    [
        dcs2(),
        dcs2(
            {
                "table": pd.DataFrame({"min": PULSES["times"], "Msn2": PULSES["values"]}),
                "times": "min",
                "values": "msn2",
                "period": 20,
            }
        ),
        dcs2({"times": [0, "w", "w"], "values": ["h", "h", 0], "period": "4 * w"}, w=5, h=1108),
    ],
)
def test_pulses_against_a_steady_signal(promoter):
    found = match(promoter, T=90, error="best", half_life=8.66, start="free")
    assert (found.detects, found.threshold) == ("high", 5)
    assert found.error == pytest.approx(0.3612959, abs=1e-6)


def test_constant_rates_give_the_constant_answer():
    steady = match(telegraph("L", copies=2), error=0.2, molecules="actual", half_life=9)
    found = match(telegraph("L + 0 * t", copies=2), error=0.2, half_life=9, horizon=3 * steady.T)
    assert (found.threshold, found.T) == (steady.threshold, pytest.approx(steady.T, rel=1e-5))
    one, other = (each.summary(trajectories=20_000) for each in (steady, found))
    assert other.promoter_time == pytest.approx(one.promoter_time, rel=1e-5)
    assert (other.sprt_method, other.tuned_method, other.gap) == ("ssa", "ssa", None)


def test_a_narrow_pulse_is_answered_and_simulated():
    found = match(telegraph("L * 1e4 * exp(-((t - 7) / 5e-5)^2)"), error=0.45, horizon=20)
    assert 7 < found.T < 8
    detector = found._pair.detector("promoter", 3.0)
    assert_agree(simulate(detector, 50_000), exact.solve(detector))
    assert set(found.table(trajectories=100).method) == {"exact", "ssa"}


def test_a_parameter_called_t_is_no_time():
    assert match(telegraph("L * t", parameters={"t": 2}), error=0.3).gap is not None


@pytest.mark.parametrize(
    ("promoter", "keys", "message"),
    [
        (lambda: dcs2({"times": [0, 5, 4], "values": [1, 2, 3]}), {}, r"pulsed.times: .*5 to 4"),
        (lambda: dcs2({"times": [0, 5], "values": [1]}), {}, r"pulsed.values: has 1 numbers"),
        (lambda: dcs2(PULSES | {"period": 1e-4}), {}, r"parameters.msn2: .*10,000 periods"),
        (lambda: dcs2({"times": [0, 1], "values": [1, "t"]}), {}, "msn2: .*changes in time too"),
        (
            lambda: dcs2(
                {"table": pd.DataFrame({"a": [0, 2], "b": [1, None]}), "times": "a", "values": "b"}
            ),
            {},
            r"pulsed.values: .*is missing at t = 2",
        ),
        (dcs2, {"horizon": None}, "horizon: is missing"),
        (dcs2, {"error": 0.01}, "not met by the `horizon` of 50. The best that can be had is 0.2"),
        (dcs2, {"molecules": "continuous"}, "molecules: must be `actual`"),
        (dcs2, {"observe": "activity"}, "observe: needs constant rates"),
        (lambda: telegraph("L * (3 - t)"), {}, r"closed → open .*negative.* at t = 3"),
        (lambda: telegraph("1 + L * max(0, t - 60)"), {}, "same rates .* up to t = 50"),
    ],
)
def test_mistakes(promoter, keys, message):
    with pytest.raises(StudyError, match=message):
        match(promoter(), **{"error": 0.4, "horizon": 50} | keys)


@pytest.mark.parametrize(
    ("promoter", "at"),
    [
        (dcs2(), "pulsed"),
        (dcs2({"times": [-1, 30, 30.2, 30.4], "values": [0, 0, 5000, 0]}), "pulsed"),
        (telegraph("L * abs(sin(t / 3)) * exp(-t / 40)", copies=2), 3.0),
    ],
)
def test_the_export_has_the_same_mean(promoter, at):
    model = roadrunner.RoadRunner(to_sbml(promoter, at))
    model.integrator.relative_tolerance = 1e-9
    counter = timed.counter(Setup(promoter, "empty", horizon=70), at, 1, 70)
    made = model.simulate(0, 70, 8, ["Z"])[-1, 0]
    assert made == pytest.approx(changing.mean_made(counter), rel=1e-4)
    assert made > 0


def test_a_course_that_depends_on_L_beside_a_constant_rate_that_is_zero_at_L0():
    arrows, step = [("a", "b", "max(0, L - 2)"), ("b", "a", 1)], {"times": [0, 1]}
    parameters = {"made": step | {"values": ["L", "2 * L"]}}
    promoter = graph_promoter(arrows, {"b": "made"}, parameters=parameters, sprt=Sprt(L0=1, L1=3))
    assert list(promoter.chain.rates(3.0)) == [1, 1]
    assert list(promoter.births.schedule(3.0, 2.0).at(0.5)) == pytest.approx([4.5])


def study(made, more=None, **parameters):
    """Check a study of one state that transcribes at the rate `made`."""
    keys = {
        "sprt": {"L0": 1, "L1": 3},
        "promoters": {"g": {"transcription": {"on": made}, "parameters": parameters}},
        "experiments": {"e": {"promoter": "g", "error": 0.2, "horizon": 9}},
    }
    return load(ROOT / "config.yaml", overrides=keys | (more or {}), source="study").study


@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ("L * (5 - t)", "promoters.g.transcription: .*negative at t = 5"),
        (PULSES | {"period": 1e-4}, "promoters.g.parameters.s: .*10,000 periods"),
        ({"times": ["L", 2], "values": [1, 0]}, "promoters.g.parameters.s.times: .* 2, at L = 3"),
    ],
)
def test_a_study_names_the_promoters_key_for_a_rate_that_fails(signal, message):
    with pytest.raises(StudyError, match=message):
        study("s", s=signal)


@pytest.mark.parametrize("steady", [7, PULSES | {"values": [9, 9, 0, 0]}])
def test_a_sweep_changes_the_period_in_each_condition_that_has_a_course(steady):
    sweep = {"experiment": "e", "vary": "s.period", "values": [6]}
    more = {"sprt": {}, "conditions": ["a", "b"], "sweeps": {"p": sweep}}
    found = study("s", more, s={"a": steady, "b": PULSES})
    promoter = build(found.given(found.promoters["g"]))
    changed = applied(promoter, {}, found.cases("p")[0].changes)[0].rates["parameters"]["s"]
    expected = steady if steady == 7 else steady | {"period": 6}
    assert changed == {"a": expected, "b": PULSES | {"period": 6}}


def test_a_signal_has_no_wiener_rows_to_ask_for():
    with pytest.raises(StudyError, match="fig_a.experiments: .*no Wiener rows"):
        study("L * t", {"figures": {"fig_a": {"plot": "wiener_error", "experiments": "e"}}})
    asked = {"promoter": "g", "error": 0.2, "horizon": 9, "methods": "wiener"}
    with pytest.raises(StudyError, match="e.methods: wiener needs constant rates"):
        study("L * t", {"experiments": {"e": asked}})


def test_a_tiny_law_with_a_huge_power_of_L_is_followed_as_closely_as_their_product():
    tail, sprt = "exp(-(t - 300)^2 / 800)", Sprt(L0=1e23, L1=2e24)
    found = [
        match(
            graph_promoter([opens, ("on", "off", 1)], {"on": 20}, sprt=sprt),
            error=0.1,
            horizon=200,
            start="off",
        )
        for opens in (("off", "on", tail, 1), ("off", "on", f"{tail} * L"))
    ]
    assert (found[0].threshold, found[0].T) == (found[1].threshold, pytest.approx(found[1].T))

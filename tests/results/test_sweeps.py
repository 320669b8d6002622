import pytest
import yaml

from project import ROOT
from promoter_sprt import Sprt, StudyError, graph_promoter, match, xy_promoter
from promoter_sprt.model.build import build
from promoter_sprt.pipeline.plan import Plan
from promoter_sprt.results import sweeps
from promoter_sprt.study.load import load
from published import KNIRPS


def rows(experiment=None, **sweep):
    study = yaml.safe_load((ROOT / "examples/knirps.yaml").read_text())
    study["experiments"]["eve"] = {"promoter": "eve", **(experiment or {"error": 0.1})}
    study["sweeps"] = {"s": {"experiment": "eve", **sweep}}
    plan = Plan(load(ROOT / "config.yaml", overrides=study, source="study"))
    settings = plan.sweep_part("s", range(len(sweep["values"])))
    base = match(KNIRPS, **(experiment or {"error": 0.1}))._pair
    return [sweeps.row(base, case, settings) for case in settings["cases"]]


def test_an_error_is_solved_for_at_each_value():
    strict, usual = rows({"K": 1, "detects": "low"}, vary="error", values=[0.01, 0.1])
    assert (strict["promoter_miss"], usual["T"]) == pytest.approx((0.01, 25.92464), rel=1e-5)
    assert strict["sprt_time"] > 2 * usual["sprt_time"]


def test_a_parameter_and_a_value_with_no_answer(caplog):
    flat, usual = rows(vary="hill", values=[0, 3.9], measure="errors")
    assert (flat["T"], usual["T"]) == (None, pytest.approx(25.92464, rel=1e-5))
    assert list(flat) == list(usual)
    assert "row for 0 is left empty" in caplog.text


def test_without_an_error_the_limits_stay():
    keys = {"K": 2, "threshold": 100, "detects": "low"}
    usual, faster = rows(keys, vary="k_max", values=[2.78, 4])
    assert usual["T"] == faster["T"]
    assert usual["gap"] == pytest.approx(match(KNIRPS, **keys).gap, abs=1e-3)
    assert faster["best_T"] < 0.9 * usual["best_T"]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"vary": "hil", "values": [1]}, "Did you mean `hill`?"),
        ({"vary": "k_off", "values": [-1]}, "sweeps.s.values: at -1, .* ON → OFF is negative"),
        ({"vary": "error", "values": [0.7]}, "between 0 and 0.5"),
    ],
)
def test_mistakes(sweep, message):
    with pytest.raises(StudyError, match=message):
        rows(**sweep)


def rows_of(promoter, experiment, sweep, **study):
    study |= {"promoters": {"g": promoter}, "experiments": {"e": {"promoter": "g", **experiment}}}
    study["sweeps"] = {"s": {"experiment": "e", **sweep}}
    plan = Plan(load(ROOT / "config.yaml", overrides=study, source="study"))
    settings = plan.sweep_part("s", range(len(sweep["values"])))
    base = match(build(plan.promoter("g")), **experiment)._pair
    return [sweeps.row(base, case, settings) for case in settings["cases"]]


def test_a_sweep_may_pass_the_value_at_which_transcription_is_the_same():
    promoter = {
        "parameters": {"k_on": {"a": 1, "b": 9}, "made": {"a": 20, "b": 40}},
        "transitions": [{"from": 0, "to": 1, "rate": "k_on"}, {"from": 1, "to": 0, "rate": 4}],
        "transcription": {1: "made"},
    }
    sweep = {"vary": "made.b", "values": [20]}
    (same,) = rows_of(promoter, {"error": 0.2, "half_life": 1}, sweep, conditions=["a", "b"])
    assert same["threshold"].is_integer()
    assert max(same["promoter_miss"], same["promoter_false_alarm"]) == pytest.approx(0.2)


def test_along_L1_the_sprt_still_sees_only_the_x_sites():
    sprt, sweep = {"L0": 4, "L1": 8}, {"vary": "L1", "values": [8], "measure": "errors"}
    (own,) = rows_of({"m": 1, "b": [0.01]}, {"K": 1, "T": 500}, sweep, sprt=sprt)
    expected = match(xy_promoter(1, b=[0.01], sprt=Sprt(**sprt)), K=1, T=500).summary()
    assert own["sprt_time"] == pytest.approx(expected.sprt_time)


def test_a_sweep_of_the_only_difference_says_how_to_vary_one_condition(caplog):
    made = {"k": {"a": 1, "b": 3}, "gain": 1}
    gene = graph_promoter([], {"on": "1 + gain * k"}, parameters=made, conditions=["a", "b"])
    base, settings = match(gene, error=0.2)._pair, {"experiment": "e", "measure": ["errors"]}
    for name, is_said in (("gain", False), ("k", True)):
        case = {"value": 0, "promoter": None, "question": {"error": 0.2}}
        row = sweeps.row(base, case | {"changes": [[["parameter", name], 0]]}, settings)
        assert row["T"] is None
        assert (f"`vary: {name}.b`" in caplog.text) == is_said

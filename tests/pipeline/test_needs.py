from types import SimpleNamespace

from project import ROOT
from promoter_sprt.pipeline.needs import Needs
from promoter_sprt.pipeline.plan import Plan
from promoter_sprt.study.load import load


def test_a_large_graph_asks_for_more_and_goes_alone():
    study = {
        "promoters": {"small": {"m": 1, "b": [1]}, "large": {"m": 31, "b": [1] * 63}},
        "experiments": {
            n: {"promoter": n, "K": 1, "observe": "all", "methods": "exact"}
            for n in ("small", "large")
        },
    }
    workflow = SimpleNamespace(
        group_settings=SimpleNamespace(group_components={"short_theory": 64})
    )
    needs = Needs(workflow, Plan(load(ROOT / "config.yaml", overrides=study, source="study")))
    small, large = (SimpleNamespace(experiment=name) for name in study["experiments"])
    for resource in needs.resources("theory").values():
        assert resource(large, 1) > 3 * resource(small, 1)
        assert resource(large, 2) == 2 * resource(large, 1)
    assert [needs.group("theory")(each) for each in (small, large)] == ["short_theory", None]
    assert not needs.is_short("analytic")


def test_the_papers_drifts_need_no_cluster_job():
    assert Needs(None, Plan(load(ROOT / "config.yaml"))).is_short("analytic")

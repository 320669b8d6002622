"""The default study from end to end, with fewer trajectories and a shorter sweep."""

import json

import pandas as pd
import pytest

from cases import LIMIT
from project import Project, jobs

PAPERS_FIGURES = (
    "detector drift slope_ratio hit_rate fpt fpt_promoter3 two_tf binding_trace sprt_vd "
    "promoter_vd fpt_tail hit_rate_mismatch hit_rate_promoter2 fpt_promoter2 hit_rate_promoter3 "
    "hit_rate_sites fpt_sites"
)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    lighter = {"simulation": {"trajectories": 10_000}, "sweeps": {"fluctuation": {"values": 0.5}}}
    project = Project(tmp_path_factory.mktemp("paper"), lighter)
    project.run()
    return project


def stored(paper, name):
    return json.loads((paper.folder / f"results/{name}.json").read_text())


def test_all_figures_are_drawn_and_a_second_run_does_nothing(paper):
    for name in PAPERS_FIGURES.split():
        assert (paper.folder / f"results/fig_{name}.pdf").read_bytes()[:4] == b"%PDF"
    assert not jobs(paper.run())


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("free_m3", 0.015),
        ("free_m4", 0.015),
        ("limited_m3", 0.10),
        ("limited_m4", 0.165),
        ("sites_m3", 0.02),
        ("sites_m4", 0.02),
        ("sites_m5", 0.02),
        ("fast_m1_gap02", 0.02),
        ("fast_m2_gap02", 0.02),
    ],
)
def test_the_searches_reach_their_gaps(paper, name, most):
    found = stored(paper, f"promoters/{name}")
    assert found["gap"] <= most
    if not name.startswith("free"):
        assert found["g_plus"] <= LIMIT
        assert all(a <= (found["n"] - i) * LIMIT for i, a in enumerate(found["a"]))


def test_the_fastest_designs_and_the_single_rate(paper):
    assert stored(paper, "promoters/fast_m1_gap02")["T"] <= 1130
    assert stored(paper, "promoters/fast_m2_gap02")["T"] <= 1010
    single = stored(paper, "promoters/single_rate")
    assert single["fit_error"] <= 0.035
    assert len(set(single["transcription"].values())) == 1


def test_just_the_corrected_claims_fail(paper):
    claims = pd.read_csv(paper.folder / "results/claims.csv")
    failed = (
        "sprt_diffusivity unbinding_rates slope_ratio faster_rates gamma start wiener simulation "
        "all_sites rematched_molecules"
    )
    assert list(claims.query("verdict == 'fails'").id) == failed.split()
    assert len(claims.query("verdict == 'holds'")) > 30


def test_mirrored_gradients_put_the_border_in_the_middle(paper):
    assert stored(paper, "race")["border"] == pytest.approx(0.5, abs=1e-5)


def test_a_verdict_follows_the_results(paper, tmp_path):
    changed = paper.copy_to(tmp_path)
    matching = stored(changed, "matching/promoter2") | {"gap": 0.2}
    (tmp_path / "results/matching/promoter2.json").write_text(json.dumps(matching))
    changed.run("results/claims.csv", "--allowed-rules", "claims")
    assert (
        pd.read_csv(tmp_path / "results/claims.csv", index_col="id").verdict["match_promoter2"]
        == "fails"
    )

import inspect
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import promoter_sprt
import promoter_sprt as ps
from cases import PAPER
from project import ROOT


def test_the_readmes_example(tmp_path):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)
    assert len(code.splitlines()) < 10
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, text=True)
    assert all(part in printed for part in ("exact", "4565", "16.62"))
    assert [file.read_bytes()[:4] for file in tmp_path.iterdir()] == [b"%PDF"]


def test_the_docs_name_the_whole_public_api():
    page = (ROOT / "docs/python.md").read_text()
    for name in ps.__all__:
        assert f"`{name}" in page
        if inspect.isfunction(function := getattr(ps, name)):
            for argument in inspect.signature(function).parameters:
                assert argument in page


def test_a_table_equals_the_pipelines(finished_once):
    table = ps.match(ps.xy_promoter(1, b=[0.03, 0.05]), 0.5).table([6, 5], trajectories=2500)
    pd.testing.assert_frame_equal(
        table.astype({"trajectories": float}), finished_once.table("one"), rtol=1e-12
    )


def test_a_label_stays_text(finished_once, tmp_path):
    figure = ps.plot(finished_once.table("one"), label=r"_a $\nonsense{$ <b>")
    figure.savefig(tmp_path / "figure.png")  # mathematics like this would not parse
    assert r"_a \$\nonsense{\$ <b>" in [text.get_text() for text in figure.legends[0].get_texts()]


def test_the_hit_time_distribution_ends_at_the_hit_rate():
    found = ps.match(PAPER["promoter1"], 0.88).hit_time_distribution(5.6)
    assert found.hit_by.iloc[-1] == pytest.approx(0.4832, abs=5e-5)
    assert np.diff(found.hit_by).min() > -1e-6


def test_a_start_settles_a_graph_with_two_ends():
    fork = ps.graph_promoter([("a", "on", 1, 1), ("a", "off", 6)], {"on": 1})
    table = ps.match(fork, K=1, T=100, start="a").table(2.0).query("detector == 'promoter'")
    assert list(table.method) == ["exact", "ssa"]
    assert list(table.hit_rate) == [pytest.approx(0.25, abs=1e-6), pytest.approx(0.25, abs=0.007)]


def test_a_state_called_empty_is_the_empty_start():
    arrows = [("full", "empty", 0.002), ("empty", "full", 0.0004, 1)]
    one, other = (
        ps.match(ps.graph_promoter(each, {"full": 0.001}), 1, start="empty").table(
            5.6, methods="exact"
        )
        for each in (arrows, arrows[::-1])
    )
    pd.testing.assert_frame_equal(one, other)


def test_a_state_that_may_be_misspelt_is_named(caplog):
    gene = ps.graph_promoter(iter([("off", "on", 1, 1), ("on", "of", 1)]), {"on": 1})
    assert "No transition leaves `of`" in caplog.text
    with pytest.raises(ps.StudyError, match="leaves `of`"):
        ps.match(gene)


def test_an_sprt_that_never_hits_has_no_gap():
    once = ps.graph_promoter([("off", "on", 0.001, 1)], {"on": 0.001})
    assert ps.match(once, 1, 2000, start="off").gap is None


@pytest.mark.parametrize("K", [0.01, 0.3, 1, 10])
def test_the_default_concentrations_cover_the_transition(K):
    gene = ps.graph_promoter([(0, 1, 10, 1), (1, 0, 0.2)], {1: 1}, sprt=ps.Sprt(L0=0.01, L1=0.02))
    hit_rates = ps.match(gene, K).table(methods="exact").query("detector == 'sprt'").hit_rate
    assert hit_rates.iloc[0] < 0.01
    assert hit_rates.iloc[-1] > 0.99


def test_rows_out_of_reach_are_left_out_and_logged(caplog):
    ring = [(i, (i + 1) % 402, 1, 2 ** (i % 2 / 2)) for i in range(402)]
    experiment = ps.match(ps.graph_promoter(ring, {0: 1}), 0.5, 0.4)
    assert list(experiment.table(5.6, methods="exact").detector) == ["promoter"]
    assert "402 states" in caplog.text
    assert experiment.gap is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.xy_promoter(1, b=[1, -1]), r"b\[2\]: must be positive"),
        (lambda: ps.xy_promoter(1, b=[1], sprt=ps.Sprt(L0=7)), "L0: must be below L1"),
        (lambda: ps.graph_promoter([("a", "b", 1)], {"c": 1}), "transcription.c: unknown state"),
        (lambda: ps.match(PAPER["promoter1"], float("nan")), "K: must be a finite number"),
        (lambda: ps.match(PAPER["promoter1"]).table(methods="exakt"), "must be one of"),
        (lambda: ps.match(PAPER["promoter1"]).table(seed=-1), "seed: must be a whole number"),
        (lambda: ps.match(PAPER["promoter1"], 1e5).table(5.6, methods="ssa"), "events"),
        (lambda: ps.to_sbml(PAPER["promoter1"], -1), "L: must be a concentration"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ps.StudyError, match=message):
        call()


def test_help_explains_every_argument():
    public = [getattr(promoter_sprt, name) for name in promoter_sprt.__all__]
    methods = [each for name, each in vars(promoter_sprt.Experiment).items() if name[0] != "_"]
    for function in filter(inspect.isfunction, public + methods):
        for argument in set(inspect.signature(function).parameters) - {"self"}:
            assert f" {argument}: " in function.__doc__, (function, argument)
        assert "Returns:" in function.__doc__

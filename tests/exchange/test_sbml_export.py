import libsbml
import numpy as np
import pytest
import roadrunner

import promoter_sprt as ps
from cases import PAPER, Z_LIMIT, random_promoter
from published import KNIRPS
from sbml_models import rates_at

ODD_NAMES = ["a < b &amp; c", "fermé", "0"]
ODD = ps.graph_promoter(
    [(*ODD_NAMES[:2], 0.01, 1.5), (*ODD_NAMES[1:], 0.001, 2), ("0", ODD_NAMES[0], 0.3)], {"0": 0.01}
)


@pytest.mark.parametrize("promoter", [PAPER["promoter3"], random_promoter(1), ODD])
def test_sbml_validates_and_simulates_to_our_drift(promoter):
    text = ps.to_sbml(promoter, 5.6)
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert [document.getError(i).getMessage() for i in range(document.getNumErrors())] == []
    assert document.getLevel() == 3
    names = [species.getName() for species in document.getModel().getListOfSpecies()]
    assert names == [*promoter.chain.states, "mRNA", "mRNA in quanta"]

    mrna = roadrunner.RoadRunner(text).simulate(0, 20_000, 3, ["Z"])[:, 0]
    drift = ps.match(promoter, 1).table(5.6, methods="wiener").drift.iloc[-1]
    assert (mrna[2] - mrna[1]) / 10_000 == pytest.approx(drift, rel=1e-5)


@pytest.mark.parametrize("L", [5.0, 5.6, 6.5])
def test_a_stochastic_simulator_gives_our_hit_rate(L):
    experiment, runs = ps.match(PAPER["promoter1"], 0.88, start="empty"), 600
    runner = roadrunner.RoadRunner(ps.to_sbml(PAPER["promoter1"], L))
    runner.setIntegrator("gillespie")
    runner.integrator.seed, runner.integrator.variable_step_size = 1, False
    hits = 0
    for _ in range(runs):
        runner.reset()
        hits += runner.simulate(0, experiment.T, 2, ["Z"])[-1, 0] >= 0.88
    exact = experiment.table(L, methods="exact").hit_rate.iloc[-1]
    assert hits / runs == pytest.approx(exact, abs=Z_LIMIT * np.sqrt(exact * (1 - exact) / runs))


AWKWARD = ps.graph_promoter(
    [("a", "b", "Z * log(1 + L) / sqrt(time)"), ("b", "a", "max(é, 2 - L) + exp(-lambda)", -1)],
    {"a": "Z / 9", "b": 1},
    parameters={"Z": 0.3, "time": 2, "é": 0.7, "lambda": 1},
)


@pytest.mark.parametrize("promoter", [KNIRPS, AWKWARD, ODD, PAPER["promoter3"]])
def test_importing_an_export_gives_the_same_promoter(promoter, tmp_path):
    (path := tmp_path / "model.xml").write_text(text := ps.to_sbml(promoter, 5.6))
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0
    sprt = ps.Sprt(**vars(promoter.hypotheses))
    again = ps.from_sbml(path, states=promoter.chain.states, factor="L", mrna="Z", sprt=sprt)
    tables = [
        ps.match(each, error=0.3, observe="all").table([1, 7], methods="wiener")
        for each in (promoter, again)
    ]
    np.testing.assert_allclose(*(t[["T", "drift", "diffusivity"]] for t in tables), rtol=1e-6)
    mrna = roadrunner.RoadRunner(text).simulate(0, 20_000, 3, ["Z"])[:, 0]
    drift = ps.match(again, error=0.3).table(5.6, methods="wiener").drift.iloc[-1]
    assert (mrna[2] - mrna[1]) / 10_000 == pytest.approx(drift, rel=1e-5)


def test_other_units_are_not_called_seconds():
    assert "second" in ps.to_sbml(KNIRPS, 5)
    assert "second" not in ps.to_sbml(KNIRPS, 5, units={"time": "min"})


@pytest.mark.parametrize(
    "signal",
    [
        "L * (1 + sin(t)) + abs(cos(2 * t))",
        {"times": [0, 1, 1, 2.5], "values": [1, "L", 0, 0.3]},
        {"times": [0, 0, "L / 4", "L / 4"], "values": [0, 3, 3, 0]},
        {"times": [0, 0.4, 0.4, 0.9], "values": ["L", "L", 0, 2], "period": 1.1},
        {"times": [0, "p / 2", "p"], "values": [0, "L", 0], "period": "p"},
    ],
)
def test_an_export_that_changes_in_time_imports_again(tmp_path, signal):
    promoter = ps.graph_promoter(
        [("a", "b", "x"), ("b", "a", "p")], {"b": 5}, parameters={"x": signal, "p": 1.3}, copies=2
    )
    (path := tmp_path / "model.xml").write_text(ps.to_sbml(promoter, 5))
    again = ps.from_sbml(path, states=["a", "b"], factor="L", mrna="Z").rates
    assert again["copies"] == 2
    assert sorted(again["parameters"]) == ["k_transcription1", "p", "x"]
    for L in (2.0, 7.0):
        times = [0.05, 0.7, 1.2, 2.25, 9.4]
        ours, theirs = (rates_at(each, L, times)[0] for each in (promoter.rates, again))
        assert theirs == pytest.approx(ours)

import libsbml
import pytest
import roadrunner

import promoter_sprt as ps
from cases import PAPER, random_promoter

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
    assert names == [*promoter.chain.states, "mRNA"]

    mrna = roadrunner.RoadRunner(text).simulate(0, 20_000, 3, ["Z"])[:, 0]
    drift = ps.match(promoter, 1).table(5.6, methods="wiener").drift.iloc[-1]
    assert (mrna[2] - mrna[1]) / 10_000 == pytest.approx(drift, rel=1e-5)

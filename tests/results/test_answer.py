import pytest

from promoter_sprt import Sprt, graph_promoter, match
from promoter_sprt.results.answer import in_words

UNITS = {"time": "min", "concentration": "nM"}


@pytest.mark.parametrize(("error", "sooner"), [(0.001, False), (0.2, True)])
def test_a_promoter_that_is_sooner_than_the_sprt_gets_a_reason(error, sooner):
    arrows = [("free", "bound", "L^4 / (20^4 + L^4)"), ("bound", "free", 0.25)]
    gene = graph_promoter(arrows, {"bound": 1}, sprt=Sprt(L0=10, L1=30))
    row = {**match(gene, error=error).summary(), "experiment": "gene"}
    assert (row["promoter_time"] < row["sprt_time"]) == sooner
    lines = in_words(row, (10, 30), UNITS, "the SPRT")
    assert any("leaves out evidence" in line for line in lines) == sooner

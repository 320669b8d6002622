"""Promoters in their own units, with answers that were computed apart from this code."""

import pandas as pd
import pytest
import yaml

from project import ROOT
from promoter_sprt import Sprt, graph_promoter

DECISIONS = pd.read_csv(ROOT / "tests/data/decisions.csv")
_EXAMPLE = yaml.safe_load((ROOT / "examples/bicoid_hunchback.yaml").read_text())


def two_states(on, off, transcription, L0, L1):
    arrows = [("off", "on", on, 1), ("on", "off", off)]
    return graph_promoter(arrows, transcription, sprt=Sprt(L0=L0, L1=L1))


HUNCHBACK = graph_promoter(**_EXAMPLE["promoters"]["hunchback"])
# Vilar et al. 2002, in hours and molecules.
LEAKY = two_states(1, 50, {"off": 50, "on": 500}, 45, 55)
# A repressor with the rates of the lac operator, in minutes and nM.
LAC = two_states(960, 2.4, {"off": 0.5, "on": 0.01}, 0.002, 0.003)
MOLAR = two_states(1e8, 0.1, {"on": 0.1}, 1e-9, 4e-9)


def assert_decides_as_stated(name, experiment, with_exact=("promoter", "sprt")):
    stated = DECISIONS.query("study == @name")
    for key in ("K", "threshold", "T"):
        assert getattr(experiment, key) == pytest.approx(stated[key].iloc[0], rel=1e-5)
    table = experiment.table(stated.L.unique()).set_index(["method", "detector", "L"])
    for row in stated.itertuples():
        simulated = table.loc["ssa", row.detector, row.L]
        assert (("exact", row.detector, row.L) in table.index) == (row.detector in with_exact)
        for column in ("hit_rate", "decision_time", "stopping_time"):
            value = getattr(row, column)
            slack = row.hit_rate_slack if column == "hit_rate" else row.time_slack * value
            reach = slack + 5 * simulated[f"{column}_se"]
            assert simulated[column] == pytest.approx(value, abs=reach)
            if row.detector in with_exact:
                found = table.loc["exact", row.detector, row.L][column]
                assert found == pytest.approx(value, abs=slack)


# A Hill law fitted to the burst rates in GarciaLab/OptogeneticDissection, in minutes.
KNIRPS = graph_promoter(
    [("OFF", "ON", "k_max / (1 + (L / half)^hill)"), ("ON", "OFF", "k_off")],
    {"ON": 20},
    parameters={"k_max": 2.78, "half": 5.48, "hill": 3.9, "k_off": 4.2},
    sprt=Sprt(L0=4.5, L1=6.5),
)
REFRACTORY = graph_promoter(
    [
        ("resting", "ready", 0.05),
        ("ready", "ON", "0.01 + 0.004 * L"),
        ("ON", "resting", "0.6 / (1 + L / 5)"),
    ],
    {"ON": 2},
    sprt=Sprt(L0=8, L1=12),
)

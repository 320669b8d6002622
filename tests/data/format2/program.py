"""Uses what the second release added to the API, and prints the numbers as JSON.

program.json is what commit c078c63 prints, and results/ is what it makes of study.yaml.
"""

import json
import tempfile
from pathlib import Path

import promoter_sprt as ps

sprt = ps.Sprt(L0=45, L1=55)
units = {"time": "h", "concentration": "molecules"}
arrows = [("free", "bound", 1, 1), ("bound", "free", "release")]
gene = ps.graph_promoter(arrows, {"free": 50, "bound": 500}, parameters={"release": 50}, sprt=sprt)
repressed = ps.graph_promoter(arrows, {"free": 500}, parameters={"release": 50}, sprt=sprt)
designed = ps.search_graph(
    transitions=arrows,
    transcription={"bound": 500},
    parameters={"release": (10, 100)},
    error=0.2,
    detects="high",
    require=None,
    starts=1,
    seed=2,
    sprt=sprt,
)
with tempfile.TemporaryDirectory() as folder:
    model = Path(folder, "gene.xml")
    model.write_text(ps.to_sbml(gene, 50, quantum=1, units=units), encoding="utf-8")
    imported = ps.from_sbml(
        model, states=["free", "bound"], factor="L", transcription={"bound": 500}, sprt=sprt
    )
experiments = [
    ps.match(gene, error=0.2),
    ps.match(repressed, error=0.2, detects="low", start="free"),
    ps.match(gene, 1, 2, threshold=560, molecules="actual"),
    ps.match(imported, error=0.3),
]
numbers = {"exact": [], "searched": [designed.rates["parameters"]["release"]], "ssa": []}
for each in experiments:
    summary = each.summary(trajectories=2000, seed=3)
    table = each.table(L=[45, 55], methods=["exact", "ssa"], trajectories=2000, seed=3)
    exact, simulated = table.query("method == 'exact'"), table.query("method == 'ssa'")
    numbers["exact"] += [
        *(each.K, each.T, each.threshold, each.error or 0, each.detects == "high"),
        *summary[["promoter_false_alarm", "promoter_miss", "promoter_time", "sprt_time"]],
        *exact.stopping_time,
    ]
    numbers["ssa"] += zip(simulated.stopping_time, simulated.stopping_time_se, strict=True)
assert len(ps.plot(table, units=units, sprt=sprt).axes) == 2
print(json.dumps(numbers))

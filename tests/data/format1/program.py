"""Uses every name and argument of the first release's API, and prints the numbers as JSON.

program.json is what commit 5e01d77 prints, and results/ is what it makes of study.yaml.
"""

import json

import promoter_sprt as ps

sprt = ps.Sprt(g_plus=0.004, g_minus=0.03, L0=5, L1=6.5, diffusion_limit=0.05)
ladder = ps.xy_promoter(m=2, a=[0.01, 0.008], b=[0.05, 0.04], sprt=sprt)
graph = ps.graph_promoter(
    transitions=[("a", "b", 0.01, 1), ("b", "a", 0.1), {"from": "b", "to": "a", "rate": 0.05}],
    transcription={"b": 0.004},
    sprt=sprt,
)
found = ps.search(
    m=1, n=1, K=0.5, vary="rates", diffusion_limited=True, max_gap=0.5, starts=1, seed=2, sprt=sprt
)
signal = {"volume": 0.3, "residence_time": 50}
experiments = [
    ps.match(promoter=ladder, K="slope", T=None, start="empty", observe="all"),
    ps.match(graph, "best", "best"),
    ps.match(graph, 0.6, 500, molecules=3, half_life=900, fluctuation=signal),
    ps.match(found),
]
numbers = {"exact": [ladder.rates["r"], found.rates["T"]], "searched": [], "ssa": []}
for each in experiments:
    assert isinstance(each, ps.Experiment)
    table = each.table(
        L=[5, 6], methods=["wiener", "exact", "ssa"], trajectories=4000, seed=3, max_events=1e9
    )
    theory, simulated = table.query("method != 'ssa'"), table.query("method == 'ssa'")
    numbers["searched" if each is experiments[1] else "exact"] += [
        *(each.K, each.T, each.slope_ratio, each.slope_matched_K, each.gap),
        *theory.hit_rate,
        *theory.decision_time,
        *each.hit_time_distribution(L=6, times=[each.T / 2]).hit_by,
    ]
    for name in ("hit_rate", "decision_time"):
        numbers["ssa"] += zip(simulated[name], simulated[f"{name}_se"], strict=True)
numbers["exact"] += list(experiments[0].table(methods="wiener").L)
assert isinstance(graph, ps.Promoter)
assert issubclass(ps.StudyError, ValueError)
assert len(ps.plot(table=table, label="Gene").axes) == 2
assert "<sbml" in ps.to_sbml(promoter=graph, L=5)
print(json.dumps(numbers))

"""The solver for whole molecules, against the last release and against the model checker Storm.

envs/run python benchmarks/molecules.py [searches] [storm]

Storm is no dependency of the product. This installs its Python package into a scratch folder.
"""

from versions import Version, at_once, main, report

STORM = "stormpy==2.0.0"
SEARCHES = """
import time, promoter_sprt as ps
for arrows, made, (L0, L1), keys in (
    ([(0, 1, 1, 1), (1, 0, 50)], {0: 50, 1: 500}, (45, 55), {"error": 0.1}),
    ([(0, 1, "0.00143 * L^1.5 / (17.9^1.5 + L^1.5)"), (1, 0, 0.0547)], {1: 2.88}, (16.5, 19.8),
     {"error": 0.32}),
    ([(0, 1, 0.05, 1), (1, 0, 1), (1, 2, 0.5), (2, 1, 0.3)], {2: 5}, (5, 15),
     {"error": 0.2, "half_life": 100}),
    ([(0, 1, 2.3, 1), (1, 0, 13), (1, 2, "0.076 * L / (L + 2500)"), (2, 1, 0.029)], {2: 6},
     (500, 2000), {"error": 0.37, "half_life": 8.66}),
):
    gene, times = ps.graph_promoter(arrows, made, sprt=ps.Sprt(L0=L0, L1=L1)), []
    while len(times) < 2 or (sum(times) < 2 and len(times) < 20):
        start = time.process_time()
        found = ps.match(gene, molecules="actual", **keys)
        times.append(time.process_time() - start)
    print(min(times), found.threshold, f"{found.T:.6g}")
"""
HIT_RATES = """
import sys, tempfile, time
sys.path.append(sys.argv[1])
import promoter_sprt as ps, stormpy
from promoter_sprt.methods import exact
from promoter_sprt.model.setup import Setup

def ours(opens, closes, made, decay, N, T):
    gene = ps.graph_promoter([(0, 1, opens), (1, 0, closes)], dict(enumerate(made)))
    life = 0.6931471805599453 / decay if decay else None
    return lambda: exact.hit_rate(
        Setup(gene, "0", molecules="actual", half_life=life).detector("promoter", 1.0, N, T)
    )

def storm(opens, closes, made, decay, N, T):
    steps = [("g=0", opens, "g'=1"), ("g=1", closes, "g'=0")]
    steps += [(f"g={g}", rate, "n'=n+1") for g, rate in enumerate(made) if rate]
    steps += [("n>0", f"{decay}*n", "n'=n-1")] if decay else []
    lines = "".join(f"[] n<{N} & {when} -> {rate} : ({then});" for when, rate, then in steps)
    with tempfile.NamedTemporaryFile("w", suffix=".sm") as file:
        file.write(f"ctmc module gene g : [0..1] init 0; n : [0..{N}] init 0; {lines} endmodule")
        file.flush()
        program = stormpy.parse_prism_program(file.name, prism_compatibility=True)
    asked = stormpy.parse_properties(f"P=? [F<={T} n={N}]", program)
    def solve():
        model = stormpy.build_model(program, asked)
        return stormpy.model_checking(model, asked[0]).get_value(model.initial_states[0])
    return solve

for gene in (
    (1, 12, (0, 35), 1, 8, 5),
    (3, 40, (0, 1246), 1, 110, 5),
    (55, 50, (50, 500), 0, 4565, 16.62),
    (0.0007, 0.0547, (0, 2.88), 0, 2000, 50000),
):
    solvers, times = (ours(*gene), storm(*gene)), ([], [])
    for _ in range(7):
        for solve, own in zip(solvers, times):
            start = time.process_time()
            solve()
            own.append(time.process_time() - start)
    print("result", gene[4], *map(min, times), abs(solvers[0]() - solvers[1]()))
"""


def searches(old: Version, new: Version) -> None:
    """The threshold and the deadline for an error. The quickest of several turns counts."""
    names = "Thousands of molecules", "Rare bursts", "Three states with decay", "The same, stiff"
    runs = at_once(
        lambda: old.run(old.work, "-c", SEARCHES), lambda: new.run(new.work, "-c", SEARCHES)
    )
    for name, *lines in zip(names, *(each.printed.splitlines() for each in runs), strict=True):
        (before, *answer), (now, *same) = map(str.split, lines)
        report(
            f"{name} ({' by '.join(answer)}; now {' by '.join(same)})", float(before), float(now)
        )


def storm(_: Version, new: Version) -> None:
    """One hit rate. Both sides build their chain from a parsed model, and solve it."""
    place = str(new.work / "storm")
    new.run(new.work, "-m", "pip", "install", "--no-deps", "--target", place, STORM)
    for line in new.run(new.work, "-c", HIT_RATES, place).printed.splitlines():
        if line.startswith("result"):
            count, ours, theirs, apart = map(float, line.split()[1:])
            print(
                f"A threshold of {count:,.0f}: {1e3 * ours:.2g} ms against Storm's "
                f"{1e3 * theirs:.3g} ms, {theirs / ours:.0f} times as fast; {apart:.0e} apart",
            )


if __name__ == "__main__":
    main({"searches": searches, "storm": storm})

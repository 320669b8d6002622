"""What the questions about a real promoter cost, on one core.

envs/run python benchmarks/promoters.py
"""

import os
import sys
from functools import partial
from pathlib import Path
from typing import Any

from promoter_sprt import Promoter, Sprt, graph_promoter, match, search_graph
from promoter_sprt.methods import exact
from promoter_sprt.study import text
from solvers import simulate
from timing import medians

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def example(name: str) -> tuple[dict[str, Any], Sprt]:
    study = text.read(EXAMPLES / f"{name}.yaml")
    (keys,) = study["promoters"].values()
    return {key: keys[key] for key in keys if key != "search"}, Sprt(**study["sprt"])


def given(name: str) -> Promoter:
    keys, sprt = example(name)
    return graph_promoter(**keys, sprt=sprt)


def point(promoter: Promoter, error: float) -> Any:
    """One exact point of the promoter alone, from its rates."""
    pair = match(promoter, error=error)._pair
    values = (pair.setup.axis.target * (1 + 1e-6 * i) for i in range(10**6))
    return lambda: exact.solve(pair.detector("promoter", next(values)))


def errors() -> None:
    promoter = given("bicoid_hunchback")
    solving, one = medians(lambda: match(promoter, error=0.32), point(promoter, 0.32))
    print(f"Solving for an error: {1e3 * solving:.0f} ms, {solving / one:.0f} exact points")


def rate_laws() -> None:
    detector, count = match(given("knirps"), error=0.1)._pair.detector("sprt", 4.5), 500_000
    simulated, solved = medians(
        partial(simulate, [detector], count), partial(exact.solve, detector)
    )
    hit_rate = exact.hit_rate(detector)
    needed = simulated / count * hit_rate * (1 - hit_rate) / 1e-4**2
    print(
        f"knirps: exact in {1e3 * solved:.1f} ms, "
        f"{needed / solved:.0f} times sooner than simulation to 1e-4"
    )


def filters() -> None:
    promoter, count = given("bicoid_hunchback"), 20_000
    detectors = [
        match(promoter, error=0.32, observe=each)._pair.detector("sprt", 5.88)
        for each in ("activity", "all")
    ]
    hidden, seen = medians(
        partial(simulate, detectors[:1], count), partial(simulate, detectors[1:], 10 * count)
    )
    print(
        f"The filter: {1e6 * hidden / count:.1f} µs a trajectory, "
        f"{10 * hidden / seen:.0f} times the plain SPRT"
    )


def designs() -> None:
    loop = list(example("energy")[0].items())
    sites = {
        "transitions": [
            a for i in range(6) for a in [(i, i + 1, f"on{i}", 1), (i + 1, i, f"off{i}")]
        ],
        "transcription": dict.fromkeys(range(2, 7), 0.3),
        "parameters": {f"on{i}": (1e-4, 0.0222 * (6 - i)) for i in range(6)}
        | {f"off{i}": (1e-3, 10) for i in range(6)},
    }
    for name, graph, require in (
        ("Six sites", sites, None),
        ("Six sites, sharp", sites, {"activity": 0.5, "sharpness": {"min": 4}}),
        ("Loop at equilibrium", loop, {"entropy_production": 0}),
        ("Loop on a budget", loop, {"entropy_production": {"max": 0.1}}),
        ("Loop with no limit", loop, None),
    ):
        search = partial(search_graph, **dict(graph), error=0.32, require=require)
        found = search()
        (searching,), (one,) = medians(search, rounds=1), medians(point(found, 0.32))
        print(
            f"{name}: T = {found.rates['T']:.1f} in {searching:.1f} s, "
            f"{searching / one:.0f} exact points"
        )


if __name__ == "__main__":
    if os.environ.get("OMP_NUM_THREADS") != "1":  # it is read once, when NumPy loads
        os.execve(sys.executable, sys.orig_argv, {**os.environ, "OMP_NUM_THREADS": "1"})
    errors()
    rate_laws()
    filters()
    designs()

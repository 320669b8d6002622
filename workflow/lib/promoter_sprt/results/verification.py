"""Hold each simulated number against its exact one.

Each comparison gets an equal share of FALSE_ALARMS, so an honest run fails less often than that
however its rows are correlated. Both tests hold with few hits, where a z-score alone does not.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from scipy import special

from ..methods.answer import HIT_RATE_TOLERANCE, TIME_TOLERANCE
from ..model.hypotheses import cells, of_row

FALSE_ALARMS = 5e-5
COLUMNS = (
    "source",
    "detector",
    "L",
    "quantity",
    "exact",
    "simulated",
    "z",
    "p_value",
    "threshold",
    "passed",
    "condition",
)
Row = Mapping[str, Any]


@dataclass(frozen=True)
class Comparison:
    quantity: str
    exact: float
    simulated: float
    z: float
    p_value: float  # an upper bound on the chance of a difference this large


def of_share(
    quantity: str, exact: float, simulated: float, trials: int, slack: float = 1.0
) -> Comparison:
    """By the binomial distribution, at the exact value moved by its tolerance."""
    count, tolerance = round(simulated * trials), slack * HIT_RATE_TOLERANCE
    low, high = max(exact - tolerance, 0), min(exact + tolerance, 1)
    so_many = special.betainc(count, trials - count + 1, high) if count else 1.0
    so_few = special.betaincc(count + 1, trials - count, low) if count < trials else 1.0
    se = math.sqrt(max(exact * (1 - exact), 1e-30) / trials)
    return Comparison(
        quantity, exact, simulated, (simulated - exact) / se, min(1.0, 2 * min(so_many, so_few))
    )


def of_time(
    quantity: str,
    exact: float,
    simulated: float,
    se: float,
    hits: int,
    T: float | None,
    slack: float = 1.0,
) -> Comparison:
    """By the empirical Bernstein bound, for times that lie between 0 and T.

    With ℓ = ln(4/p), the mean is off by at most se·√(2ℓ) + 7Tℓ/(3(hits − 1)). The SPRT has no
    T. Its times have an exponential tail, and four times their scale stands in for T.
    """
    if hits < 2:
        return Comparison(quantity, exact, simulated, math.nan, 1.0)
    span = T or 4 * max(exact, se * math.sqrt(hits))
    off = max(0.0, abs(simulated - exact) - slack * TIME_TOLERANCE * exact)
    linear, root = 7 * span / (3 * (hits - 1)), math.sqrt(2) * se
    ell = (2 * off / (root + math.sqrt(root**2 + 4 * linear * off))) ** 2 if off else 0.0
    z = (simulated - exact) / max(se, 1e-9 * exact)
    return Comparison(quantity, exact, simulated, z, min(1.0, 4 * math.exp(-ell)))


def of_table(
    source: str, rows: list[Row], slack: float = 1.0, wald: Row | None = None
) -> Iterator[dict[str, Any]]:
    """`slack` widens the tolerances of the SPRT's exact rows. `wald` is a filter's sample at L0."""
    if wald:
        # The mean of exp(level) is 1. Twice the largest that is likely stands in for its bound.
        found = of_time(
            "wald_identity", 1.0, wald["mean"], wald["se"], wald["count"], 2 * wald["largest"]
        )
        yield from placed({"source": source, "detector": "sprt", **cells(wald["at"])}, found)
    for exact, ssa in _pairs(rows, lambda row: (row["detector"], of_row(row))):
        n, T = int(ssa["trajectories"]), ssa["T"] if ssa["detector"] == "promoter" else None
        loose = 1.0 if T else slack
        samples = {"decision_time": round(ssa["hit_rate"] * n), "stopping_time": n}
        yield from placed(
            {"source": source, "detector": ssa["detector"], **cells(of_row(ssa))},
            of_share("hit_rate", exact["hit_rate"], ssa["hit_rate"], n, loose),
            *(
                of_time(time, exact[time], ssa[time], ssa[f"{time}_se"], count, T, loose)
                for time, count in samples.items()
            ),
        )


def of_race(rows: list[Row]) -> Iterator[dict[str, Any]]:
    for exact, ssa in _pairs(rows, lambda row: row["position"]):
        n = int(ssa["trajectories"])
        times = exact["time_to_fate"], ssa["time_to_fate"], ssa["time_to_fate_se"]
        yield from placed(
            {"source": "race", "detector": "promoter", **cells(ssa["L_first"])},
            *(
                of_share(fate, exact[fate], ssa[fate], n)
                for fate in ("first", "second", "undecided")
            ),
            of_time("time_to_fate", *times, round((1 - ssa["undecided"]) * n), ssa["T"]),
        )


def judged(comparisons: list[dict[str, Any]]) -> list[dict[str, Any]]:
    threshold = FALSE_ALARMS / max(1, len(comparisons))
    return [
        {**c, "threshold": threshold, "passed": bool(c["p_value"] >= threshold)}
        for c in comparisons
    ]


def _pairs(rows: list[Row], place: Callable[[Row], Any]) -> Iterable[tuple[Row, Row]]:
    by_method = {
        method: {place(r): r for r in rows if r["method"] == method} for method in ("exact", "ssa")
    }
    return [
        (by_method["exact"][at], r)
        for at, r in by_method["ssa"].items()
        if at in by_method["exact"]
    ]


def placed(place: Row, *comparisons: Comparison) -> Iterator[dict[str, Any]]:
    """A row for each comparison that has both its numbers, with the cells of its `place`."""
    return ({**place, **vars(c)} for c in comparisons if not math.isnan(c.exact + c.simulated))

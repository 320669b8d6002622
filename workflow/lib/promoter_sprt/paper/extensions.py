"""Claims that the paper makes without numbers, and assumptions that it does not test."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..matching.gap import Goal, gap
from ..model.setup import Pair
from .evidence import GOOD_MATCH, Claim, Evidence, claim


def _gaps(found: list[Any]) -> str:
    return "; ".join(f"m = {r['m']}: gap {r['gap']:.3f}, T = {r['T']:.0f}" for r in found)


def searches(evidence: Evidence) -> Iterator[Claim]:
    for rates in evidence.searches("free_searches"):
        m, enough = rates["m"], rates["n"] > 1
        yield claim(
            f"free_m{m}",
            f"With no diffusion limit, m = {m} {'can' if enough else 'cannot'} match the SPRT",
            _gaps([rates]),
            f"the search's gap is {'at most' if enough else 'above'} {GOOD_MATCH}",
            (rates["gap"] <= GOOD_MATCH) == enough,
        )
    limited, wider = evidence.searches("limited_searches"), evidence.searches("wider_searches")
    yield claim(
        "limited",
        "With g₊ and g₋ fixed, m = 3 and 4 cannot match within the limit",
        _gaps(limited),
        f"each search's gap is above {GOOD_MATCH}",
        limited and all(r["gap"] > GOOD_MATCH for r in limited),
    )
    yield claim(
        "wider",
        "A search over g₊ and g₋ too can match for larger m within the limit",
        _gaps(wider),
        f"each is diffusion limited, with a gap ≤ {GOOD_MATCH}",
        wider and all(r["gap"] <= GOOD_MATCH and r["diffusion_limited"] for r in wider),
    )
    by_m = [
        (evidence[part].rates["m"], evidence[part].T) for part in ("beside_promoter3", "promoter3")
    ]
    by_m += sorted((r["m"], r["T"]) for r in evidence.searches("free_searches") if r["n"] > 1)
    yield claim(
        "more_sites",
        "A higher m decides sooner",
        "; ".join(f"m = {m}: T = {T:.0f}" for m, T in by_m),
        "the deadline, within which every hit comes, falls with m",
        (np.diff([T for _, T in by_m]) < 0).all(),
    )
    single, one = evidence["single_rate"], evidence["promoter1"]
    errors = []
    for case in (single, one):
        curves = case.analytic["curves"]
        activity = np.array(curves["promoter_drift"]) / case.setup.transcription(case.target).max()
        errors.append(np.abs(activity - curves["wanted_activity"]).max())
    yield claim(
        "single_rate",
        "One transcription rate can realise X̄·Q",
        f"the largest error is {errors[0]:.3f}, against {errors[1]:.3f} for Promoter 1. The gap is "
        f"{single.gap:.3f} with T = {single.T:.0f}",
        "the error is no larger than Promoter 1's",
        errors[0] <= errors[1],
    )


def molecules(evidence: Evidence) -> Iterator[Claim]:
    case, sweep = evidence["promoter1"], evidence.sweep("molecules")
    goal = Goal.of(case.setup, case.K)
    gap_at = cache(
        lambda N: gap(Pair(replace(case.setup, molecules=N), case.K, case.K, case.T), goal)
    )
    most = int(sweep[-1]["value"])
    failing = int(
        max((row["value"] for row in sweep if row["gap"] > GOOD_MATCH + 0.002), default=0)
    )
    passing = [
        int(row["value"])
        for row in sweep
        if row["gap"] < GOOD_MATCH - 0.002 and row["value"] > failing
    ]
    enough = bisect_left(
        range(min(passing, default=most + 1)),
        True,
        lo=failing + 1,
        key=lambda N: gap_at(N) <= GOOD_MATCH,
    )
    yield claim(
        "whole_molecules",
        "mRNA is treated as a continuous amount",
        f"the gap is within {GOOD_MATCH} from {enough} molecules on"
        if enough <= most
        else f"not within {GOOD_MATCH} up to {most} molecules",
        f"the match holds to {GOOD_MATCH} with some number of molecules up to {most}",
        enough <= most,
    )


def rematching(evidence: Evidence) -> Iterator[Claim]:
    """What a new deadline mends, of the gap that each feature adds to that of Promoter 1."""
    plain = evidence["promoter1"].gap
    for part, feature, at in (
        ("molecules", "whole molecules", "N = {:g}"),
        ("half_life", "molecules that decay", "a half-life of {:g}"),
        ("fluctuation", "a fluctuating signal", "a volume of {:g}"),
    ):
        sweep = evidence.sweep(part)
        shares = [
            f"{(row['gap'] - row['best_gap']) / (row['gap'] - plain):.0%} at "
            f"{at.format(row['value'])}"
            for row in sweep
            if row["gap"] > max(GOOD_MATCH, plain)
        ]
        worst = max(row["best_gap"] for row in sweep)
        yield claim(
            f"rematched_{part}",
            f"Left open: whether the match survives {feature}",
            "of the added gap, a re-matched T wins back "
            f"{', '.join(shares) or 'none that matters'}. "
            f"The largest gap left is {worst:.3f}",
            f"with a re-matched T, the gap is within {GOOD_MATCH} all along the sweep",
            worst <= GOOD_MATCH,
        )

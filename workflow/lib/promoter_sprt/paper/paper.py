"""The printed parameters, and the results that the paper reports for Promoters 1 to 3."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from ..matching.gap import gap
from ..model.setup import Pair
from .evidence import GOOD_MATCH, Case, Claim, Evidence, claim, listed

K_STEP = 0.02


def _printed(name: str, what: str, printed: str, computed: Sequence[float]) -> Claim:
    numbers = printed.split(", ")
    rounded = [
        f"{x:.{len(text.partition('.')[2])}f}" for x, text in zip(computed, numbers, strict=False)
    ]
    rule = "equal when rounded to the printed digits"
    return claim(name, f"{what}: {printed}", listed(computed, ".5g"), rule, rounded == numbers)


def parameters(evidence: Evidence) -> Iterator[Claim]:
    one, two, three = evidence.papers_promoters()
    rates, target = one.rates, one.target
    middle = (rates["L0"] + rates["L1"]) / 2
    binding = rates["g_plus"] * middle
    yield _printed(
        "hypotheses", "L₀ and L₁ over 5.6", "0.95, 1.05", [rates["L0"] / 5.6, rates["L1"] / 5.6]
    )
    yield _printed("target", "L½ and λ = 1/L½", "5.5953, 0.1787", [target, 1 / target])
    yield _printed(
        "diffusion_limit",
        "µ = 3 nm × 7.4 µm²/s, over the µ in use",
        "1.000",
        [0.003 * 7.4 / rates["diffusion_limit"]],
    )
    yield _printed("g_plus", "g₊/µ", "0.25", [rates["g_plus"] / rates["diffusion_limit"]])
    yield _printed(
        "x_bound",
        "The share of time that X is bound",
        "0.55",
        [binding / (binding + rates["g_minus"])],
    )
    yield _printed(
        "rates_1",
        "aᵢ/(n − i + 1) of Promoter 1",
        "0.0009, 0.0022, 0.0044, 0.0089, 0.0222",
        rates["a_per_site"],
    )
    yield _printed(
        "rates_2",
        "aᵢ/(n − i + 1) of Promoter 2",
        "0.0012, 0.0031, 0.0062, 0.0124, 0.0310",
        two.rates["a_per_site"],
    )
    yield _printed(
        "rates_3", "bᵢ/i of Promoter 3", "0.4969, 0.1863, 0.0828, 0.0311", three.rates["b_per_site"]
    )
    over = [
        sum(a > c.rates["diffusion_limit"] * (1 + 1e-9) for a in c.rates["a_per_site"])
        for c in (one, two, three)
    ]
    yield _printed(
        "over_the_limit", "Sites over the diffusion limit in Promoters 1, 2, 3", "0, 1, 0", over
    )
    n, bound = rates["n"], rates["g_plus"] * target / (rates["g_plus"] * target + rates["g_minus"])
    V, slope = (one.at_target["promoter"][key] for key in ("drift", "drift_slope"))
    yield _printed(
        "drift_at_target",
        "Ṽ(L½) over r·m·X̄/(n + 1), and Ṽ′(L½) over Ṽ(1 − X̄ + n/2)/L½",
        "1.0000, 1.0000",
        [
            V * (n + 1) / (rates["r"] * rates["m"] * bound),
            slope * target / (V * (1 - bound + n / 2)),
        ],
    )
    ratios = [
        two.at_target["promoter"][k] / one.at_target["promoter"][k]
        for k in ("drift", "diffusivity")
    ]
    yield claim(
        "same_drift",
        "Promoter 2 has the drift of Promoter 1, and a lower diffusivity",
        f"ratios of {listed(ratios)} at L½",
        "the first is 1 to 1e-6, the second below 1",
        abs(ratios[0] - 1) < 1e-6 and ratios[1] < 1,
    )


def results(evidence: Evidence) -> Iterator[Claim]:
    for number, (case, stated) in enumerate(
        zip(evidence.papers_promoters(), (0.88, 1.16, 0.70), strict=True), 1
    ):
        K, least = _best_on_grid(case)
        yield claim(
            f"best_K_{number}",
            f"The best K for Promoter {number} is {stated:.2f}",
            f"{K:.2f}, with a gap of {least:.3f}",
            f"the K with the least gap on a grid of {K_STEP} is that one",
            abs(K - stated) < K_STEP / 2,
        )
    for part, who in (
        ("promoter1", 1),
        ("promoter2", 2),
        ("beside_promoter3", 1),
        ("promoter3", 3),
    ):
        case = evidence[part]
        paper = f"Promoter {who} matches the SPRT's hit rate at K = {case.K:g}"
        yield claim(
            f"match_{part}",
            paper,
            f"gap {case.gap:.3f}",
            f"gap ≤ {GOOD_MATCH}",
            case.gap <= GOOD_MATCH,
        )
    near = [_gap(evidence[part], K) for part in ("promoter1", "promoter3") for K in (0.82, 0.86)]
    yield claim(
        "nearby_K",
        "K from 0.82 to 0.86 gives similar results for Promoters 1 and 3",
        f"gaps of {listed(near, '.3f')} at the two ends",
        f"each gap ≤ {GOOD_MATCH}",
        max(near) <= GOOD_MATCH,
    )
    poor, good = evidence["mismatch"], evidence["promoter1"]
    yield claim(
        "poor_fit",
        "Promoter 1 fits poorly at K = 0.6",
        f"gap {poor.gap:.3f}, against {good.gap:.3f} at K = {good.K:g}",
        "the gap is more than twice as large",
        poor.gap > 2 * good.gap,
    )
    yield from _speed(evidence)


def _speed(evidence: Evidence) -> Iterator[Claim]:
    for number in (1, 2):
        case = evidence[f"promoter{number}"]
        L = np.linspace(case.L[0], case.L[-1], 2001)
        faster = case.at(L, "decision_time", "promoter") < case.at(L, "decision_time", "sprt")
        span = f"from L = {L[faster][0]:.2f} to {L[faster][-1]:.2f}" if faster.any() else "nowhere"
        yield claim(
            f"faster_{number}",
            f"Promoter {number} is faster than the SPRT once L is high enough",
            f"faster {span}, in a table from {L[0]:g} to {L[-1]:g}",
            "its exact time is the shorter at every L from L½ up",
            faster[case.target <= L].all(),
        )
    one, tail = evidence["promoter1"], evidence["tail"]
    share = one.curve("decision_time", "promoter")[0] / one.T
    yield claim(
        "late_hits",
        "At low L, a hit comes at almost T",
        f"at {share:.2f} T for L = {one.L[0]:g}",
        "at 0.85 T or later",
        share >= 0.85,
    )
    V = tail.curve("drift", "sprt", "wiener")[-1]
    times = [
        tail.curve("decision_time", detector)[-1] * V / tail.K for detector in ("promoter", "sprt")
    ]
    drifts = tail.curve("drift", "promoter", "wiener")[-1] / V
    where = f"at L = {tail.L[-1]:g}"
    yield claim(
        "common_drift",
        "At high L, Ṽ equals V",
        f"Ṽ/V = {drifts:.5f} {where}",
        "within 1%",
        abs(drifts - 1) < 0.01,
    )
    yield claim(
        "common_limit",
        "At high L both decision times tend to K/V",
        f"the promoter's and the SPRT's are {listed(times, '.3f')} times K/V {where}",
        "both within 5%",
        max(abs(t - 1) for t in times) < 0.05,
    )
    slow, fast = evidence["beside_promoter3"], evidence["promoter3"]
    gain = {
        d: slow.at(fast.L, "decision_time", d) / fast.curve("decision_time", d)
        for d in ("promoter", "sprt")
    }
    yield claim(
        "twice_as_fast",
        "Promoter 3 is at least twice as fast as Promoter 1",
        f"{np.nanmin(gain['promoter']):.2f} to {np.nanmax(gain['promoter']):.2f} times as fast",
        "at least 2 at every L in the table",
        np.nanmin(gain["promoter"]) >= 2,
    )
    apart = np.abs(slow.at(fast.L, "hit_rate", "sprt") - fast.curve("hit_rate", "sprt")).max()
    yield claim(
        "sprt_sites",
        "With m sites the SPRT keeps its hit rate and takes 1/m of the time",
        f"for m = 2 the hit rates differ by {apart:.0e}, and it is {np.nanmin(gain['sprt']):.3f} "
        f"to {np.nanmax(gain['sprt']):.3f} times as fast",
        "hit rates within 1e-6, and a gain within 2% of 2",
        apart < 1e-6 and np.nanmax(np.abs(gain["sprt"] / 2 - 1)) < 0.02,
    )


def _gap(case: Case, K: float) -> float:
    return gap(Pair(case.setup, K, K, K / case.at_target["promoter"]["drift"]))


def _best_on_grid(case: Case) -> tuple[float, float]:
    """Walk downhill from the slope-matched K."""
    gap_at = cache(lambda step: _gap(case, step * K_STEP) if step > 0 else np.inf)
    step = max(1, round(case.matching["slope_matched_K"] / K_STEP))
    while (lower := min(step, step - 1, step + 1, key=gap_at)) != step:
        step = lower
    return step * K_STEP, gap_at(step)

"""Statements of the paper that docs/corrections.md corrects or completes."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import optimize, special

from ..matching import analytic
from ..methods import exact, wiener
from ..model.build import build
from ..model.setup import Setup
from .evidence import GOOD_MATCH, Case, Claim, Evidence, claim, listed


def claims(evidence: Evidence) -> Iterator[Claim]:
    one, two, _ = promoters = evidence.papers_promoters()
    middle = (one.rates["L0"] + one.rates["L1"]) / 2
    yield _diffusivity(one)
    yield _unbinding(one)
    matched = [case.matching["slope_matched_K"] for case in promoters]
    yield claim(
        "slope_ratio",
        "The slope ratio is 1 at K = 0.88, 1.16 and 0.70",
        f"it is 1 at K = {listed(matched, '.4f')}",
        "each within 0.02",
        np.abs(np.subtract(matched, [0.88, 1.16, 0.70])).max() <= 0.02,
    )
    slow, fast = (case.at_target["promoter"]["diffusivity"] for case in (one, two))
    yield claim(
        "faster_rates",
        "Faster rates raise D̃",
        f"D̃(L½) is {slow:.4e} for Promoter 1 and {fast:.4e} for the faster Promoter 2",
        "the second is larger",
        fast > slow,
    )
    yield from _gamma()
    stationary, empty = (
        exact.hit_rate(replace(one.setup, start=start).detector("promoter", middle, one.K, one.T))
        for start in ("stationary", "empty")
    )
    yield claim(
        "start",
        "No starting state is given, as if it did not matter",
        f"Promoter 1 at L = {middle:g} hits {stationary:.4f} of the time from the stationary state "
        f"and {empty:.4f} from empty sites",
        "the two are within 0.01",
        abs(stationary - empty) <= 0.01,
    )
    yield from _approximation(one)
    promoter, sprt = (
        evidence["all_sites"].at(middle, "decision_time", d) for d in ("promoter", "sprt")
    )
    yield claim(
        "all_sites",
        "The promoter decides as fast as the SPRT, or faster",
        f"at L = {middle:g} it takes {promoter:.2f}, and an SPRT that watches all its sites "
        f"{sprt:.2f}",
        "it is no slower than that SPRT",
        promoter <= sprt,
    )
    found = [r for r in evidence.searches("free_searches") if r["n"] > 1]
    yield claim(
        "unprinted_rates",
        "Rates that match for m = 3 and 4 exist, but are not printed",
        "; ".join(f"m = {r['m']}: a = {listed(r['a'], '.3g')}, gap {r['gap']:.3f}" for r in found),
        f"a search with no diffusion limit finds gaps ≤ {GOOD_MATCH}",
        found and all(r["gap"] <= GOOD_MATCH for r in found),
    )


def _diffusivity(case: Case) -> Claim:
    g_plus, g_minus, L0, L1 = (case.rates[key] for key in ("g_plus", "g_minus", "L0", "L1"))
    J, fall = math.log(L1 / L0), g_plus * (L1 - L0)

    def printed(L: float) -> float:
        on = g_plus * L
        bracket = fall**2 + J**2 * (g_minus**2 + on**2) / 2 + fall * J * (g_minus - on)
        return case.rates["m"] * 0.5 * g_minus * on / (g_minus + on) ** 3 * bracket

    true = case.at_target["sprt"]["diffusivity"]
    sprt = case.setup.detector("sprt", L1, case.K, case.T)
    answer = wiener.solve(sprt)
    hit_rates = (
        wiener.between_boundaries(answer.drift, printed(L1), case.K)[0],
        answer.hit_rate,
        exact.hit_rate(sprt),
    )
    return claim(
        "sprt_diffusivity",
        "The formula for the SPRT's D has a leading ½",
        f"it gives {printed(case.target):.3e} at L½, where D = {true:.3e}. At L₁ the hit rates "
        "from "
        f"it, from the true D and from the exact method are {listed(hit_rates, '.3f')}",
        "it is within 1% of ½ d(variance)/dt",
        abs(printed(case.target) / true - 1) < 0.01,
    )


def _unbinding(case: Case) -> Claim:
    given = {key: value for key, value in case.rates.items() if key != "a"}
    flat = build({**given, "b": [case.rates["g_minus"]] * case.rates["n"]})
    K = analytic.slope_matched_K(analytic.at_target(Setup(flat)))
    per_site = flat.rates["a_per_site"]
    return claim(
        "unbinding_rates",
        "Promoter 1 has bᵢ = g₋, in the main text",
        f"that gives aᵢ/(n − i + 1) = {listed(per_site, '.4f')} and a slope-matched K of {K:.2f}",
        "it gives the rates of the supplement's bᵢ = i·g₋, to 1%",
        np.allclose(per_site, case.rates["a_per_site"], rtol=0.01),
    )


def _gamma() -> Iterator[Claim]:
    u = np.linspace(0, 5, 50_001)

    def error(gamma: float) -> float:
        return float(np.abs(special.erf(u) - np.tanh(gamma * u)).max())

    best = optimize.minimize_scalar(error, bounds=(1, 1.5), options={"xatol": 1e-8})
    papers = error(analytic.GAMMA)
    yield claim(
        "gamma",
        f"γ = {analytic.GAMMA} is the best fit of tanh to erf",
        f"γ = {best.x:.5f} has a largest error of {best.fun:.4f}, against {papers:.4f}",
        "no γ is better by 1e-4",
        papers - best.fun < 1e-4,
    )
    yield claim(
        "gamma_error",
        "Its largest error is 0.0197",
        f"{papers:.5f}",
        "within 5e-5",
        abs(papers - 0.0197) <= 5e-5,
    )


def _approximation(case: Case) -> Iterator[Claim]:
    hit_rate = max(
        np.abs(case.curve("hit_rate", d, "wiener") - case.curve("hit_rate", d)).max()
        for d in ("sprt", "promoter")
    )
    L = np.array([case.target, case.L[0]])
    short = 1 - case.at(L, "decision_time", "sprt", "wiener") / case.at(L, "decision_time", "sprt")
    yield claim(
        "wiener",
        "The Wiener formulas stand for the real processes",
        f"they are off by up to {hit_rate:.3f} in hit rate. The SPRT's time is {short[0]:.1%} "
        f"short at L½ and {short[1]:.1%} at L = {L[1]:g}",
        "within 0.01 in hit rate and 2% in time",
        hit_rate <= 0.01 and np.abs(short).max() <= 0.02,
    )
    simulated = [r for r in case.table if r["method"] == "ssa" and r["decision_time_se"] > 0]
    if simulated:
        z = {
            method: max(
                abs(r["decision_time"] - case.at(r["L"], "decision_time", r["detector"], method))
                / r["decision_time_se"]
                for r in simulated
            )
            for method in ("wiener", "exact")
        }
        yield claim(
            "simulation",
            "Simulation agrees with the formulas",
            f"simulated times lie up to {z['wiener']:.1f} standard errors from them, and "
            f"{z['exact']:.1f} from the exact times",
            "within 5 standard errors of the formulas",
            z["wiener"] <= 5,
        )

"""A chain of sites whose active states all transcribe at m·r, fitted to X̄·Q.

The supplement of Chou (arXiv:2202.07367) proposes this promoter and leaves it as future work.
"""

import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import special

from ..matching.analytic import wanted_activity
from ..model.arrays import Floats
from ..model.hypotheses import Concentrations
from ..model.sites import XSites, within_limit
from .families import REACH, Family
from .minimax import minimax

log = logging.getLogger(__name__)

SPAN = (1 / 4, 10)  # of the fit, in units of L½
RATIO_REACH = math.log(30)  # of each step's binding over its unbinding at L½; more is stiff
STARTS = 3


def grid(target: float, points: int) -> Floats:
    """The span of the fit, with L½ in it: Q has a corner there, at which the error peaks."""
    return target * np.union1d(np.geomspace(*SPAN, points), [1.0])


def family(given: Mapping[str, Any], limited: bool, rng: np.random.Generator) -> Family:
    """Fit the equilibrium of each step. What is left to vary is the time scale."""
    sites, limit = given["sites"], given["diffusion_limit"]
    hypotheses = Concentrations(given["L0"], given["L1"])
    log_ratios, first_active, error = _fit(given, hypotheses.target, rng)
    names = [f"bound{k}" for k in range(sites + 1)]
    rate = given["m"] * given["g_minus"] * hypotheses.jump

    # At L½: the share of time in each state, and the traffic on each step per unit of its aᵢ.
    shares = special.softmax(np.cumsum([0, *log_ratios]))
    exposure, free_sites = shares[:-1] * hypotheses.target, np.arange(sites, 0, -1)
    most = free_sites * (limit if limited else math.inf)

    def rates(x: Floats) -> dict[str, Any]:
        """Each step is taken exp(x) times a second, or as often as the diffusion limit allows.

        The least used step sets the noise. More traffic on the others would only add events.
        """
        a = np.minimum(math.exp(x[0]) / exposure, most)
        b = a * hypotheses.target / np.exp(log_ratios)
        transitions = []
        for k in range(sites):
            transitions += [
                {"from": names[k], "to": names[k + 1], "rate": float(a[k]), "order": 1},
                {"from": names[k + 1], "to": names[k], "rate": float(b[k]), "order": 0},
            ]
        return {
            **given,
            "transitions": transitions,
            "transcription": dict.fromkeys(names[first_active:], rate),
            "fit_error": error,
            "diffusion_limited": within_limit((a / free_sites).max(), limit),
        }

    natural = min(given["g_minus"], (most * exposure).min())
    centre = np.log([natural])
    return Family(rates, centre - REACH, centre + REACH, centre, np.ones(1))


def _fit(
    given: Mapping[str, Any], target: float, rng: np.random.Generator
) -> tuple[Floats, int, float]:
    """The steps' log-ratios at L½, the number bound from which it transcribes, and the error."""
    sites = given["sites"]

    def errors(points: Floats, first_active: int, L: Floats) -> Floats:
        energy = np.pad(points, ((0, 0), (1, 0))).cumsum(axis=1)[:, None, :]
        shares = special.softmax(
            energy + np.outer(np.log(L / target), np.arange(sites + 1)), axis=-1
        )
        return shares[..., first_active:].sum(axis=-1) - wanted_activity(
            XSites.of(given), target, L
        )

    coarse, fine, bound = grid(target, 60), grid(target, 4000), np.full(sites, RATIO_REACH)
    fits = []
    for first_active in range(sites, 0, -1):
        for _ in range(STARTS):
            x = minimax(
                lambda points, k=first_active: (errors(points, k, coarse), np.zeros(len(points))),  # type: ignore[misc]
                rng.uniform(-1, 1, sites),
                -bound,
                bound,
                iterations=100,
            )
            fits.append((x, first_active, float(np.abs(errors(x[None], first_active, fine)).max())))
        log.info(
            "Active from %d bound: error %.4f", first_active, min(f[2] for f in fits[-STARTS:])
        )
    return min(fits, key=lambda fit: fit[2])

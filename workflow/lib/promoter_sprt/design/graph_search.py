"""Find the parameters of any graph that give the shortest exact deadline at an error."""

import logging
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import KeyMistake, StudyError
from ..model.arrays import Floats
from ..model.setup import Pair
from .fluid_search import FluidSearch
from .problem import GraphProblem
from .space import Space
from .whole_search import WholeSearch

log = logging.getLogger(__name__)


def search(given: Mapping[str, Any]) -> dict[str, Any]:
    """The plain data of a graph with `search`, with its threshold and T."""
    asked, space = given["search"], Space(given)
    designs, refusals = [], []
    for detects in [asked["detects"]] if "detects" in asked else ["high", "low"]:
        problem = GraphProblem(space, {**asked, "detects": detects})
        try:
            designs.append(_design(problem, asked["seed"], asked["starts"]))
        except KeyMistake as refusal:
            refusals.append(refusal)
    if not designs:
        raise min(refusals, key=lambda refusal: refusal.key == "search.detects")
    found = min(designs, key=lambda design: design["T"])
    log.info("Found: T = %.6g", found["T"])
    if "warning" in found:
        log.warning("%s", found["warning"])
    return {**found, "search": dict(asked)}


def _design(problem: GraphProblem, seed: int, starts: int) -> dict[str, Any]:
    space, rng = problem.space, np.random.default_rng(seed)
    if problem.is_whole:
        x, doubt = WholeSearch(problem).solve(rng, starts), None
    else:
        fluid = FluidSearch(problem)
        x, doubt = fluid.solve(rng, starts), fluid.doubt
    pair = _in_time(problem, x)
    ends = {"from": x == space.lower, "to": x == space.upper}
    at_limit = {name: end for i, name in enumerate(space.names) for end in ends if ends[end][i]}
    found = {"threshold": pair.threshold, "T": pair.T, "at_limit": at_limit}
    return pair.setup.promoter.rates | problem.keys | found | ({"warning": doubt} if doubt else {})


def _in_time(problem: GraphProblem, x: Floats) -> Pair:
    """The detectors of the best design. If even that misses the error or the horizon, say so."""
    try:
        horizon = problem.aim.horizon
        return problem.settled(x, horizon) if horizon else problem.settled(x)
    except StudyError as why:
        raise KeyMistake(
            "search.error",
            f"no design was found that meets it. For the nearest, with {problem.in_words(x)}: "
            f"{why.cause if isinstance(why, KeyMistake) else why}",
        ) from None

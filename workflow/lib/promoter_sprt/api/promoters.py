"""The public functions that make a promoter."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike
from pydantic import TypeAdapter

from ..design import search as searching
from ..design.promoters import as_given
from ..errors import KeyMistake
from ..model.promoter import Promoter
from ..study.mistakes import under
from ..study.promoters import DIFFUSION_LIMIT, ConditionNames, PromoterKeys, SprtKeys
from ..study.values import positive_argument

log = logging.getLogger(__name__)

_KEYS = SprtKeys()
Transitions = Iterable[Sequence[Any] | Mapping[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Sprt:
    """The two concentrations to tell apart, and the settings of the paper's promoters.

    The defaults are those of Chou (arXiv:2202.07367).

    Attributes:
        g_plus: The rate at which an X site binds, for each unit of concentration.
        g_minus: The rate at which it unbinds.
        L0: The lower concentration.
        L1: The higher one.
        diffusion_limit: The fastest that one site can bind.
    """

    g_plus: float = _KEYS.g_plus
    g_minus: float = _KEYS.g_minus
    L0: float = _KEYS.L0
    L1: float = _KEYS.L1
    diffusion_limit: float = DIFFUSION_LIMIT


def graph_promoter(
    transitions: Transitions,
    transcription: Mapping[Any, float | str],
    *,
    parameters: Mapping[str, Any] | None = None,
    sprt: Sprt | None = None,
    conditions: Sequence[str] | None = None,
    copies: int | None = None,
) -> Promoter:
    """Make a promoter from any graph of states.

    Args:
        transitions: Each is (from, to, rate) or (from, to, rate, order), or a mapping with those
            keys. It fires at rate × L^order, and its rate is a number or a formula. A promoter
            with one state has none.
        transcription: For each state that transcribes, its mRNA in each unit of time.
        parameters: The names that formulas use. A value is a number, a formula, a time course
            such as {"times": …, "values": …}, or a mapping from both conditions to those.
        sprt: The concentrations L0 and L1.
        conditions: In place of `sprt`, the names of the two conditions to tell apart.
        copies: How many independent copies feed one pool of mRNA. The default is 1.

    Returns:
        The promoter, for `match`.
    """
    keys = _graph(transitions, transcription, parameters)
    return as_given(_given(sprt, conditions, **keys, copies=copies))


def xy_promoter(
    m: int, *, a: ArrayLike | None = None, b: ArrayLike | None = None, sprt: Sprt | None = None
) -> Promoter:
    """Make the paper's promoter X_m–Y, which has m X sites beside a chain of Y sites.

    Args:
        m: The number of X sites.
        a: The binding rate of each step of Y. If it is left out, it follows from a/b = 1/L½.
        b: The unbinding rate of each step. Give `a`, `b` or both.
        sprt: The concentrations, the rates of an X site and the diffusion limit.

    Returns:
        The promoter, for `match`.
    """
    return as_given(_given(sprt, m=m, a=a, b=b))


def search(
    m: int,
    n: int,
    K: float,
    *,
    vary: str = "rates",
    diffusion_limited: bool = True,
    max_gap: float | None = None,
    starts: int | None = None,
    seed: int | None = None,
    sprt: Sprt | None = None,
) -> Promoter:
    """Find the rates of X_m–Y whose hit rate follows the SPRT's most closely.

    Args:
        m: The number of X sites.
        n: The number of Y sites. With `vary="single_rate"` one chain has m + n sites.
        K: The SPRT's boundary.
        vary: What is free: "rates", "sites", "all" or "single_rate".
        diffusion_limited: Whether to keep every site within the diffusion limit.
        max_gap: If given, seek the shortest deadline whose gap is within this.
        starts: How many random starts to descend from.
        seed: The seed of those starts.
        sprt: The concentrations, the rates of an X site and the diffusion limit.

    Returns:
        The promoter. Its `rates` holds K, T and the gap, and `match` uses that K and T.
    """
    asked = {
        "K": K,
        "vary": vary,
        "diffusion_limited": diffusion_limited,
        "max_gap": max_gap,
        "starts": starts,
        "seed": seed,
    }
    size = {"sites": m + n} if vary == "single_rate" else {"n": n}
    return searching.search(_given(sprt, m=m, **size, search=asked))


def search_graph(
    transitions: Transitions,
    transcription: Mapping[Any, float | str],
    parameters: Mapping[str, Any],
    *,
    error: float,
    detects: str | None = None,
    molecules: int | str | None = None,
    half_life: float | None = None,
    start: str | Mapping[str, Any] | None = None,
    horizon: float | None = None,
    require: Mapping[str, Any] | None = None,
    starts: int | None = None,
    seed: int | None = None,
    sprt: Sprt | None = None,
    conditions: Sequence[str] | None = None,
    copies: int | None = None,
) -> Promoter:
    """Find the parameters of a graph that meet an error by the shortest deadline.

    Args:
        transitions: As in `graph_promoter`.
        transcription: As in `graph_promoter`.
        parameters: Values, and the ranges to search, as {"from": a, "to": b} or (a, b). A range
            may also be a parameter's value in one condition.
        error: The largest false alarm, and the largest miss.
        detects: The side on which a hit is right, "high" or "low". The default is "high", and with
            `conditions` the side that has the shorter deadline.
        molecules: As in `match`. With "actual", the design is for whole molecules.
        half_life: The half-life of those molecules.
        start: The state in which the promoter begins, as in `match`.
        horizon: The latest deadline that is of any use.
        require: Values or {"min", "max"} for "activity", "sharpness" or "entropy_production".
        starts: How many random starts to descend from.
        seed: The seed of those starts.
        sprt: The concentrations L0 and L1.
        conditions: In place of `sprt`, the names of the two conditions to tell apart.
        copies: How many independent copies feed one pool of mRNA. The default is 1.

    Returns:
        The promoter. Its `rates` holds the threshold and T, and by default `match` uses its
        `error`, `detects`, `molecules`, `half_life`, `start` and `horizon`.
    """
    asked = {
        "error": error,
        "detects": detects,
        "molecules": molecules,
        "half_life": half_life,
        "start": start,
        "horizon": horizon,
        "require": require,
        "starts": starts,
        "seed": seed,
    }
    keys = _graph(transitions, transcription, parameters)
    return searching.search(_given(sprt, conditions, **keys, copies=copies, search=asked))


def from_sbml(
    path: str | Path,
    *,
    states: Sequence[str] | None,
    factor: str,
    mrna: str | None = None,
    transcription: Mapping[str, float] | None = None,
    sprt: Sprt | None = None,
) -> Promoter:
    """Make the promoter that lies inside an SBML model.

    Args:
        path: The SBML file, of Level 2 or 3.
        states: The species that are the promoter's states. For a gene whose transcription is
            just a law in the factor, give "none", an empty list or None.
        factor: The species or parameter that becomes L. A local one is "reaction.parameter",
            and commas join several.
        mrna: The species that the promoter makes.
        transcription: In place of `mrna`, the rate in each state.
        sprt: The concentrations L0 and L1.

    Returns:
        The promoter, for `match`. What the import had to assume is logged as a warning.
    """
    from ..exchange import sbml_import, sbml_model

    with sbml_model.opened(path) as model:
        found = sbml_import.promoter(model, states, factor, mrna, transcription)
        for note in found.notes:
            log.warning("%s", note)
        return graph_promoter(**found.graph, sprt=sprt)


def _graph(transitions: Iterable[Any], transcription: Any, parameters: Any) -> dict[str, Any]:
    keys = ("from", "to", "rate", "order")
    named = []
    for each in transitions or []:
        if not isinstance(each, Mapping | tuple | list) or len(each) > len(keys):
            raise KeyMistake("transitions", "each must be a tuple (from, to, rate[, order])")
        named.append(each if isinstance(each, Mapping) else dict(zip(keys, each, strict=False)))
    return {"transitions": named, "transcription": transcription, "parameters": parameters}


def _given(sprt: Sprt | None, conditions: Any = None, **keys: Any) -> dict[str, Any]:
    if conditions is not None:
        if sprt:
            raise KeyMistake("sprt", "and `conditions` both name the hypotheses. Leave out one.")
        with under("conditions"):
            conditions = TypeAdapter(ConditionNames).validate_python(conditions)
    shared = dict(vars(sprt or Sprt()))
    limit = positive_argument("diffusion_limit", shared.pop("diffusion_limit"))
    with under():
        return PromoterKeys.model_validate(keys).given(SprtKeys(**shared), limit, conditions)

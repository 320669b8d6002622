"""The Python API. Its arguments are the keys of a study file, and are checked in the same way."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .design import search as searching
from .errors import KeyMistake, OutOfReach
from .errors import StudyError as StudyError
from .exchange import sbml_export as sbml
from .matching import analytic
from .matching import settle as matching
from .matching.gap import Goal, gap
from .methods import exact
from .model.promoter import Promoter, build, doubts, resolve
from .model.setup import KINDS, Setup
from .results import rows, table
from .study import checks, schema
from .study.mistakes import under
from .study.promoters import DIFFUSION_LIMIT, PromoterKeys
from .study.promoters import Sprt as SprtKeys
from .study.values import positive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

_KEYS = SprtKeys()
_SIMULATION = schema.Simulation()


@dataclass(frozen=True, kw_only=True)
class Sprt:
    """The X sites, the two hypotheses and the diffusion limit. The defaults are the paper's."""

    g_plus: float = _KEYS.g_plus
    g_minus: float = _KEYS.g_minus
    L0: float = _KEYS.L0
    L1: float = _KEYS.L1
    diffusion_limit: float = DIFFUSION_LIMIT


def xy_promoter(
    m: int, *, a: ArrayLike | None = None, b: ArrayLike | None = None, sprt: Sprt | None = None
) -> Promoter:
    """X_m–Y. Give `a`, `b` or both; a missing one follows from a/b = 1/L½."""
    return _built(_given(sprt, m=m, a=a, b=b))


def graph_promoter(
    transitions: Iterable[Sequence[Any] | Mapping[str, Any]],
    transcription: Mapping[Any, float],
    *,
    sprt: Sprt | None = None,
) -> Promoter:
    """Any state graph. A transition is (from, to, rate) or (from, to, rate, order)."""
    keys = ("from", "to", "rate", "order")
    named = []
    for each in transitions:
        if not isinstance(each, Mapping | tuple | list) or len(each) > len(keys):
            raise KeyMistake("transitions", "each must be a tuple (from, to, rate[, order])")
        named.append(each if isinstance(each, Mapping) else dict(zip(keys, each, strict=False)))
    return _built(_given(sprt, transitions=named, transcription=transcription))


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
    """Find rates. The result's `rates` holds K, T and the gap, and `match` uses that K and T.

    With `vary="single_rate"` the chain has m + n sites.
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
    return build(searching.search(_given(sprt, m=m, **size, search=asked)))


@dataclass(frozen=True)
class Experiment:
    """A promoter and its SPRT, with K and T settled. `match` makes one."""

    K: float
    T: float
    slope_ratio: float | None
    slope_matched_K: float | None
    _setup: Setup = field(repr=False)

    @cached_property
    def gap(self) -> float | None:
        """The largest difference between the exact hit rates, or None if it is out of reach."""
        try:
            return gap(self._setup, Goal.of(self._setup, self.K), self.T)
        except OutOfReach as why:
            log.warning("There is no gap to report: %s.", why)
            return None

    def table(
        self,
        L: ArrayLike | None = None,
        *,
        methods: str | Sequence[str] = schema.METHODS,
        trajectories: int = _SIMULATION.trajectories,
        seed: int = 1,
        max_events: float = _SIMULATION.max_events,
    ) -> pd.DataFrame:
        """The same table as `results/tables/<experiment>.csv`."""
        setup, K, T = self._setup, self.K, self.T
        with under():
            asked = schema.Experiment.model_validate(
                {"promoter": "given", "L": L, "methods": methods}
            )
            effort = schema.Simulation(
                trajectories=trajectories, shard_size=trajectories, max_events=max_events
            )
            seed = schema.Seeded(seed=seed).seed
        points = asked.L or analytic.default_concentrations(setup, K)
        checks.check_size(setup, points)
        found = []
        if "ssa" in asked.methods:
            from .methods.ssa import run  # Numba is slow to load

            checks.check_effort(setup, points, K, T, effort.trajectories, effort.max_events)
            for kind in KINDS:
                for x in points:
                    detector = setup.detector(kind, x, K, T)
                    tally = run.tally(
                        detector, run.stream(seed, detector, x), range(effort.trajectories)
                    )
                    found.append(table.row(kind, "ssa", x, K, T, tally.answer()))
        found += rows.theory(setup, K, T, points, asked.methods)
        return pd.DataFrame(table.in_order(found), columns=table.COLUMNS).astype(
            {"trajectories": "Int64"}
        )

    def hit_time_distribution(self, L: float, times: ArrayLike | None = None) -> pd.DataFrame:
        """The exact probability `hit_by` that the promoter has hit by each `time`."""
        at = np.linspace(0, self.T, 201) if times is None else np.array(times, dtype=float).ravel()
        if np.isnan(at).any():
            raise KeyMistake("times", "must be numbers, not NaN")
        detector = self._setup.detector("promoter", _positive("L", L), self.K, self.T)
        return pd.DataFrame({"time": at, "hit_by": exact.distribution(detector, at)})


def match(
    promoter: Promoter,
    K: float | str | None = None,
    T: float | str | None = None,
    *,
    start: str = "stationary",
    observe: str = "x",
    molecules: int | None = None,
    half_life: float | None = None,
    fluctuation: Mapping[str, float] | None = None,
) -> Experiment:
    """Pair a promoter with its SPRT. K may be a number, "slope" or "best"; T a number or "best"."""
    keys = {
        "K": K,
        "T": T,
        "start": start,
        "observe": observe,
        "molecules": molecules,
        "half_life": half_life,
        "fluctuation": fluctuation,
    }
    with under():
        asked = schema.Experiment.model_validate({"promoter": "the promoter", **keys})
    setup = Setup.of(promoter, asked.conditions())
    checks.check_experiment(setup, asked)
    checks.check_size(setup, [setup.hypotheses.L1])
    found = matching.match(setup, analytic.at_target(setup), asked.K, asked.T, with_gap=False)
    return Experiment(found["K"], found["T"], found["slope_ratio"], found["slope_matched_K"], setup)


def plot(table: pd.DataFrame, *, label: str = "Promoter") -> "Figure":
    """Hit rates and decision times from a table, whether made here or read from `results/`."""
    from .plots import results, style

    records = table.astype({"trajectories": float}).sort_values("L").to_dict("records")
    with style.styled():
        return results.from_table(records, label)


def to_sbml(promoter: Promoter, L: float) -> str:
    """The promoter at one concentration, as the text of an SBML Level 3 file."""
    return sbml.document(promoter, _positive("L", L))


def _built(given: Mapping[str, Any]) -> Promoter:
    promoter = build(resolve(given))
    for doubt in doubts(promoter):
        log.warning("%s", doubt)
    return promoter


def _given(sprt: Sprt | None, **keys: Any) -> dict[str, Any]:
    shared = dict(vars(sprt or Sprt()))
    limit = _positive("diffusion_limit", shared.pop("diffusion_limit"))
    with under():
        return PromoterKeys.model_validate(keys).given(SprtKeys(**shared), limit)


def _positive(key: str, value: Any) -> float:
    try:
        return positive(value)
    except ValueError as error:
        raise KeyMistake(key, str(error)) from None

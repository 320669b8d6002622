"""The Python API. Its arguments are the keys of a study file, and are checked in the same way."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .design import search as searching
from .design.promoters import as_given
from .errors import KeyMistake
from .errors import StudyError as StudyError
from .matching import advice, analytic, assessment, concentrations
from .matching.aim import pose
from .matching.settle import settle
from .methods import exact
from .model.promoter import Promoter
from .model.setup import Pair
from .results import shards, simulation, summary, table, theory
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
    return as_given(_given(sprt, m=m, a=a, b=b))


def graph_promoter(
    transitions: Iterable[Sequence[Any] | Mapping[str, Any]],
    transcription: Mapping[Any, float | str],
    *,
    parameters: Mapping[str, float] | None = None,
    sprt: Sprt | None = None,
) -> Promoter:
    """Any state graph. A transition is (from, to, rate) or (from, to, rate, order)."""
    return as_given(_given(sprt, **_graph(transitions, transcription, parameters)))


def _graph(transitions: Iterable[Any], transcription: Any, parameters: Any) -> dict[str, Any]:
    keys = ("from", "to", "rate", "order")
    named = []
    for each in transitions:
        if not isinstance(each, Mapping | tuple | list) or len(each) > len(keys):
            raise KeyMistake("transitions", "each must be a tuple (from, to, rate[, order])")
        named.append(each if isinstance(each, Mapping) else dict(zip(keys, each, strict=False)))
    return {"transitions": named, "transcription": transcription, "parameters": parameters}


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
    return searching.search(_given(sprt, m=m, **size, search=asked))


def search_graph(
    transitions: Iterable[Sequence[Any] | Mapping[str, Any]],
    transcription: Mapping[Any, float | str],
    parameters: Mapping[str, Any],
    *,
    error: float,
    detects: str = "high",
    require: Mapping[str, Any] | None = None,
    starts: int | None = None,
    seed: int | None = None,
    sprt: Sprt | None = None,
) -> Promoter:
    """Find the parameters with the shortest deadline. A range is {"from": …, "to": …} or a pair."""
    asked = {"error": error, "detects": detects, "require": require, "starts": starts, "seed": seed}
    return searching.search(
        _given(sprt, **_graph(transitions, transcription, parameters), search=asked)
    )


@dataclass(frozen=True)
class Experiment:
    """A promoter and its SPRT, with K, the threshold and T settled. `match` makes one."""

    K: float
    T: float
    slope_ratio: float | None
    slope_matched_K: float | None
    threshold: float
    detects: str
    error: float | None
    _pair: Pair = field(repr=False)

    @cached_property
    def gap(self) -> float | None:
        """The largest difference between the exact hit rates, or None if it is out of reach."""
        return assessment.measure(self._pair, logging.WARNING)["gap"]

    def table(
        self,
        L: ArrayLike | None = None,
        *,
        methods: str | Sequence[str] | None = None,
        trajectories: int = _SIMULATION.trajectories,
        seed: int = 1,
        max_events: float = _SIMULATION.max_events,
    ) -> pd.DataFrame:
        """The same table as `results/tables/<experiment>.csv`."""
        pair, sample = self._pair, _sample(trajectories, seed, max_events)
        with under():
            asked = schema.Experiment.model_validate(
                {"promoter": "given", "L": L, "methods": methods}
            )
        points = asked.L or concentrations.default(pair.setup, pair.K, bool(self.error))
        checks.check_size(pair, points)
        rows = []
        if "ssa" in asked.methods:
            wanted = sample.pop("trajectories")
            planned = None if asked.asked_methods else wanted
            tallies = simulation.shard(pair, points, range(wanted), **sample, planned=planned)
            shards.set_aside_wald(tallies)
            if cut := shards.shortfall(tallies, wanted):
                log.warning("%s", cut)
            rows = table.simulated(tallies, pair.limits())
        rows += theory.rows(pair, points, asked.methods)
        found = pd.DataFrame(table.in_order(rows), columns=table.COLUMNS)
        found.attrs |= vars(pair.setup.hypotheses)
        return found.astype({"trajectories": "Int64"})

    def summary(self, *, trajectories: int = _SIMULATION.trajectories, seed: int = 1) -> pd.Series:
        """Its row of `results/summary.csv`. It simulates only what has no exact answer."""
        sample = _sample(trajectories, seed, _SIMULATION.max_events)
        del sample["max_events"]
        cells = summary.exact_cells(self._pair, self.error)
        cells = simulation.complete_summary(self._pair, cells, self.error, **sample)
        return pd.Series({**cells, "gap": self.gap}).reindex(table.SUMMARY_COLUMNS[1:])

    def hit_time_distribution(self, L: float, times: ArrayLike | None = None) -> pd.DataFrame:
        """The exact probability `hit_by` that the promoter has hit by each `time`."""
        at = np.linspace(0, self.T, 201) if times is None else np.array(times, dtype=float).ravel()
        if np.isnan(at).any():
            raise KeyMistake("times", "must be numbers, not NaN")
        checks.check_size(self._pair, [L := _positive("L", L)])
        detector = self._pair.detector("promoter", L)
        return pd.DataFrame({"time": at, "hit_by": exact.distribution(detector, at)})


def match(
    promoter: Promoter,
    K: float | str | None = None,
    T: float | str | None = None,
    *,
    error: float | str | None = None,
    threshold: float | None = None,
    detects: str | None = None,
    start: str = "stationary",
    observe: str = "x",
    molecules: int | str | None = None,
    half_life: float | None = None,
    fluctuation: Mapping[str, Any] | None = None,
    horizon: float | None = None,
) -> Experiment:
    """Pair a promoter with its SPRT, for an `error` or else for K and T."""
    keys = {
        "K": K,
        "T": T,
        "error": error,
        "threshold": threshold,
        "detects": detects,
        "start": start,
        "observe": observe,
        "molecules": molecules,
        "half_life": half_life,
        "fluctuation": fluctuation,
        "horizon": horizon,
    }
    with under():
        asked = schema.Experiment.model_validate({"promoter": "the promoter", **keys})
    guess = checks.check_experiment(promoter, asked, warning="%s")
    checks.check_size(guess, [promoter.hypotheses.L1])
    setup, aim = pose(promoter, asked.question())
    values = analytic.at_target(setup)
    pair, reached = settle(setup, values, aim)
    doubt = advice.about_molecules(pair, aim, reached)
    if doubt := doubt or advice.about_the_match(pair, values, aim, None):
        log.warning("%s", doubt)
    ratios = assessment.slopes(pair, values, aim)
    return Experiment(pair.K, pair.T, *ratios, pair.threshold, setup.detects, reached, pair)


def plot(
    table: pd.DataFrame,
    *,
    label: str = "Promoter",
    units: Mapping[str, str] | None = None,
    sprt: Sprt | None = None,
) -> "Figure":
    """Hit rates and decision times from a table, whether made here or read from `results/`.

    A file does not hold L0 and L1, so to mark them for a table that was read, give `sprt`.
    """
    from .plots import results, style

    names = style.Units(**_units(units).data())
    known = vars(sprt) if sprt else table.attrs
    records = table.astype({"trajectories": float}).sort_values("L").to_dict("records")
    with style.styled():
        return results.from_table(
            records, label, names, {k: known[k] for k in ("L0", "L1") if k in known}
        )


def to_sbml(
    promoter: Promoter,
    L: float,
    *,
    quantum: float | None = None,
    units: Mapping[str, str] | None = None,
) -> str:
    """The promoter at one concentration, as the text of an SBML Level 3 file.

    A stochastic simulator makes mRNA in steps of `quantum`, by default too small to matter.
    """
    from .exchange import sbml_export

    step = None if quantum is None else _positive("quantum", quantum)
    return sbml_export.document(promoter, _positive("L", L), step, _units(units) == schema.Units())


def from_sbml(
    path: str | Path,
    *,
    states: Sequence[str],
    factor: str,
    mrna: str | None = None,
    transcription: Mapping[str, float] | None = None,
    sprt: Sprt | None = None,
) -> Promoter:
    """The promoter whose states are these species of an SBML model. The factor becomes L."""
    from .exchange import sbml_import

    with sbml_import.opened(path) as model:
        listed = states.split(",") if isinstance(states, str) else list(states)
        found = sbml_import.promoter(model, listed, factor, mrna, transcription)
        for note in found.notes:
            log.warning("%s", note)
        return graph_promoter(**found.graph, sprt=sprt)


def _units(units: Mapping[str, str] | None) -> schema.Units:
    with under("units"):
        return schema.Units.model_validate(units or {})


def _given(sprt: Sprt | None, **keys: Any) -> dict[str, Any]:
    shared = dict(vars(sprt or Sprt()))
    limit = _positive("diffusion_limit", shared.pop("diffusion_limit"))
    with under():
        return PromoterKeys.model_validate(keys).given(SprtKeys(**shared), limit)


def _sample(trajectories: int, seed: int, max_events: float) -> dict[str, Any]:
    with under():
        asked = schema.Simulation(
            trajectories=trajectories, shard_size=trajectories, max_events=max_events
        )
        return {**asked.data(exclude={"shard_size"}), "seed": schema.Seeded(seed=seed).seed}


def _positive(key: str, value: Any) -> float:
    try:
        return positive(value)
    except ValueError as error:
        raise KeyMistake(key, str(error)) from None

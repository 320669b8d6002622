"""The public experiment, and the function that makes one."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import KeyMistake
from ..matching import advice, analytic, assessment
from ..matching.changes import Question
from ..matching.sides import settle_and_compare
from ..methods import exact
from ..model.promoter import Promoter
from ..model.setup import Pair
from ..results import shards, simulation, summary, table, theory, variations
from ..results.table import SENSITIVITY_COLUMNS, screen_columns
from ..study import checks, schema, screens
from ..study.mistakes import under

log = logging.getLogger(__name__)

_SIMULATION = schema.Simulation()


@dataclass(frozen=True)
class Experiment:
    """A promoter and its SPRT, with K, the threshold and T settled. `match` makes one.

    Attributes:
        K: The boundary of Wald's SPRT.
        T: The promoter's deadline.
        slope_ratio: The slope of the promoter's hit rate against L, over that of the SPRT's.
        slope_matched_K: The K at which that ratio would be 1.
        threshold: The mRNA that makes a hit.
        detects: The side on which a hit is right, "high" or "low".
        error: The error that the promoter meets, if one was asked for.
    """

    K: float
    T: float
    slope_ratio: float | None
    slope_matched_K: float | None
    threshold: float
    detects: str
    error: float | None
    _pair: Pair = field(repr=False)
    _question: Question = field(default_factory=dict, repr=False, compare=False)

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
        """Compute the hit rates and times of both detectors.

        Args:
            L: The concentrations. By default there are 21, over the SPRT's transition. With
                conditions there is a row for each, and no L.
            methods: Any of "wiener", "exact" and "ssa". By default all are used, and a simulation
                that would take too long is cut down.
            trajectories: How many to simulate, of each detector at each point.
            seed: The seed of the simulation.
            max_events: The most events to simulate for one detector at one point.

        Returns:
            The same table as `results/tables/<experiment>.csv`.
        """
        pair, sample = self._pair, _sample(trajectories, seed, max_events)
        with under():
            asked = schema.ExperimentKeys.model_validate(
                {"promoter": "given", "L": L, "methods": methods}
            )
        points = checks.points_of(pair, asked, bool(self.error))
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
        found.attrs |= pair.setup.hypotheses.as_data()
        empty = {"condition": float} if pair.setup.hypotheses.axis else {}
        return found.astype({"trajectories": "Int64", **empty})

    def summary(self, *, trajectories: int = _SIMULATION.trajectories, seed: int = 1) -> pd.Series:
        """Compute the errors and mean times of the promoter, of Wald's SPRT and of the tuned SPRT.

        Args:
            trajectories: How many to simulate, for a detector that has no exact answer.
            seed: The seed of that simulation.

        Returns:
            The experiment's row of `results/summary.csv`.
        """
        sample = _sample(trajectories, seed, _SIMULATION.max_events)
        del sample["max_events"]
        cells = summary.exact_cells(self._pair, self.error)
        cells = simulation.complete_summary(self._pair, cells, self.error, **sample)
        return pd.Series({**cells, "gap": self.gap}).reindex(table.SUMMARY_COLUMNS[1:])

    def hit_time_distribution(self, L: float | str, times: ArrayLike | None = None) -> pd.DataFrame:
        """Compute the exact distribution of the promoter's hit time.

        Args:
            L: The concentration at which it runs, or the name of a condition.
            times: By default, 201 times from 0 to the deadline.

        Returns:
            A table of the probability `hit_by` that the promoter has hit by each `time`.
        """
        at = np.linspace(0, self.T, 201) if times is None else np.array(times, dtype=float).ravel()
        if np.isnan(at).any():
            raise KeyMistake("times", "must be numbers, not NaN")
        with under("L"):
            hypothesis = self._pair.setup.hypotheses.named(L)
        checks.check_size(self._pair, [hypothesis])
        detector = self._pair.detector("promoter", hypothesis)
        return pd.DataFrame({"time": at, "hit_by": exact.distribution(detector, at)})

    def screen(
        self,
        table: pd.DataFrame | str | Path,
        *,
        name: str | None = None,
        columns: Mapping[str, str | Mapping[str, str]] | None = None,
        sprt: bool = False,
    ) -> pd.DataFrame:
        """Repeat this experiment for each row of a table of genes.

        Args:
            table: A pandas table, or the path of a CSV, TSV or Excel file.
            name: The column that names the rows. By default it is the first.
            columns: The column for each parameter, or for "L0", "L1", "half_life", "T", "error" or
                "horizon". A mapping gives one for each condition. A column that has a parameter's
                name needs no entry.
            sprt: Whether to add the columns of both SPRTs, which cost far more.

        Returns:
            The same table as `results/screens/<screen>.csv`. A row's `status` is "ok", or says why
            it has no answer.
        """
        promoter = self._with_error("screen")
        with under():
            keys = {"name": name, "columns": columns, "sprt": sprt}
            asked = screens.ColumnKeys.model_validate(keys)
        parameters = promoter.definition.as_graph().parameters.as_data()
        conditions = promoter.hypotheses.as_data().get("conditions", [])
        is_best = self._question.get("error") == "best"
        read = screens.read(table, asked, parameters, conditions, is_best)
        sample = {"trajectories": _SIMULATION.trajectories, "seed": 1} if asked.sprt else None
        entries = read.entries(range(len(read.names)))
        rows = variations.rows(promoter, self._question, entries, sample)
        return pd.DataFrame(rows, columns=screen_columns(asked.sprt))

    def sensitivity(self) -> pd.DataFrame:
        """Halve and double each rate in turn, and the half-life, and answer again.

        Returns:
            The same table as `results/sensitivity/<experiment>.csv`.
        """
        promoter = self._with_error("sensitivity")
        entries = variations.halved_and_doubled(promoter, self._question)
        rows = variations.rows(promoter, self._question, entries)
        return pd.DataFrame(rows, columns=SENSITIVITY_COLUMNS)

    def _with_error(self, wanted: str) -> Promoter:
        if not self.error:
            raise KeyMistake("error", f"is missing from this experiment, and `{wanted}` needs one")
        return self._pair.setup.promoter


def match(
    promoter: Promoter,
    K: float | str | None = None,
    T: float | str | None = None,
    *,
    error: float | str | None = None,
    threshold: float | None = None,
    detects: str | None = None,
    start: str | Mapping[str, Any] | None = None,
    observe: str = "x",
    molecules: int | str | None = None,
    half_life: float | None = None,
    fluctuation: Mapping[str, Any] | None = None,
    horizon: float | None = None,
) -> Experiment:
    """Find a promoter's threshold and deadline for an `error`, or pair it with an SPRT at K and T.

    Args:
        promoter: From `graph_promoter`, or from any other function that makes one.
        K: Without an `error`, the SPRT's boundary: a number, "slope" or "best".
        T: The deadline for `error="best"`. Without an `error`, a number or "best".
        error: The largest false alarm and miss, such as 0.05; or "best", for the least by T.
        threshold: Without an `error`, the mRNA that makes a hit. By default it is K.
        detects: The side on which a hit is right, "high" or "low". With an `error`, the default is
            the side that makes more mRNA.
        start: "stationary", "empty", the name of a state, or {"at": x} for the stationary state at
            the concentration or condition x. The default is a design's own, or "stationary".
        observe: What the SPRT sees: "x" (a graph's transitions, or the X sites), "all" or
            "activity".
        molecules: "actual" to count whole mRNA molecules, "continuous" for a fluid, or the number
            of molecules that stand for the threshold.
        half_life: The half-life of those molecules.
        fluctuation: The "volume" and "residence_time" of a factor that comes and goes, and whether
            the SPRT has them "known".
        horizon: The latest deadline that is of any use.

    Returns:
        The experiment, whose `threshold` and `T` are the answer.

    Raises:
        StudyError: If an argument is wrong, or if the error cannot be met.
    """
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
        asked = schema.ExperimentKeys.model_validate({"promoter": "the promoter", **keys})
    guess, aim = checks.check_experiment(promoter, asked, warning="%s")
    checks.check_size(guess, promoter.hypotheses.both)
    setup, question = guess.setup, asked.question()
    values = analytic.at_target(setup)
    pair, reached = settle_and_compare(setup, values, aim)
    doubt = advice.about_molecules(pair, aim, reached)
    if doubt := doubt or advice.about_the_match(pair, values, aim, None):
        log.warning("%s", doubt)
    ratios = assessment.slopes(pair, values, aim)
    return Experiment(
        pair.K, pair.T, *ratios, pair.threshold, pair.setup.detects, reached, pair, question
    )


def _sample(trajectories: int, seed: int, max_events: float) -> dict[str, Any]:
    with under():
        asked = schema.Simulation(
            trajectories=trajectories, shard_size=trajectories, max_events=max_events
        )
        return {**asked.data(exclude={"shard_size"}), "seed": schema.Seeded(seed=seed).seed}

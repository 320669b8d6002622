"""First guesses at what a model does not say: the concentrations to tell apart, and a horizon."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from ..errors import StudyError
from ..model.arrays import Floats
from ..model.course import Course
from ..model.formula import Formula, evaluate
from ..model.graph import Graph
from .landmarks import landmarks
from .sbml_import import Imported

WIDE_RANGE = np.geomspace(1e-30, 1e30, 241)  # of L
LEAST_RESPONSE = 1e-6  # relative: a smaller change in the mean is none
MOMENTS = 24  # at which rates that change in time are looked at
NEARBY = np.geomspace(1e-4, 0.5, 40)  # relative distances from a landmark, at which steps end
GOLDEN = 0.6180339887
CLEAR = 1.5  # standard deviations from each mean to a threshold; an error of 10% needs 1.28


class Outlook(NamedTuple):
    """What to expect of a promoter whose rates change in time."""

    horizon: float  # ample for telling L0 from L1, or else for doing so as well as can be
    is_met: bool  # whether the error is likely to fall below 10%
    molecules: float  # that are made by the time it does


class Response:
    """The mean transcription of an imported promoter against L, with its states at rest.

    Where rates change in time, it is the average over moments up to `span`.
    """

    def __init__(self, found: Imported) -> None:
        self.found, self.graph = found, Graph.of(found.graph)
        self.level = abs(found.level or 1.0)
        self.landmarks = self._landmarks() if found.is_timed else np.zeros(0)
        self.span = self._span() if found.is_timed else 0.0

    def turn(self) -> float:
        """The L at which the mean changes most with a relative change in L."""
        mean = self.mean(L := WIDE_RANGE)
        with np.errstate(all="ignore"):
            change = np.abs(mean[2:] - mean[:-2])
            share = np.nan_to_num(change / np.maximum(mean[2:], mean[:-2]))
        if share.max() < LEAST_RESPONSE:
            raise StudyError(self._why_not(bool(np.isfinite(mean).any())))
        change[share < LEAST_RESPONSE] = 0.0
        peak = int(np.nanargmax(change))
        if peak in (0, len(change) - 1) or np.isnan(change[[peak - 1, peak + 1]]).any():
            # The mean never levels off, so take a steep place near the model's own value.
            steep = L[1:-1][share >= share.max() / 2]
            return float(np.clip(self.level, steep[0], steep[-1]))
        mean = self.mean(L := np.geomspace(L[peak], L[peak + 2], 101))
        return float(L[8 + np.nan_to_num(np.abs(mean[16:] - mean[:-16])).argmax()])

    def outlook(self, L0: float, L1: float) -> Outlook:
        """How the mRNA under L0 and L1 parts in time, by its mean and its variance."""
        steps = self.span * np.geomspace(1e-4, 1e3, 300)
        near = np.outer(self.landmarks, 1 + np.r_[-NEARBY, NEARBY]).ravel()
        edges = np.unique(np.r_[0.0, steps, near, self._corners(L0), self._corners(L1)])
        # Uneven places in the steps keep them from falling in with a period.
        times = edges[:-1] + np.diff(edges) * (np.arange(1, len(edges)) * GOLDEN % 1)
        rates, made = map(np.nan_to_num, self._rates(np.array([L0, L1]), times))
        first = _at_rest(rates[:, 0])
        if self.found.start:
            first[:] = np.array(self.graph.states) == self.found.start
        mean, variance = self.graph.copies * _moments(first, rates, made, np.diff(edges))
        with np.errstate(all="ignore"):
            apart = np.nan_to_num(abs(mean[1] - mean[0]) / np.sqrt(variance).sum(axis=0))
        is_met = apart.max() >= CLEAR
        step = np.argmax(apart >= min(CLEAR, 0.95 * apart.max()))
        horizon = max(2 * edges[step + 1], 1.2 * max(self._corners(L1), default=0.0))
        return Outlook(float(f"{horizon:.2g}"), bool(is_met), float(mean[:, step].max()))

    def mean(self, L: Floats) -> Floats:
        """One copy's mean rate of transcription at each L, or NaN where a rate has no meaning."""
        means, weights = self._means(L), self._weights
        return means @ weights / weights.sum() if weights.any() else means.mean(axis=1)

    @cached_property
    def _weights(self) -> Floats:
        """How much each moment responds at the model's own L. Empty if there is no landmark.

        Far from a pulse only an absurd L responds, so those moments should not count.
        """
        if not len(self.landmarks):
            return np.zeros(0)
        return np.nan_to_num(np.ptp(self._means(self.level * np.array([0.5, 2])), axis=0))

    def _means(self, L: Floats) -> Floats:
        """One copy's mean rate of transcription, by L and by moment."""
        moments = (np.arange(MOMENTS) + 0.5) / MOMENTS if self.span else np.zeros(1)
        rates, made = self._rates(L, np.r_[self.span * moments, self.landmarks])
        with np.errstate(all="ignore"):
            means = (_at_rest(rates) * made).sum(axis=-1)
        is_valid = (rates >= 0).all(axis=(2, 3)) & (made >= 0).all(axis=2) & np.isfinite(means)
        return np.where(is_valid, means, np.nan)

    def _rates(self, L: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The transitions by L, time, source and target, and the transcription of each state."""
        graph = self.graph
        values = self._values(L, times) if self.found.is_timed else graph.parameters.at(L[:, None])
        index = {state: i for i, state in enumerate(graph.states)}
        made = np.zeros((len(L), len(times), len(index)))
        rates = np.zeros((*made.shape, len(index)))
        with np.errstate(all="ignore"):
            for source, target, rate, order in graph.arrows:
                rates[..., index[source], index[target]] += (
                    _value(rate, values) * L[:, None] ** order
                )
            for state, rate in graph.transcription.items():
                made[..., index[state]] = _value(rate, values)
        return rates, made

    def _values(self, L: Floats, times: Floats) -> Mapping[str, Any]:
        parameters = self.graph.parameters
        found = {name: np.full((len(L), len(times)), np.nan) for name in [*parameters.given, "L"]}
        for row, x in enumerate(L.tolist()):
            with suppress(StudyError):  # at this L the times of a course are out of order
                values: dict[str, Any] = {"t": times}
                for name, value in parameters.in_time(x).items():
                    if isinstance(value, Course):
                        phases = times % (value.period or np.inf)
                        values[name] = np.interp(phases, value.times, value.values)
                    else:
                        values[name] = evaluate(value, values)
                    found[name][row] = values[name]
        return {"t": times, **found}

    def _corners(self, L: float) -> list[float]:
        """Up to a few hundred of the times at which courses turn, with the last."""
        values = self.graph.parameters.in_time(L).values()
        times = sorted(
            {t for x in values if isinstance(x, Course) for t in (*x.times, x.period or 0) if t > 0}
        )
        return times[:: -(1 + len(times) // 200)]

    def _landmarks(self) -> Floats:
        graph, values = self.graph, self.graph.parameters.in_time(self.level)
        rates = [*(arrow.rate for arrow in graph.arrows), *graph.transcription.values()]
        trees = [each.tree for each in rates if isinstance(each, Formula)]
        trees += [each for each in values.values() if not isinstance(each, Course)]
        return landmarks(trees, {name: x for name, x in values.items() if isinstance(x, float)})

    def _span(self) -> float:
        """A time that holds every landmark and switch, and with no switch many events too."""
        late = 2 * self.landmarks.max(initial=0.0)
        if corners := self._corners(self.level):
            return max(2 * max(corners), late)
        when = self.landmarks[:1] if late else np.zeros(1)
        rates = self._rates(np.array([self.level]), when)
        every = np.concatenate([x.ravel() for x in rates])
        typical = float(np.median(every[(every > 0) & (every < np.inf)].tolist() or [1.0]))
        return max(100 / typical, late)

    def _why_not(self, has_rates: bool) -> str:
        if not has_rates:
            return f"a rate is negative or undefined at every value of {self.found.factor}"
        if self.graph.arrows:
            return f"the stationary state does not respond to {self.found.factor} in its mean mRNA"
        return f"transcription does not respond to {self.found.factor}"


def around(L: float, spread: float = 0.1) -> tuple[float, float]:
    """Round values of L0 and L1, which lie this share below and above L."""
    return float(f"{(1 - spread) * L:.2g}"), float(f"{(1 + spread) * L:.2g}")


def _value(rate: float | Formula, values: Mapping[str, Any]) -> Any:
    return evaluate(rate.tree, values) if isinstance(rate, Formula) else rate


def _moments(first: Floats, rates: Floats, made: Floats, widths: Floats) -> Floats:
    """The mean and the variance of one copy's mRNA after each step, for each L.

    The chance of each state, and the first two factorial moments in it, follow one linear system.
    """
    size = made.shape[-1]
    generator = rates - rates.sum(axis=-1)[..., None] * np.eye(size)
    system = np.kron(np.eye(3), generator) + np.kron(
        np.diag([1, 2], 1), made[..., None] * np.eye(size)
    )
    with np.errstate(all="ignore"):
        steps = scipy.linalg.expm(system * widths[:, None, None])
        now, sums = np.pad(first, ((0, 0), (0, 2 * size)))[:, None], []
        for step in steps.swapaxes(0, 1):
            now = now @ step
            sums.append(now.reshape(-1, 3, size).sum(axis=-1))
        _, mean, pairs = np.transpose(sums)
        return np.array([mean, pairs + mean - mean**2])


def _at_rest(rates: Floats) -> Floats:
    """The stationary shares of many chains at once, by eliminating states with no subtraction.

    A vanishing return to the first state gives a chain with dead ends an answer too.
    """
    rates = rates / rates.max(axis=(-1, -2), keepdims=True).clip(min=1e-300)
    rates[..., 0] += 1e-250
    for last in range(rates.shape[-1] - 1, 0, -1):
        leaving = rates[..., last, :last].sum(axis=-1, keepdims=True)
        onward = rates[..., last, :last] / leaving
        rates[..., :last, :last] += rates[..., :last, last, None] * onward[..., None, :]
        rates[..., :last, last] /= leaving
    shares = np.ones(rates.shape[:-1])
    for last in range(1, rates.shape[-1]):
        shares[..., last] = (shares[..., :last] * rates[..., :last, last]).sum(axis=-1)
        shares[..., : last + 1] /= shares[..., : last + 1].sum(axis=-1, keepdims=True)
    return shares

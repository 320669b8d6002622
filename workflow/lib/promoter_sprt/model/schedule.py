"""Rates that change in time, as piecewise polynomials in plain arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from . import polynomials
from .arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Schedule:
    """Rates from time 0 to a horizon. Rate i is scale[i] times the curve number curve[i].

    Piece k lies between edges[k] and edges[k + 1], where x runs from −1 to 1. On it, curve c is
    the polynomial in x with the coefficients powers[k, c], lowest first, and doubt[k, c] is an
    estimate of its error.
    """

    edges: Floats
    powers: Floats
    doubt: Floats
    curve: Ints
    scale: Floats
    before: Floats  # each rate just before time 0

    def __len__(self) -> int:
        return len(self.curve)

    @property
    def horizon(self) -> float:
        return float(self.edges[-1])

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @property
    def is_zero(self) -> Mask:
        """Whether each rate is 0 from time 0 to the horizon."""
        return np.abs(self.powers).max(axis=(0, 2))[self.curve] * self.scale == 0

    def take(self, rates: Sequence[int] | Ints, factors: Floats | float = 1.0) -> "Schedule":
        """The rates with these indices, which may repeat, each times its factor."""
        rates = np.asarray(rates, dtype=int)
        return replace(
            self,
            curve=self.curve[rates],
            scale=self.scale[rates] * factors,
            before=self.before[rates] * factors,
        )

    def at(self, times: Floats | float) -> Floats:
        """The rates at each time, along a last axis. At a jump they are those just after it."""
        piece, x = self._locate(times)
        curves = polynomials.value(self.powers[piece], x[..., None])
        return np.maximum(curves, 0)[..., self.curve] * self.scale

    def integral(self, times: Floats | float) -> Floats:
        """The integral of the rates from 0 to each time, along a last axis."""
        piece, x = self._locate(times)
        areas = polynomials.antiderivative(self.powers) * self.widths[:, None, None] / 2
        earlier = np.pad(areas.sum(axis=-1).cumsum(axis=0), ((1, 0), (0, 0)))
        curves = earlier[piece] + polynomials.value(areas[piece], x[..., None])
        return curves[..., self.curve] * self.scale

    def on(self, edges: Floats) -> "Schedule":
        """The same rates on other pieces, none of which may reach across one of its own edges."""
        piece, left = self._locate(edges[:-1])
        radius = np.diff(edges) / self.widths[piece]
        powers = polynomials.part(self.powers[piece], (left + radius)[:, None], radius[:, None])
        return replace(self, edges=edges, powers=powers, doubt=self.doubt[piece])

    def until(self, horizon: float) -> "Schedule":
        """The same rates up to an earlier horizon."""
        if not 0 < horizon <= self.horizon:
            raise ValueError(f"the rates are known from 0 to {self.horizon:g}, not at {horizon:g}")
        if horizon == self.horizon:
            return self
        return self.on(np.append(self.edges[self.edges < horizon], horizon))

    def _locate(self, times: Floats | float) -> tuple[Ints, Floats]:
        """The piece that holds each time, and x there."""
        piece = np.searchsorted(self.edges[1:-1], times, side="right")
        return piece, np.clip(2 * (times - self.edges[piece]) / self.widths[piece] - 1, -1, 1)

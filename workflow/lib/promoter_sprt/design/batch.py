"""Hit rates of many promoters with one graph at once, for the inner loop of a search.

These have a fixed cost and no error estimate. What a search reports comes from `gap`.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from ..methods.exact import inversion, transforms
from ..model.arrays import Floats
from ..model.promoter import Promoter

TERMS = 22
DAMPING = 4.0


class Batch:
    """Arrays have the axes (promoter, concentration, state, …)."""

    def __init__(self, promoters: Sequence[Promoter], L: Floats) -> None:
        chain = promoters[0].chain
        rates = np.array([p.chain.rates(L[:, None]) for p in promoters])
        self.Q = np.zeros((*rates.shape[:2], chain.size, chain.size))
        self.Q[..., chain.source, chain.target] = rates
        self.Q -= self.Q.sum(axis=-1, keepdims=True) * np.eye(chain.size)
        self.slope = np.array([p.births.exit_rates(L[0]) for p in promoters])[:, None, :]
        # With c in every cell, π(c − Q) = c·1 and (c − Q)h = excess each have one solution.
        self._shift = rates.mean(axis=-1)[..., None, None]
        self.stationary = np.linalg.solve(
            (self._shift - self.Q).mT, self._shift * np.ones((chain.size, 1))
        )[..., 0]
        self.drift = (self.stationary * self.slope).sum(axis=-1)
        self.event_rate = -(self.stationary * self.Q.diagonal(axis1=-2, axis2=-1)).sum(axis=-1)

    def wiener(self, K: float, T: Floats) -> Floats:
        excess = self.slope - self.drift[..., None]
        h = np.linalg.solve(self._shift - self.Q, excess[..., None])[..., 0]
        D = (self.stationary * excess * h).sum(axis=-1).clip(1e-300)
        return special.ndtr((self.drift * T[:, None] - K) / np.sqrt(2 * D * T[:, None]))

    def exact(self, K: float, T: Floats) -> Floats:
        """The transform of `transforms.dense`. Detailed balance makes Q symmetric in √π."""
        delay = np.maximum(T[:, None] - K / self.slope.max(axis=-1), 1e-6 * T[:, None])[..., None]
        s = inversion.nodes(DAMPING, delay, TERMS)
        on, off = np.flatnonzero(self.slope[0, 0]), np.flatnonzero(self.slope[0, 0] == 0)
        S, root = np.sign(self.Q) * np.sqrt(self.Q * self.Q.mT), np.sqrt(self.stationary.clip(0))
        # One set of eigenvectors of the idle states serves every s.
        rates, modes = np.linalg.eigh(S[..., off[:, None], off])
        into = modes.mT @ S[..., off[:, None], on]
        out_of = np.concatenate([into, modes.mT @ root[..., off, None]], axis=-1)
        pairs = (out_of[..., None] * into[..., None, :]).reshape(*rates.shape, -1)
        through = (1 / (s[..., None] - rates[..., None, :]) @ pairs).reshape(
            *S.shape[:2], TERMS, -1, len(on)
        )
        moves = S[..., None, on[:, None], on] + through[..., :-1, :]
        entry = root[..., None, None, on] + through[..., -1:, :]
        passage = K / self.slope[..., None, on, None]
        later = (passage - passage.min(axis=-2, keepdims=True)) * np.eye(len(on))
        arrivals = entry @ transforms.exponential(passage * moves - s[..., None, None] * later)
        samples = (arrivals[..., 0, :] * root[..., None, on]).sum(axis=-1) / s
        return (samples * _TAPER * np.exp(s * delay) / delay).real.sum(axis=-1)


# The series of a smooth distribution dies out by itself, so only its end needs to fade.
_TAPER = inversion.taper(TERMS, 1.5 * TERMS, sharpness=16)

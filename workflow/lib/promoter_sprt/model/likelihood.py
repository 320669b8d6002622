"""The log-likelihood ratio of an observer who sees every transition."""

import numpy as np

from .arrays import Floats
from .chain import Chain
from .hypotheses import Hypotheses, Hypothesis
from .process import Process


def log_likelihood_ratio(chain: Chain, hypotheses: Hypotheses, truth: Hypothesis) -> Process:
    """ln P(history | L₁) − ln P(history | L₀), for a history that is made under `truth`.

    It jumps by ln(rate under L₁ / rate under L₀) on each transition, and between transitions
    it has the slope (exit rate under L₀) − (exit rate under L₁).
    """
    jump = jumps(chain, hypotheses)
    fall = chain.rates(hypotheses.both[0]) * np.expm1(jump)
    slope, gross = (np.bincount(chain.source, each, chain.size) for each in (-fall, np.abs(fall)))
    # What is left where a state's exits cancel is rounding.
    slope = np.where(np.abs(slope) > 1e-12 * gross, slope, 0.0)
    return Process(chain.source, chain.target, chain.rates(truth), jump, slope.astype(float))


def jumps(chain: Chain, hypotheses: Hypotheses) -> Floats:
    """ln(rate under L₁ / rate under L₀). It is 0 for a transition that neither allows."""
    low, high = (chain.law_factors(L) for L in hypotheses.both)
    jump = chain.order * hypotheses.jump + np.log(
        np.divide(high, low, np.ones_like(low), where=low > 0)
    )
    return np.where((np.abs(jump) > 1e-14) & (low > 0), jump, 0.0)

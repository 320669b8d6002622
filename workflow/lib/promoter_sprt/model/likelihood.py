"""The log-likelihood ratio of an observer who sees every transition."""

import numpy as np

from .arrays import Floats
from .chain import Chain
from .hypotheses import Hypotheses, Hypothesis
from .process import Process


def log_likelihood_ratio(chain: Chain, hypotheses: Hypotheses, truth: Hypothesis) -> Process:
    """ln P(history | second) − ln P(history | first), for a history that is made under `truth`.

    It jumps by ln(second rate / first rate) on each transition, and between transitions it has
    the slope (first exit rate) − (second exit rate).
    """
    jump, (first, second) = jumps(chain, hypotheses), map(chain.rates, hypotheses.both)
    finite = np.isfinite(jump)
    fall = np.where(finite, first * np.expm1(np.where(finite, jump, 0)), second - first)
    slope, gross = (np.bincount(chain.source, each, chain.size) for each in (-fall, np.abs(fall)))
    # What is left where a state's exits cancel is rounding.
    slope = np.where(np.abs(slope) > 1e-12 * gross, slope, 0.0)
    return Process(chain.source, chain.target, chain.rates(truth), jump, slope.astype(float))


def jumps(chain: Chain, hypotheses: Hypotheses) -> Floats:
    """ln(second rate / first rate). It is infinite if one of them is 0, and 0 if both are."""
    first, second = (chain.rates(each) > 0 for each in hypotheses.both)
    low, high = map(chain.law_factors, hypotheses.both)
    with np.errstate(divide="ignore", invalid="ignore"):
        jump = np.where(chain.order, chain.order * hypotheses.jump, 0.0) + np.log(high / low)
    jump = np.where(first & second & (np.abs(jump) > 1e-14), jump, 0.0)
    return np.where(first == second, jump, np.where(second, np.inf, -np.inf))

"""Small promoters whose rates change in time."""

import numpy as np

from promoter_sprt.model.formula import parse
from promoter_sprt.model.scheduling import schedule
from promoter_sprt.model.varying import VaryingCounter


def rates_of(formulas, horizon, **values):
    values = {name: parse(x) if isinstance(x, str) else x for name, x in values.items()}
    return schedule([parse(str(each)) for each in formulas], values, horizon)


def poisson(rate, count, T, decay=0.0, **values):
    """One state, which transcribes."""
    loop = np.zeros(1, dtype=int)
    return VaryingCounter(loop, loop, rates_of([rate], T, **values), np.ones(1), count, decay, T)


def two_states(opens, closes, transcribes, count, T, decay=0.0, **values):
    """A gene that starts closed."""
    rates = rates_of([opens, closes, transcribes], T, **values)
    ends = np.array([0, 1, 1]), np.array([1, 0, 1])
    return VaryingCounter(*ends, rates, np.array([1.0, 0.0]), count, decay, T)

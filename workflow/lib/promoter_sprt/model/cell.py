"""A signal that fluctuates, as a count of molecules beside the state of a chain."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from .arrays import Floats, Ints
from .chain import Chain
from .process import Process

# Counts are cut off where this much probability lies beyond. The rates then differ from the
# true ones for about this share of the time, which is far below the exact method's tolerance.
NEGLECTED_TAIL = 1e-11


@dataclass(frozen=True)
class Fluctuation:
    """Molecules of the factor that wander in and out of a sensing volume."""

    volume: float
    residence_time: float
    known: bool = False  # to the SPRT

    def layers(self, L: float) -> int:
        """About how many counts matter, without listing them."""
        return math.ceil(14 * math.sqrt(L * self.volume) + 10)

    def counts(self, L: float) -> Ints:
        """The numbers of molecules that the volume can hold. They are Poisson distributed."""
        mean = L * self.volume
        reach = 8 * math.sqrt(mean) + 20
        counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
        at_most, above = special.pdtr(counts, mean), special.pdtrc(counts, mean)
        first = np.argmax(at_most > NEGLECTED_TAIL)
        # One count more keeps a molecule possible however low L is.
        last = np.argmax(above < NEGLECTED_TAIL) + 1
        return counts[first : last + 1]


def fluctuating(
    steady: Process, chain: Chain, L: float, fluctuation: Fluctuation, counts: Ints | None = None
) -> Process:
    """Let the sites see count/volume in place of L. Slopes and jumps stay as they were."""
    counts = fluctuation.counts(L) if counts is None else counts
    mean, leaving = L * fluctuation.volume, 1 / fluctuation.residence_time
    joint = layered(
        steady,
        chain.rates(counts[:, None] / fluctuation.volume),
        up=np.full((len(counts) - 1, steady.size), mean * leaving),
        down=counts[1:] * leaving,
    )
    if steady.initial is None:
        return joint
    poisson = special.softmax(counts * math.log(mean) - special.gammaln(counts + 1))
    return replace(joint, initial=np.kron(poisson, steady.initial))


def layered(process: Process, within: Floats, up: Floats, down: Floats) -> Process:
    """One copy of a process for each value of a counter.

    Layer k has the rates within[k]. From its state i the counter rises at up[k, i], and from
    the layer above it falls at down[k].
    """
    layers = len(within)
    index = np.arange(layers * process.size).reshape(layers, process.size)
    lower, upper = index[:-1].ravel(), index[1:].ravel()
    source = np.concatenate([index[:, process.source].ravel(), lower, upper])
    target = np.concatenate([index[:, process.target].ravel(), upper, lower])
    rate = np.concatenate([within.ravel(), up.ravel(), np.repeat(down, process.size)])
    jump = np.pad(np.tile(process.jump, layers), (0, 2 * len(lower)))
    used = rate > 0
    return Process(
        source[used], target[used], rate[used], jump[used], np.tile(process.slope, layers)
    )

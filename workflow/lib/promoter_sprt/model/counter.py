"""A promoter that counts whole mRNA molecules."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints
from .cell import layered
from .process import Detector, Process


@dataclass(frozen=True)
class Counter(Detector):
    """It hits when `count` molecules are present, each of which stands for K/count of the level.

    The process is that of continuous mRNA, so its slopes say how fast molecules are born.
    """

    count: int = field(kw_only=True)
    decay: float = field(default=0.0, kw_only=True)  # the rate at which each molecule is lost

    @cached_property
    def births(self) -> Floats:
        """The rate of births in each state."""
        return self.process.slope * self.count / self.K

    def jumping(self) -> Detector:
        """The same detector with a level that jumps at each birth. No molecule decays in it."""
        active = np.flatnonzero(self.births)
        return Detector(_born(self.process, active, self.births[active], 1.0), self.count, self.T)

    def joint(self) -> Detector:
        """The same detector with the molecules in its state. The last one takes the level to K."""
        process, count, births = self.process, self.count, self.births
        whole = layered(
            process,
            np.tile(process.rate, (count, 1)),
            up=np.tile(births, (count - 1, 1)),
            down=np.arange(1, count) * self.decay,
        )
        whole = replace(whole, initial=np.pad(process.start, (0, whole.size - process.size)))
        active = np.flatnonzero(births)
        last = whole.size - process.size + active
        return Detector(_born(whole, last, births[active], self.K), self.K, self.T)

    def events(self) -> Detector:
        """The same detector as a plain chain, in the form that is quicker to simulate."""
        return self.joint() if self.decay else self.jumping()


def _born(process: Process, states: Ints, rates: Floats, jump: float) -> Process:
    """Replace all slopes by jumps that leave the state as it is."""
    return Process(
        np.concatenate([process.source, states]),
        np.concatenate([process.target, states]),
        np.concatenate([process.rate, rates]),
        np.concatenate([process.jump, np.full(len(states), jump)]),
        np.zeros(process.size),
        process.initial,
    )

"""The two detectors whose rates change in time.

In both, transition i leads from source[i] to target[i] at rate i of a Schedule, and `start` is the
distribution of the first state. A transition from a state to itself is the birth of one mRNA.
"""

from dataclasses import dataclass

from .arrays import Floats, Ints
from .process import Detector
from .schedule import Schedule


@dataclass(frozen=True, eq=False)
class VaryingCounter:
    """A promoter that hits when `count` molecules of mRNA are present, if that happens by T.

    There is no mRNA at time 0, and each molecule is lost at the rate `decay`. The schedule must
    reach T, and may go further.
    """

    source: Ints
    target: Ints
    schedule: Schedule
    start: Floats
    count: int
    decay: float
    T: float


@dataclass(frozen=True, eq=False)
class VaryingSprt:
    """A test between the rates `first` and `second`, which sees each transition made at `truth`.

    Its level starts at levels[state], which may be infinite, and gains the log likelihood ratio of
    the second hypothesis to the first. It chooses the second at `upper` or more and the first at
    `lower` or less, also at time 0. At the horizon it chooses the second if the level is above 0.
    A hit is the second hypothesis if `side` is 1, and the first if it is −1.
    """

    source: Ints
    target: Ints
    truth: Schedule
    first: Schedule
    second: Schedule
    start: Floats
    levels: Floats
    lower: float
    upper: float
    horizon: float
    side: int = 1


Varying = VaryingCounter | VaryingSprt
AnyDetector = Detector | Varying

"""The zero of a rising function that is costly, may jump, and may have no value far out."""

import math
from collections.abc import Callable, Iterable

import scipy

from ..errors import OutOfReach


def rising_root(
    function: Callable[[float], float],
    x: float,
    slope: float,
    tolerance: float,
    bounds: tuple[float, float],
    corners: Iterable[float] = (),
) -> tuple[float, bool]:
    """The least x at which the function has reached 0, and True; or where the walk ended.

    Secant steps lead from a guess and its slope to a change of sign, and Brent's method closes in.
    The variable is a logarithm. Beyond some x the function may raise OutOfReach. The
    `corners` are tried before Brent's method, which is slow to close in on a jump.
    """
    low, high = bounds
    seen: dict[float, float] = {}

    def value(at: float) -> float:
        if at not in seen:
            seen[at] = function(at)
        return seen[at] if abs(seen[at]) > tolerance else 0.0

    x, reach = min(max(x, low), high), 1.0
    while x not in seen:
        try:
            value(x)
        except OutOfReach:
            if x <= low:
                raise
            high, x, reach = x, max(low, x - reach), 2 * reach
    reach = 1.0
    while value(x):
        ahead = min(max(x - math.copysign(min(abs(value(x)) / slope, reach), value(x)), low), high)
        if ahead == x:
            return x, low < x < high
        try:
            crossed = value(ahead) * value(x) < 0
        except OutOfReach:
            if ahead - x < 0.1:
                return x, False
            high = (x + ahead) / 2
            continue
        if crossed:
            below, above = sorted((x, ahead))
            for corner in corners:
                if below < corner < above:
                    below, above = (corner, above) if value(corner) < 0 else (below, corner)
            scipy.optimize.brentq(value, below, above, xtol=1e-11)
            return min(at for at in seen if value(at) >= 0), True
        slope = max((seen[ahead] - seen[x]) / (ahead - x), slope / 4)
        x, reach = ahead, min(1.5 * reach, 5.0)
    return x, True

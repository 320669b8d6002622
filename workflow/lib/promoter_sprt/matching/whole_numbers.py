"""Searches over the whole numbers, for functions that are costly."""

import math
from collections.abc import Callable, Iterator

GOLDEN = 0.382


def rungs(ratio: float, most: int, first: int = 1) -> Iterator[int]:
    """Numbers about this ratio apart, and at least 1, from `first` up to `most`."""
    n = first
    while n < most:
        yield n
        n = max(n + 1, int(n * ratio))
    yield most


def first_reaching(
    function: Callable[[int], float], low: int, high: int, guess: float, stride: float
) -> int:
    """The least number above `low` at which a rising function is 0 or more; at most `high`.

    `stride` is about how far the number must move for the function to change by 1.
    """
    seen: list[tuple[float, float]] = []
    while high - low > 1:
        n = min(max(math.ceil(guess), low + 1), high - 1)
        value, x = function(n), math.sqrt(n)
        low, high = (low, n) if value >= 0 else (n, high)
        # Normal deviates are nearly straight in the square root of a count.
        slope = (value - seen[-1][1]) / (x - seen[-1][0]) if seen else 2 * x / stride
        seen.append((x, value))
        if len(seen) > 8 and len(seen) % 2:
            guess = min(math.sqrt(high * max(low, 1)), 16 * n)
        elif 0 < slope < math.inf and math.isfinite(value):
            guess = min(max(x - value / slope, x / 2), 2 * x) ** 2
        else:
            guess = max(n / 2, (low + n) / 2) if value >= 0 else min(2 * n, (high + n) / 2)
    return high


def peak(
    function: Callable[[int], float], low: int, best: int, high: int, enough: float = math.inf
) -> int:
    """Where a function is largest between `low` and `high`, from a `best` that beats both.

    The search stops at any value that is `enough`, or within a thousandth of the number.
    """
    while function(best) < enough and max(best - low, high - best) > max(1, best / 1000):
        far = low if best - low > high - best else high
        other = best + int(math.copysign(math.ceil(GOLDEN * abs(far - best)), far - best))
        if function(other) > function(best):
            best, other = other, best
        low, high = (other, high) if other < best else (low, other)
    return best

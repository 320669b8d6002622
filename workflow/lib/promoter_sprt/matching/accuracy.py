"""The threshold and the shortest deadline for an error, and the least error by a deadline.

At each threshold, one deadline makes the miss equal to the error, and it grows with the threshold.
So the answer is the lowest threshold whose false alarm, at that deadline, is within the error.
"""

import logging
import math
from contextlib import suppress
from functools import cache

from scipy import special

from ..errors import OutOfReach, Unmet
from ..methods.answer import HIT_RATE_TOLERANCE
from ..model.setup import Pair
from . import limits, whole_numbers
from .aim import boundary_for
from .error_rates import ROUGH, Choice, ErrorRates, TooLate
from .roots import rising_root

log = logging.getLogger(__name__)

LEAST_ERROR = HIT_RATE_TOLERANCE
NEAR = -0.3  # a peak of the margin above this may hide a threshold that works
NEAR_THE_END = -1.0  # the same, below a threshold that is missed at any deadline
LEAP = 3  # the ratio of thresholds that one false alarm may rule out
CURVE_POINTS = 41


def shortest_deadline(
    guess: Pair, error: float, horizon: float | None = None, quiet: bool = False
) -> Pair:
    """The detectors that meet `error` soonest. A deadline beyond the `horizon` is refused."""
    rates, latest = ErrorRates(guess, error), horizon or math.inf
    limits.refuse_an_informative_start(rates)
    threshold = _lowest_count(rates, latest) if rates.whole else _lowest(rates, guess.threshold)
    if threshold is None or rates.deadline(threshold) > latest:
        needed = threshold and rates.deadline(threshold)
        choices = limits.choices(rates, min(latest, rates.latest))
        if horizon:
            with suppress(OutOfReach):
                choices.append(_best_by(rates, horizon, min(choices, default=guess).threshold))
        best = min(choices, default=None)
        threshold = None
        if best and best.error <= error and not needed:
            threshold = _lowest(rates, best.threshold)
        if threshold is None or rates.deadline(threshold) > latest:
            least = best.error if best else math.nan
            brief = f"the error is {'not met by the horizon' if horizon else 'out of reach'}"
            raise Unmet(limits.why_not(rates, choices, horizon, needed), least, brief)
    if threshold == rates.least and not (rates.whole or quiet):
        log.warning(
            "The first trace of mRNA meets this error, so the threshold stands for any amount "
            "above 0. Count whole molecules with `molecules: actual`."
        )
    T = float(rates.deadline(threshold))
    return Pair(guess.setup, boundary_for(error), float(threshold), T)


def least_error(guess: Pair) -> Choice:
    """The threshold with the least error by the guess's deadline."""
    return _best_by(ErrorRates(guess, 0.25), guess.T, guess.threshold)


def curve(pair: Pair, error: float) -> list[Choice]:
    """The least error by each of many deadlines, around the one at which `pair` has `error`."""
    rates, found = ErrorRates(pair, error), {}
    # A normal deviate grows as the root of the deadline, and beyond 4.4 no error is resolved.
    longest = min(4.0, (4.4 / special.ndtri(error)) ** 2)
    later = round(max(0.0, math.log2(longest)) * 8)
    for steps in (range(later + 1), range(0, later - CURVE_POINTS, -1)):
        guess = last = pair.threshold
        for step in steps:
            with suppress(OutOfReach):
                found[step] = choice = _best_by(rates, pair.T * 2 ** (step / 8), guess)
                rise = choice.threshold / last if step else 2 ** (steps.step / 8)
                guess, last = choice.threshold * rise, choice.threshold
    return [found[step] for step in sorted(found) if found[step].error >= LEAST_ERROR]


def _best_by(rates: ErrorRates, T: float, guess: float) -> Choice:
    """By a given deadline, the larger error is least where the two cross."""
    stride = rates.growth[0] / (2 * rates.steepness(T)) or 1.0
    if rates.whole:
        above = whole_numbers.first_reaching(
            lambda count: -rates.lean(count, T), 0, int(rates.most), guess, min(stride, guess)
        )
        if above == rates.most and rates.lean(above, T) > 0:
            raise OutOfReach(f"the threshold would be over the limit of {above:,} molecules")
        return min(rates.choice(count, T) for count in {max(1, above - 1), above})
    most = rates.most if rates.setup.molecules else rates.rates.max() * T
    x, _ = rising_root(
        lambda x: -rates.lean(math.exp(x), T),
        math.log(guess),
        2 * rates.steepness(T) * T,
        1e-7,
        (math.log(min(rates.least, 1e-7 * most)), math.log(most)),
    )
    # The errors jump where the threshold passes a state's rate times T.
    return min(rates.choice(math.exp(x) * factor, T) for factor in (1 - 1e-9, 1 + 1e-9))


def _lowest(rates: ErrorRates, guess: float) -> float | None:
    """The threshold near `guess` from which the error is met. None if the search finds none."""
    try:
        if rates.whole:
            count = int(guess)
            return whole_numbers.first_reaching(rates.margin, 0, count + 1, count, count / 4)
        at_wrong = rates.setup.process("promoter", rates.wrong)
        if at_wrong.start @ (at_wrong.slope > 0) <= rates.error:
            with suppress(OutOfReach):
                if rates.margin(rates.least) >= 0:
                    return rates.least
            rates.correction = 1.0
        x, found = rising_root(
            lambda x: rates.margin(math.exp(x)),
            math.log(guess),
            rates.z,
            5 * rates.tolerance,
            (math.log(rates.least), math.log(rates.most)),
        )
    except OutOfReach:
        return None
    return math.exp(x) if found else None


def _first_worth_trying(rates: ErrorRates, horizon: float) -> int:
    """A count below which no threshold meets the error.

    A threshold between two counts needs at least the deadline of the lower, and by then has at
    least the false alarm of the higher.
    """
    count = 1
    with suppress(OutOfReach):
        while LEAP * count <= rates.most and (T := rates.deadline(count)) <= horizon:
            if rates.hit_rate(rates.wrong, LEAP * count, T) <= rates.error:
                break
            count *= LEAP
    return count


def _lowest_count(rates: ErrorRates, horizon: float) -> float | None:
    """Bursts make the margin rise and fall with the threshold, so the search climbs from below."""

    @cache
    def margin(count: int) -> float:
        try:
            return rates.margin(count) if count else -math.inf
        except TooLate:
            return -math.inf

    def first_above(low: int, high: int) -> float:
        stride = (high - low) / min(margin(high) - margin(low), 10.0)
        guess = high - margin(high) * stride
        return float(whole_numbers.first_reaching(margin, low, high, guess, stride))

    before = last = 0
    first = _first_worth_trying(rates, horizon)
    with suppress(OutOfReach):
        for count in whole_numbers.rungs(limits.rung_ratio(rates), int(rates.most), first):
            if margin(count) >= 0:
                return first_above(last, count)
            ends = margin(count) == -math.inf
            near = NEAR_THE_END if ends else NEAR
            if margin(before) <= margin(last) > margin(count) and margin(last) > near:
                best = whole_numbers.peak(margin, before, last, count, enough=0.0)
                if margin(best) >= 0:
                    return first_above(last if best > last else before, best)
            if ends or rates.deadline(count, ROUGH) > 2 * horizon:
                break
            before, last = last, count
    return None

"""Why an error has no shortest deadline, and how near to it a promoter can come."""

import math
from contextlib import suppress
from functools import cache

import numpy as np
import scipy
from scipy import special

from ..errors import InformativeStart, OutOfReach
from ..methods.answer import HIT_RATE_TOLERANCE
from ..model.arrays import Floats
from ..model.molecules import count as molecules_for
from ..model.process import Process
from . import whole_numbers
from .aim import growth
from .error_rates import Choice, ErrorRates

NEARLY = 1.05  # an error within this factor of the least is nearly as good


def rung_ratio(rates: ErrorRates) -> float:
    """How far apart the thresholds are that a search tries first. A large chain gets fewer."""
    return 1.4 if rates.process.size <= 16 else 2.0


def choices(rates: ErrorRates, latest: float) -> list[Choice]:
    """Thresholds with their best deadlines up to `latest`, among them the best of all."""
    found: list[Choice] = []

    @cache
    def error(threshold: float) -> float:
        """NaN where the exact method has no answer."""
        with suppress(OutOfReach):
            found.append(rates.balanced(threshold, latest))
            return found[-1].error
        return math.nan

    if rates.whole:
        tried = [0]
        for count in whole_numbers.rungs(rung_ratio(rates), int(rates.most)):
            tried.append(count)
            # Once the deadline can grow no more, each higher threshold is only missed more often.
            if math.isnan(error(count)) or 0.999 * latest < found[-1].T:
                break
        if found:
            i = tried.index(int(min(found).threshold))
            whole_numbers.peak(lambda count: -error(count), *[*tried, tried[-1]][i - 1 : i + 2])
        return found

    def at(x: float) -> float:
        return error(float(np.clip(first * 2**x, rates.least, rates.most)))

    # Each way from the guess, for as long as the error falls or has no value yet.
    first = rates.guess.threshold * min(1.0, latest / rates.guess.T)
    for step in (1.0, -1.0):
        x = 0.0
        while abs(x) < 40 and (at(x + step) < at(x) * (1 - 1e-4) or (step < 0 and not found)):
            x += step
    if found:
        x = math.log2(min(found).threshold / first)
        scipy.optimize.minimize_scalar(
            lambda x: np.fmin(at(x), 1.0), bounds=(x - 1, x + 1), options={"xatol": 0.02}
        )
    return found


def why_not(
    rates: ErrorRates, found: list[Choice], horizon: float | None, needed: float | None
) -> str:
    """A refusal that claims no more than is known. `needed` is a deadline past the horizon."""
    setup, error, best = rates.setup, rates.error, min(found, default=None)
    if best is None:
        return "needs the exact method, which cannot resolve this promoter"
    guessing = best.error > 0.5 - HIT_RATE_TOLERANCE
    if guessing and rates.growth[0] <= growth(setup, rates.wrong)[0] * (1 + 1e-13):
        return (
            f"no deadline reaches {error:g}. The best that can be had is 0.5, a guess: the "
            f"promoter does not transcribe more on the {setup.detects} side, which `detects` names."
        )
    reached = "0.5, a guess" if guessing else f"{best.error:.3g}, at T = {best.T:.6g}"
    gave_up = rates.unresolved < min(horizon or math.inf, rates.latest)
    if horizon and not gave_up:
        later = f" An error of {error:g} needs a deadline of {needed:.4g}." if needed else ""
        last = min((each.error for each in found if horizon == each.T), default=best.error)
        # An error over 0.5 is worse than a guess, and so is not the least.
        if last >= 0.5 or f"{last:.3g}" == f"{best.error:.3g}" or 0.995 * horizon < best.T:
            then = ""
        else:
            then = f", where the least error is {last:.3g}"
        return (
            f"{error:g} is not met by the `horizon` of {horizon:g}{then}. The best that can be "
            f"had is {reached}.{later}"
        )
    if gave_up or rates.keeps_learning:
        estimate = f" A normal approximation puts it near T = {rates.guess.T:.2g}."
        return (
            f"the deadline for {error:g} is beyond the reach of the exact method, so the gene may "
            f"yet meet it. The least error that was resolved is {reached}."
            f"{estimate if rates.keeps_learning else ''}"
        )
    message = f"no deadline up to {rates.latest:.2g}, the latest that is tried, reaches {error:g}. "
    message += f"The best that can be had is {reached}."
    early = min((each for each in found if each.error <= NEARLY * best.error), key=lambda c: c.T)
    if early.T < best.T / 2 and not guessing:
        message += f" A deadline of {early.T:.6g} does nearly as well, with {early.error:.3g}."
    remedies = ["a longer `half_life`"] if setup.half_life else []
    remedies += ["faster transcription" if rates.whole else "more molecules"]
    return message + (f" It may fall with {' or '.join(remedies)}." if setup.molecules else "")


def refuse_an_informative_start(rates: ErrorRates) -> None:
    """As T → 0 the promoter keeps its first state, and only threshold/T matters."""
    if rates.whole:
        return
    wrong, right = (rates.setup.process("promoter", L) for L in (rates.wrong, rates.right))
    paces, N = np.unique(rates.rates), molecules_for(rates.setup.molecules, 1.0)
    if N:
        paces = np.outer(paces[:: len(paces) // 30 + 1], np.geomspace(1e-3, 1e2, 600)).ravel()

    def hit_rates(process: Process) -> Floats:
        slopes, kind = np.unique(process.slope, return_inverse=True)
        ahead = slopes[:, None] / paces
        hits = special.gammainc(N, N * ahead) if N else ahead >= 1
        return np.bincount(kind, process.start) @ hits

    if (best := np.maximum(hit_rates(wrong), 1 - hit_rates(right)).min()) <= rates.error:
        raise InformativeStart(
            "error",
            f"the starting state already meets {rates.error:g} as T → 0, with an error of "
            f"{best:.3g}, so there is no shortest deadline. Ask for less than that, set "
            "`start`, or count whole molecules with `molecules: actual`.",
        )

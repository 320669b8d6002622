"""An experiment's answer, with a word on the other side of a hit where that does better.

The side that makes more mRNA in the long run need not be the quicker or the more accurate.
"""

import logging
from contextlib import suppress
from dataclasses import replace

from ..errors import StudyError, Unmet
from ..model.setup import Pair, Setup
from . import analytic, response
from .aim import Aim, growth
from .settle import settle, sides_to_try

log = logging.getLogger(__name__)

BETTER = 0.9  # an error or a deadline must be below this share of another to be worth a word


def settle_and_compare(
    setup: Setup, values: analytic.AtTarget, aim: Aim
) -> tuple[Pair, float | None]:
    """As `settle`. A refusal or a warning says what the side that was not tried would give."""
    try:
        pair, error = settle(setup, values, aim)
    except Unmet as refusal:
        tried = sides_to_try(setup, aim)
        if len(tried) == 1 and (better := _instead(setup.facing(tried[0]), aim, refusal.least)):
            cause = f"{refusal.cause.rstrip('.')}. {better}"
            raise Unmet(cause, refusal.least, refusal.brief) from None
        raise
    if error and not aim.is_open and _lags(pair.setup):
        sooner = aim if aim.error == "best" else replace(aim, horizon=BETTER * pair.T)
        if better := _instead(pair.setup, sooner, error):
            log.warning("%s", better)
    return pair, error


def _lags(setup: Setup) -> bool:
    """Whether the hypothesis that a hit stands for is ever behind in its mean mRNA."""
    if setup.is_timed:
        return False
    in_the_end = [growth(setup, each)[0] for each in setup.wrong_and_right]
    return any(wrong > right for wrong, right in [in_the_end, *response.early_means(setup)])


def _instead(setup: Setup, aim: Aim, error: float) -> str | None:
    """What the other side gives, if it meets the aim or errs clearly less than `error`."""
    other = setup.other_side
    said = f"With `detects: {other}` in place of `{setup.detects}`,"
    with suppress(StudyError):
        try:
            pair, least = settle(
                setup.facing(other), {}, replace(aim, is_open=False, may_be_tiny=True)
            )
            if aim.error != "best":
                return f"{said} {aim.error:g} is met by T = {pair.T:.4g}."
        except Unmet as refusal:
            least = refusal.least
        if least and least < BETTER * min(error, 0.5):
            return f"{said} the error can be as low as {least:.3g}."
    return None

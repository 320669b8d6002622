"""The two SPRTs that the paper's discussion leaves open."""

import math
from collections.abc import Iterator

from .evidence import Claim, Evidence, claim, listed

SAMPLING = 0.05  # allowed on a simulated error; five standard errors of 2,000 trajectories


def claims(evidence: Evidence) -> Iterator[Claim]:
    if evidence.has("sees_all", "sees_activity"):
        yield from _activity(evidence)
    if evidence.has("ignoring", "informed"):
        yield from _fluctuation(evidence)


def _activity(evidence: Evidence) -> Iterator[Claim]:
    whole, activity = evidence.sweep("sees_all"), evidence.sweep("sees_activity")
    where = f"at errors of {listed((row['value'] for row in activity), 'g')}"
    hidden = [b["sprt_time"] / a["sprt_time"] for a, b in zip(whole, activity, strict=False)]
    yield claim(
        "hidden_states",
        "Left open: what an SPRT loses if it sees only the activity",
        f"for the hunchback promoter it takes {listed(hidden, '.2f')} times as long as one that "
        f"sees all states, {where}",
        "it is slower at every error",
        min(hidden) > 1,
    )
    rule = [row["promoter_time"] / row["sprt_time"] for row in activity]
    yield claim(
        "simple_rule",
        "Left open: how close piling up mRNA comes to that SPRT",
        f"the promoter takes {listed(rule, '.2f')} times as long again, {where}",
        "its simple rule costs a larger factor than the states that it cannot see",
        all(a > b for a, b in zip(rule, hidden, strict=False)),
    )


def _fluctuation(evidence: Evidence) -> Iterator[Claim]:
    ignoring, informed = evidence.sweep("ignoring"), evidence.sweep("informed")
    where = f"at volumes of {listed((row['value'] for row in informed), 'g')}"
    bound = 1 / (1 + math.exp(informed[0]["K"]))
    misled, worst = (
        [max(r["sprt_false_alarm"], r["sprt_miss"]) for r in rows] for rows in (ignoring, informed)
    )
    yield claim(
        "ignored_fluctuation",
        "Left open: what a fluctuating concentration does to the SPRT",
        f"its larger error is {listed(misled, '.2f')} {where}, where K allows {bound:.2f}",
        f"it is over that by more than {SAMPLING} at every volume",
        min(misled) > bound + SAMPLING,
    )
    slower = [b["sprt_time"] / a["sprt_time"] for a, b in zip(ignoring, informed, strict=False)]
    yield claim(
        "informed_sprt",
        "Left open: an SPRT for a fluctuating concentration",
        f"a filter's larger error is {listed(worst, '.2f')} {where} (simulated), and it takes "
        f"{listed(slower, '.1f')} times as long",
        f"it is within {SAMPLING} of what K allows at every volume",
        max(worst) <= bound + SAMPLING,
    )

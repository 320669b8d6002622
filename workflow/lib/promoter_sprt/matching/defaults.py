"""K and T as far as they follow from V and D alone."""

from ..errors import KeyMistake
from ..model.promoter import doubts
from ..model.setup import Setup
from . import analytic


def first_guess(
    setup: Setup, values: analytic.AtTarget, K: float | str | None, T: float | str | None
) -> tuple[float, float]:
    """K and T, or for `best` the value from which its search starts."""
    searched = setup.promoter.rates
    if K is None and "K" in searched:
        K = searched["K"]
    if K is None or isinstance(K, str):
        matched = analytic.slope_matched_K(values)
        if matched is None and K != "best":
            raise KeyMistake(
                "K",
                "no K matches the slopes, as that needs one stationary state whose transcription "
                f"rises with L. Give K as a number. {' '.join(doubts(setup.promoter))}".strip(),
            )
        K = matched or 1.0
    if T is None or isinstance(T, str):
        T = searched["T"] * (K / searched["K"]) if "T" in searched else analytic.deadline(values, K)
    if T is None:
        groups = setup.chain("promoter").closed_classes()
        ends = " or in ".join("{" + ", ".join(group) + "}" for group in groups)
        why = "has no single mean transcription rate" if len(groups) > 1 else "stops transcribing"
        raise KeyMistake("T", f"must be a number here: the promoter ends in {ends}, and so {why}.")
    return K, T

"""What an experiment's `molecules` makes of a threshold."""

import math

# None is continuous mRNA. "actual" counts molecules as they are made, and a number says how many
# stand for the threshold.
Molecules = int | str | None


def rounded(molecules: Molecules, threshold: float) -> float:
    """The threshold, rounded up if it counts actual molecules."""
    return float(math.ceil(threshold * (1 - 1e-12))) if molecules == "actual" else threshold


def count(molecules: Molecules, threshold: float) -> int:
    """The molecules that make a hit, or 0 if mRNA is a continuous amount."""
    return int(rounded(molecules, threshold) if molecules == "actual" else molecules or 0)

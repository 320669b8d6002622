"""A screen and a sensitivity table, in plain words."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..matching.changes import arrow_of
from .answer import aligned, amount, chance, number

Rows = Sequence[Mapping[str, Any]]
BEST = 10
MOST_CAUSES = 8
HELPS = 0.999  # a change must bring the answer below this share of what it was


def screen_in_words(name: str, rows: Rows, by: str, time: str) -> list[str]:
    """How many rows have an answer, why the others have none, and the best `by` T or error."""
    answered = sorted((row for row in rows if row["status"] == "ok"), key=lambda row: row[by])
    lines = [f"{name}: {len(answered):,} of {len(rows):,} rows have an answer."]
    causes = Counter(row["status"] for row in rows if row["status"] != "ok").most_common()
    if others := sum(count for _, count in causes[MOST_CAUSES:]):
        causes = [*causes[:MOST_CAUSES], ("other causes, which the table gives", others)]
    first = {row["status"]: row["name"] for row in reversed(rows)}
    for cause, count in causes:
        example = f" ({first[cause]}{', …' if count > 1 else ''})" if cause in first else ""
        lines.append(f"  {count:,} with none: {cause}{example}")
    if answered:
        cells = [["The best", "Error", f"Deadline ({time})", "Threshold", "Detects"]]
        for row in answered[:BEST]:
            limits = number(row["T"]), amount(row["threshold"])
            cells.append([row["name"], chance(row["error"]), *limits, row["detects"]])
        lines += aligned(cells)
    return lines


def sensitivity_in_words(name: str, rows: Rows, base: float, by: str, time: str) -> list[str]:
    """The change that lowers T or the error most, from its value `base` in the experiment."""
    best = min((row for row in rows if row["status"] == "ok"), key=lambda x: x[by], default=None)
    what, unit, shown = ("deadline", f" {time}", number) if by == "T" else ("error", "", chance)
    if best is None or best[by] > HELPS * base:
        return [f"{name}: halving or doubling any one rate does not lower the {what}."]
    if best["kind"] == "transition":
        changed = f"the rate of {arrow_of(best, rows)}"
    else:
        is_life = best["kind"] == "half_life"
        changed = "the half-life" if is_life else f"transcription in {best['from']}"
    return [
        f"{name}: {'doubling' if best['factor'] > 1 else 'halving'} {changed} helps most.",
        f"  The {what} falls from {shown(base)} to {shown(best[by])}{unit}.",
    ]

"""A row of the summary, in plain words."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ..methods.answer import HIT_RATE_TOLERANCE
from ..model.parameters import flattened


def number(value: float) -> str:
    """With four significant digits, or all those before the point."""
    if math.isnan(value):
        return "unknown"
    return f"{value:.0f}" if 999.95 <= abs(value) < 1e7 else f"{value:#.4g}"


def chance(value: float) -> str:
    """A probability. One below the solvers' tolerance has no digits to show."""
    return "below 1e-6" if value < HIT_RATE_TOLERANCE else number(value)


def amount(mrna: float) -> str:
    """An amount of mRNA, with no decimals if it is a whole number."""
    return f"{mrna:.0f}" if mrna.is_integer() and mrna < 1e15 else number(mrna)


def aligned(cells: Sequence[Sequence[str]]) -> list[str]:
    """Rows of cells as indented lines, in columns."""
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "   ".join(map(str.ljust, line, widths)).rstrip() for line in cells]


def question(wrong: float | str, right: float | str, units: Mapping[str, str]) -> str:
    """What a detector is asked, given the hypotheses at which a hit is wrong and right."""
    if isinstance(right, str):
        return f"is the condition {right} (a hit), or {wrong}?"
    return f"is L {right:g} {units['concentration']} (a hit), or {wrong:g}?"


def in_words(
    row: Mapping[str, Any], both: Sequence[float | str], units: Mapping[str, str], sprt: str
) -> list[str]:
    """`both` holds the hypotheses, and `sprt` is a clause such as "which sees the X sites"."""
    wrong, right = both if row["detects"] == "high" else both[::-1]
    time = units["time"]
    cells = [["", "False alarm", "Miss", "Mean time"]]
    names = {"promoter": "Promoter", "sprt": f"SPRT (K = {number(row['K'])})"}
    if not math.isnan(row["tuned_upper"]):
        names["tuned"] = "Tuned SPRT"
    for kind, name in names.items():
        # One of a detector's two errors can truly be 0, as where nothing binds at L0.
        both_errors = row[f"{kind}_false_alarm"], row[f"{kind}_miss"]
        errors = [chance(each) if each else number(each) for each in both_errors]
        mean = number(row[f"{kind}_time"])
        mean += f" {time}" * (mean != "unknown") + " (simulated)" * (row[f"{kind}_method"] == "ssa")
        cells.append([name, *errors, mean])
    lines = [
        f"{row['experiment']}: {question(wrong, right, units)}",
        f"  The promoter hits if its mRNA reaches a threshold of {amount(row['threshold'])} by a "
        f"deadline of {number(row['T'])} {time}.",
        *aligned(cells),
    ]
    return lines + _comparison(row, "tuned" in names, sprt)


def _comparison(row: Mapping[str, Any], is_tuned: bool, sprt: str) -> list[str]:
    """The promoter's time against that of the tuned SPRT, or against Wald's if there is none."""
    if is_tuned:
        name, time = "the tuned SPRT", row["tuned_time"]
        reason = "That test may see less than the promoter, and its boundaries are constant."
    else:
        name, time = "Wald's SPRT", row["sprt_time"]
        reason = "That test errs less, or leaves out evidence, such as the starting state's."
    if time == 0:
        return [f"  The starting state alone meets the error, so {name} needs no time."]
    if not (ratio := row["promoter_time"] / time) > 0:
        return []
    lines = [f"  It takes {number(ratio)} times as long as {name}, {sprt}."]
    if ratio < 0.99:  # a promoter that is the same test ties with it, to within the tolerances
        lines.append(f"  {reason}")
    return lines


def design_in_words(name: str, rates: Mapping[str, Any]) -> list[str]:
    """What a search of a graph found, and which limits hold it back."""
    values = ", ".join(
        f"{key}={value.replace(' ', '') if isinstance(value, str) else number(value)}"
        for key, value in flattened(rates.get("parameters", {})).items()
        if not isinstance(value, Mapping)  # a time course, which no rate of a design uses
    )
    lines = [f"{name}: designed with {values or 'the given rates'}."]
    for end, word in (("to", "upper"), ("from", "lower")):
        if held := [key for key, at in rates["at_limit"].items() if at == end]:
            lines.append(
                f"  At the {word} limit of its range, which costs time: {', '.join(held)}."
            )
    return [part for line in lines for part in textwrap.wrap(line, 100, subsequent_indent="    ")]

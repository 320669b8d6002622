"""A row of the summary, in plain words."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any


def number(value: float) -> str:
    """With four significant digits, or all those before the point."""
    if math.isnan(value):
        return "unknown"
    return f"{value:.0f}" if 999.95 <= abs(value) < 1e7 else f"{value:#.4g}"


def in_words(
    row: Mapping[str, Any], L: tuple[float, float], units: Mapping[str, str], sprt: str
) -> list[str]:
    """`L` holds L0 and L1, and `sprt` says which test that is."""
    wrong, right = L if row["detects"] == "high" else L[::-1]
    time = units["time"]
    cells = [["", "False alarm", "Miss", "Mean time"]]
    for kind, name in (("promoter", "Promoter"), ("sprt", f"SPRT (K = {number(row['K'])})")):
        found = [number(row[f"{kind}_{each}"]) for each in ("false_alarm", "miss", "time")]
        found[-1] += f" {time}" * (found[-1] != "unknown")
        cells.append(
            [name, *found[:-1], found[-1] + " (simulated)" * (row[f"{kind}_method"] == "ssa")]
        )
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [
        f"{row['experiment']}: is L {right:g} {units['concentration']} (a hit), or {wrong:g}?",
        f"  The promoter hits if its mRNA reaches a threshold of {number(row['threshold'])} by a "
        f"deadline of {number(row['T'])} {time}.",
        *("  " + "   ".join(map(str.ljust, line, widths)).rstrip() for line in cells),
    ]
    if (ratio := row["promoter_time"] / row["sprt_time"]) > 0:
        lines.append(f"  It takes {number(ratio)} times as long as {sprt}.")
    if 0 < ratio < 1:
        lines.append("  That test errs less, or leaves out evidence, such as the starting state's.")
    return lines


def design_in_words(name: str, rates: Mapping[str, Any]) -> list[str]:
    """What a search of a graph found, and which limits hold it back."""
    values = ", ".join(f"{key}={number(value)}" for key, value in rates["parameters"].items())
    lines = [f"{name}: designed with {values}."]
    for end, word in (("to", "upper"), ("from", "lower")):
        if held := [key for key, at in rates["at_limit"].items() if at == end]:
            lines.append(
                f"  At the {word} limit of its range, which costs time: {', '.join(held)}."
            )
    return [part for line in lines for part in textwrap.wrap(line, 100, subsequent_indent="    ")]

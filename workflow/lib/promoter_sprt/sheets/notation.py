"""Read the number in a cell, whether it is written with a decimal point or a decimal comma."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from .grid import Cell

MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none"}
INFINITE = {"inf", "infinity", "∞"}
SIGNS = str.maketrans("−－＋．，\u00a0\u202f\u2009’", "--+.,   '")


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    grouped = rf"[1-9]\d{{0,2}}([{thousands} '])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
    return re.compile(rf"[+-]?(?:{plain}|{grouped})")


NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}  # by decimal mark
# Most cells have a point that cannot group thousands. This shortcut reads them sooner.
PLAIN_DECIMAL = re.compile(r"(?![1-9]\d{0,2}\.\d{3}$)\d+\.\d+")


def readings(text: str) -> dict[str, float]:
    """The number that a text stands for under each decimal mark that gives it a meaning."""
    text = text.strip()
    if PLAIN_DECIMAL.fullmatch(text):
        return {".": float(text)}
    if not text.isascii():
        text = text.translate(SIGNS)
    found = {}
    for mark, pattern in NUMBER.items():
        if match := pattern.fullmatch(text):
            digits = text.replace(match[1], "") if match[1] else text
            found[mark] = float(digits.replace(mark, "."))
    return found


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, or a word such as NA that stands in for one."""
    if not isinstance(cell, str):
        return True
    text = cell.strip()
    return bool(text) and (text.lower() in MISSING or bool(readings(text)))


def decimal_marks(cells: Iterable[Cell]) -> Counter[str]:
    """How many of the cells are a number only with a decimal point, and only with a comma."""
    each = (readings(cell) for cell in cells if isinstance(cell, str))
    return Counter(mark for found in each if len(found) == 1 for mark in found)


def number(cell: Cell) -> float | str | dict[str, float]:
    """A cell's number, or why it has none, or its two `readings` if these differ, as for 1,234."""
    if isinstance(cell, str):
        found = readings(cell)
        if len(found) > 1 and found["."] != found[","]:
            return found
        value = next(iter(found.values()), math.nan)
    else:
        value = cell
    if math.isfinite(value):
        return float(value)
    text = " ".join(str(cell).split())
    if text.lower() in MISSING:
        return "is missing"
    shown = text if len(text) <= 30 else text[:29] + "…"
    if math.isinf(value) or text.lower().lstrip("+-") in INFINITE:
        return f"is not finite: {shown}"
    return f"is not a number: {shown}"

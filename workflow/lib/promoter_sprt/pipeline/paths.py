"""Where the workflow and each kind of result lie."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the workflow inside the package; a checkout has the package inside the workflow.
ROOT = PACKAGE / "installed" if (PACKAGE / "installed").is_dir() else PACKAGE.parents[2]
RESULTS = "results"
JSON_KINDS = ("promoters", "analytic", "detectors", "matching", "decisions", "checks")
SUMMARY = f"{RESULTS}/summary.csv"
RACE = {"fates": f"{RESULTS}/race.csv", "border": f"{RESULTS}/race.json"}


def result(kind: str, name: str) -> str:
    if kind == "race":
        return RACE[name]
    return f"{RESULTS}/{kind}/{name}.{'json' if kind in JSON_KINDS else 'csv'}"


def part(kind: str, name: str, items: range) -> str:
    """A shard or a part of a sweep. Its name holds its first and last item, counted from 1."""
    return f"{RESULTS}/{kind}/{name}/{items.start + 1}-{items.stop}.json"


def items_of(path: str) -> range:
    first, last = Path(path).stem.split("-")
    return range(int(first) - 1, int(last))


def ranges(total: int, size: int) -> list[range]:
    """The items of each part, if `total` items are cut into parts of this `size`."""
    return [range(first, min(first + size, total)) for first in range(0, total, size)]

"""The answer that `promoter-sprt run` prints, section by section.

A section is a function that yields paragraphs, each a list of lines. It can read only results that
were checked as current. To print more, write such a function and add it to `SECTIONS`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import read_csv, read_json
from ..results.answer import design_in_words, in_words
from ..study.schema import Study

Paragraphs = Iterator[list[str]]
# For each kind of file: its heading, how its names begin, and where to look.
PLACES = (
    ("More figures", "fig_", "fig_*.pdf"),
    ("Claims", "claims.md", "claims.md"),
    ("Promoters", "promoters/", "promoters"),
    ("Tables", "tables/", "tables"),
)


@dataclass(frozen=True)
class Current:
    """The results in `folder` that answer `study`. Their `names` are relative to that folder."""

    study: Study
    folder: Path
    names: Collection[str]

    def rows(self, name: str) -> list[Any]:
        """The rows of a table, of which there are none unless it is current."""
        return read_csv(self.folder / name) if name in self.names else []

    def data(self, name: str) -> Any:
        """The content of a JSON file, or None unless it is current."""
        return read_json(self.folder / name) if name in self.names else None


def designs(current: Current) -> Paragraphs:
    """What each search of a graph found."""
    for name, promoter in current.study.promoters.items():
        is_designed = promoter.search and promoter.is_graph
        if is_designed and (rates := current.data(f"promoters/{name}.json")):
            yield design_in_words(name, rates)


def summary_rows(current: Current) -> Paragraphs:
    """Each experiment's errors and times, beside those of the SPRT."""
    study = current.study
    for row in current.rows("summary.csv"):
        name = row["experiment"]
        sprt = study.describe_sprt(name, current.data(f"matching/{name}.json")["sees_births"])
        lines = in_words(row, study.hypotheses.both, study.units.data(), sprt)
        if f"figures/{name}.pdf" in current.names:
            lines.append(f"  Figure: {current.folder / 'figures' / name}.pdf")
        yield lines


def places(current: Current) -> Paragraphs:
    """Where the files are."""
    yield [
        f"{heading}: {current.folder.resolve() / place}"
        for heading, start, place in PLACES
        if any(name.startswith(start) for name in current.names)
    ]


SECTIONS = (designs, summary_rows, places)


def print_answer(current: Current) -> None:
    """Print every paragraph that the current results give."""
    for section in SECTIONS:
        for lines in filter(None, section(current)):
            print("", *lines, sep="\n")

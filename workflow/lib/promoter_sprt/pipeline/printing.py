"""The answer that `promoter-sprt run` prints, section by section.

A section is a function that yields paragraphs, each a list of lines. It can read only results that
were checked as current. To print more, write such a function and add it to `ANSWER`, whose
sections are tried as soon as the summary exists and again at the end, or to `AFTERWARDS`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import read_csv, read_json
from ..results.answer import design_in_words, in_words
from ..results.rankings import screen_in_words, sensitivity_in_words
from ..study.schema import Study
from .folder import VERIFIED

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
    """The results that answer `study`. Their `names` are relative to the absolute `folder`."""

    study: Study
    folder: Path
    names: Collection[str]
    shown_folder: Path  # as the user would type it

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
        if any(screen.experiment == name for screen in study.screens.values()):
            lines.insert(1, "  This is for the study's own values. The table's rows follow.")
        yield lines


def sensitivities(current: Current) -> Paragraphs:
    """The change of one rate that helps each experiment most."""
    for name, experiment in current.study.experiments.items():
        rows, base = current.rows(f"sensitivity/{name}.csv"), current.data(f"matching/{name}.json")
        if rows and base:
            by, time = experiment.ranked_by, current.study.units.time
            yield sensitivity_in_words(name, rows, base[by], by, time)


def screens(current: Current) -> Paragraphs:
    """How many rows of each screen have an answer, and the best of them."""
    study = current.study
    for name, screen in study.screens.items():
        if rows := current.rows(f"screens/{name}.csv"):
            by = study.experiments[screen.experiment].ranked_by
            lines = screen_in_words(name, rows, by, study.units.time)
            yield [*lines, f"  Table: {current.shown_folder / 'screens' / name}.csv"]


def verdict(current: Current) -> Paragraphs:
    """Whether the simulation bears out the exact numbers. If it does not, its job says so."""
    if VERIFIED in current.names:
        yield (current.folder / VERIFIED).read_text(encoding="utf-8").splitlines()


def places(current: Current) -> Paragraphs:
    """Where the files are."""
    figures = [f"fig_screen_{name}.pdf" for name in current.study.screens]
    figures += [f"figures/{name}.pdf" for name in current.study.experiments]
    lines = [f"Figure: {current.shown_folder / name}" for name in figures if name in current.names]
    yield lines + [
        f"{heading}: {current.folder / place}"
        for heading, start, place in PLACES
        if any(name.startswith(start) for name in current.names)
    ]


ANSWER = (designs, summary_rows, sensitivities, screens)
AFTERWARDS = (verdict, places)


class Printer:
    """Prints each paragraph once, however often its section is tried."""

    def __init__(self) -> None:
        self._printed: set[str] = set()

    def show(self, current: Current, sections: Iterable[Callable[[Current], Paragraphs]]) -> None:
        """Print what these sections have to say that is new."""
        for section in sections:
            for text in map("\n".join, section(current)):
                if text and text not in self._printed:
                    self._printed.add(text)
                    print(f"\n{text}", flush=True)

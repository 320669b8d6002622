"""The imports of an SBML model that work and whose promoter responds, the likeliest first."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ..errors import StudyError
from ..model.graph import Graph
from ..model.hypotheses import Concentrations
from . import sbml_import
from .genes import Gene, Network
from .guesses import Response, around
from .sbml_model import SbmlModel


class Suggestion(NamedTuple):
    """The parts of an import. With no `mrna`, the state `active` is said to transcribe at 1."""

    states: tuple[str, ...]
    factor: str
    mrna: str | None
    active: str | None = None
    L: tuple[float, float] | None = None  # left to the import where rates change in time

    def flags(self) -> list[str]:
        """The parts as options of the command."""
        output = ["--mrna", self.mrna] if self.mrna else ["--transcription", f"{self.active}=1"]
        return ["--states", ",".join(self.states) or "none", "--factor", self.factor, *output]


class Listing:
    """Tries a model's genes. `found` holds those that import and respond, and `misses` the rest."""

    def __init__(self, model: SbmlModel) -> None:
        self.model = model
        self.found: list[Suggestion] = []
        self.misses: list[tuple[Suggestion, str]] = []
        self._taken: set[str] = set()  # states, which are never offered as a factor
        self._try_all(Network(model).genes())
        self.found.sort(key=lambda each: each.mrna is None)

    def _try_all(self, genes: Iterable[Gene]) -> None:
        tried: list[Gene] = []
        for gene in genes:
            # A likelier gene's factor, free or bound, has a fixed total too.
            own = set(gene.states)
            if any(each.factor in own for each in self.found) or any(
                own & set(each.states) and own & set(each.factors) for each in tried
            ):
                continue
            tried.append(gene)
            if self._imports(gene) or gene.is_named_so:
                self._taken |= own

    def _imports(self, gene: Gene) -> bool:
        """Tries a gene's parts until some respond, and returns whether any at least imported."""
        made = {each.mrna for each in self.found}
        if not gene.states and (made | self._taken).intersection(gene.outputs):
            return False
        # A law that is proportional to a gene's mRNA is translation.
        excluded = self._taken | made if gene.is_straight else self._taken
        factors = [each for each in gene.factors if each not in excluded]
        real = [Suggestion(gene.states, x, mrna) for mrna in gene.outputs for x in factors]
        ends = gene.states[-1:] + gene.states[:1]
        made_up = [Suggestion(gene.states, x, None, state) for state in ends for x in factors]
        for tries in (real, made_up):  # where its own mRNA does not respond, another would mislead
            verdicts = set()
            for each in tries:
                verdicts.add(self._judge(each))
                if "responds" in verdicts:
                    break
            if verdicts - {"fails"}:
                return True
        return False

    def _judge(self, parts: Suggestion) -> Literal["fails", "imports", "responds"]:
        """Adds a candidate to `found` or to `misses`."""
        rates, found = {parts.active: 1.0} if parts.active else None, None
        try:
            found = sbml_import.promoter(self.model, parts.states, parts.factor, parts.mrna, rates)
            L = around(Response(found).turn())
            Graph.of(found.graph).promoter(Concentrations(*L))
        except StudyError as error:
            self.misses.append((parts, str(error)))
            return "imports" if found else "fails"
        self.found.append(parts._replace(L=None if found.is_timed else L))
        return "responds"

"""The sets of species in an SBML model that look like the states of one promoter."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import libsbml
import numpy as np

from ..errors import StudyError
from ..model.build import build
from ..model.setup import Setup
from . import sbml_import
from .symbols import Symbols

MOST_STEPS = 50_000  # of the search for sets


def candidates(model: Any) -> list[dict[str, Any]]:
    """For each set, parts that `sbml_import.promoter` accepts. All but the states are guesses."""
    species = [each.getId() for each in model.getListOfSpecies()]
    symbols, firing = Symbols(model, species, None), []
    for reaction in model.getListOfReactions():
        with suppress(StudyError):
            if not sbml_import.never_fires(symbols.law(reaction), symbols.values):
                firing.append((reaction, symbols.changes(reaction)))
    found = []
    for group in _conserved(species, [changes for _, changes in firing]):
        states = [each for each in species if each in group]
        moving = [reaction for reaction, changes in firing if group & set(changes)]
        made = [
            name
            for reaction, changes in firing
            if not group & set(changes) and group & set(_words(reaction))
            for name in changes
            if changes[name] > 0
        ]
        ruled = [r.getVariable() for r in model.getListOfRules() if r.getVariable() in species]
        outputs = [{"mrna": name} for name in dict.fromkeys(ruled + made)]
        tries = (
            {"states": states, "factor": factor, **output}
            for factor in _likely_factors(model, moving, group)
            for output in [*outputs, {"transcription": {states[-1]: 1}}]
        )
        for parts in tries:
            with suppress(StudyError):
                hypotheses(sbml_import.promoter(model, **parts).graph)
                found.append(parts)
                break
    return found


def hypotheses(graph: dict[str, Any]) -> tuple[float, float]:
    """L0 and L1 around the L at which the states respond most to a relative change in it."""
    L, shares = np.geomspace(1e-15, 1e15, 181), []
    arrows = [{"order": 0, **each} for each in graph["transitions"]]
    plain = {"transitions": arrows, "transcription": {arrows[0]["to"]: 1}}
    for x in L.tolist():
        try:
            setup = Setup(build({**graph, **plain, "L0": x, "L1": 2 * x}))
            process = setup.process("promoter", x)
            shares.append(process.occupancy(np.ones(process.size)))
        except (StudyError, RuntimeError):
            shares.append(np.full(len({t[end] for t in arrows for end in ("from", "to")}), np.nan))
    response = np.nan_to_num(np.abs(np.subtract(shares[2:], shares[:-2])).sum(axis=1))
    if response.max() < 1e-6:
        raise StudyError("no rate between the states depends on the factor")
    turn = L[1 + response.argmax()]
    return float(f"{0.9 * turn:.2g}"), float(f"{1.1 * turn:.2g}")


def _conserved(species: list[str], reactions: list[dict[str, float]]) -> Iterator[frozenset[str]]:
    """Sets in which each reaction that takes one member gives another. Each grows from a seed."""
    pending = [frozenset([name]) for name in reversed(species)]
    seen: set[frozenset[str]] = set()
    while pending and len(seen) < MOST_STEPS:
        if (group := pending.pop()) in seen:
            continue
        seen.add(group)
        inside = [[changes[name] for name in group & set(changes)] for changes in reactions]
        options = [
            [name for name, change in changes.items() if len(own) == 1 and change == -own[0]]
            for changes, own in zip(reactions, inside, strict=True)
            if own and sorted(own) != [-1, 1]
        ]
        if options:
            pending += [group | {name} for name in min(options, key=len)]
        elif len(group) > 1:
            yield group


def _likely_factors(model: Any, reactions: list[Any], states: frozenset[str]) -> list[str]:
    """Species first, and then the parameters that most reactions share."""
    counts = Counter(word for each in reactions for word in _words(each) if word not in states)
    known = [word for word, _ in counts.most_common() if not model.getCompartment(word)]
    return sorted(known, key=lambda word: not model.getSpecies(word))[:10]


def _words(reaction: Any) -> list[str]:
    text = libsbml.formulaToL3String(reaction.getKineticLaw().getMath())
    return list(dict.fromkeys(re.findall(r"\b[A-Za-z_]\w*", text)))

"""What a design must meet, as constraints that have no units."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import linalg, special

from ..errors import KeyMistake
from ..model.arrays import Floats
from .space import Space, Traits


class Requirements:
    def __init__(self, asked: Mapping[str, Any], space: Space) -> None:
        self.bounds = {
            name: (each.get("min"), each.get("max")) if isinstance(each, Mapping) else (each, each)
            for name, each in sorted(asked.items())
        }
        if self.bounds and (lacking := space.why_no_measures):
            raise KeyMistake("search.require", f"needs {lacking}. Leave it out.")
        self.cycles: Floats | None = None
        most = self.bounds.get("entropy_production", (None, None))[1]
        if most is None:
            return
        is_two_way = space.links.both_ways(np.ones(len(space.source))).all(axis=0)
        if not is_two_way.all():
            ends = space.links.ends[:, is_two_way.argmin()]
            raise KeyMistake(
                "search.require.entropy_production",
                f"cannot be met. The nearest is infinity, as the link between "
                f"{' and '.join(space.states[i] for i in ends)} goes only one way.",
            )
        if most == 0:
            # Detailed balance: the affinities add up to 0 around each cycle of a basis.
            incidence = np.subtract(*np.eye(len(space.states))[space.links.ends])
            self.cycles = linalg.null_space(incidence.T)

    def residuals(self, traits: Traits) -> tuple[Floats, Floats]:
        """Columns that must be 0, and columns that must not be negative."""
        none: Floats = np.zeros((len(traits.signal), 0))
        equal, margins = [none if self.cycles is None else traits.affinities @ self.cycles], [none]
        for name, (least, most) in self.bounds.items():
            for bound, way in ((least, 1), (most, -1)):
                excess = None if bound is None else _excess(name, bound, traits)
                if excess is not None and (least != most or way > 0):
                    (equal if least == most else margins).append(way * excess[:, None])
        return np.hstack(equal), np.hstack(margins)


def _excess(name: str, bound: float, traits: Traits) -> Floats | None:
    """None for a bound that always holds, or that the cycles hold."""
    if name == "activity":
        return traits.log_odds - special.logit(bound) if 0 < bound < 1 else None
    if name == "sharpness":
        return traits.sharpness - bound
    return np.log((1 + traits.entropy_production / bound) / 2) if bound else None

"""A promoter, whatever it was built from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from .chain import Chain
from .hypotheses import Hypotheses
from .likelihood import jumps

if TYPE_CHECKING:
    from .graph import Graph
    from .sites import XSites


class Definition(Protocol):
    """A promoter as a user gives it: a `Graph`, or the paper's `XY`."""

    def as_data(self) -> dict[str, Any]:
        """Its keys in `Promoter.rates`."""

    def as_graph(self) -> "Graph":
        """The same promoter as states and arrows."""

    def doubts(self) -> list[str]:
        """What is allowed in it, but may be a slip."""


# The keys of a graph's `search` that its experiments have by default, beside the error.
INHERITED = ("detects", "molecules", "half_life", "start", "horizon")


@dataclass(frozen=True)
class Design:
    """What a search chose a promoter's rates for. Its experiments take these by default."""

    K: float | None = None
    T: float | None = None
    error: float | None = None
    setting: Mapping[str, Any] = field(default_factory=dict)  # those of INHERITED that it has
    is_pending: bool = False  # the search has yet to run, and other rates stand in

    @classmethod
    def of(cls, data: Mapping[str, Any], is_pending: bool = False) -> "Design":
        """From a promoter's stored `rates`, or from the keys of a graph's `search`."""
        setting = {key: data[key] for key in INHERITED if key in data}
        return cls(data.get("K"), data.get("T"), data.get("error"), setting, is_pending)

    def completed(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """An experiment's keys, with those of this design that it leaves out and can use."""
        defaults = dict(self.setting)
        if self.error and not any(keys.get(key) for key in ("K", "T", "threshold")):
            defaults["error"] = self.error
        if not isinstance(keys.get("error", defaults.get("error")), float):
            defaults.pop("horizon", None)
            defaults.pop("detects", None)
        if keys.get("molecules") == "continuous":
            defaults.pop("half_life", None)
        return {**defaults, **keys}


@dataclass(frozen=True, eq=False, repr=False)
class Promoter:
    """A gene's states, its transitions and its transcription, with two hypotheses to tell apart.

    `graph_promoter`, `xy_promoter`, `from_sbml` and the searches make one. Of its attributes,
    only `rates` is public.
    """

    hypotheses: Hypotheses
    chain: Chain  # its first state is the empty one
    births: Chain  # of mRNA, each as a transition from a state to itself
    seen: Chain  # what the SPRT watches by default: the chain, or only a part such as the X sites
    definition: Definition
    x_sites: "XSites | None" = None  # those whose SPRT it was built to mimic
    design: Design = Design()
    findings: Mapping[str, Any] = field(default_factory=dict)  # of searches and measures

    @cached_property
    def rates(self) -> dict[str, Any]:
        """The promoter as plain data, as it stands in `results/promoters/<name>.json`."""
        own = self.hypotheses.as_data() | self.definition.as_data()
        return own | {key: value for key, value in self.findings.items() if key not in own}

    def __repr__(self) -> str:
        return f"Promoter(rates={self.rates!r})"

    @cached_property
    def telling_births(self) -> Chain:
        """The births whose rates differ between the hypotheses, and which are thus evidence."""
        return self.births.using(jumps(self.births, self.hypotheses) != 0)

    @property
    def has_telling_births(self) -> bool:
        return bool(self.births.laws and (self.is_timed or len(self.telling_births.source)))

    @property
    def is_timed(self) -> bool:
        """Whether any rate changes in time."""
        return self.chain.is_timed or self.births.is_timed

    @property
    def implies_molecules(self) -> bool:
        """Whether its mRNA can only be counted in whole molecules."""
        return self.has_telling_births or self.is_timed

    @property
    def named_states(self) -> list[str]:
        """The states that an experiment may name as its start, since both detectors have them."""
        seen = set(self.seen.states)
        return [state for state in self.chain.states if state in seen]

    def doubts(self) -> list[str]:
        """What is allowed, but may be a slip: a rate over the limit, or a misspelt state."""
        chain, found = self.chain, self.definition.doubts()
        for verb, ends in (("enters", chain.target), ("leaves", chain.source)):
            names = [chain.states[i] for i in np.setdiff1d(np.arange(chain.size), ends)[:8]]
            if names and chain.size > 1:
                found.append(f"No transition {verb} `{'`, `'.join(names)}`.")
        return found

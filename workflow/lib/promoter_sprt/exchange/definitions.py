"""The parameters that an import gathers, what rests on their values, and their names in a study.

While a model is read, its ids are kept apart from each other and from L and t: the parameter for
an id has the key "$id", and the amount of a free species has the name "[id]".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from ..errors import StudyError
from ..model.arrays import Floats
from ..model.formula import Tree, evaluate, names, written
from .algebra import substituted
from .landmarks import landmarks

ANY_L = np.logspace(-30, 30, 61)[:, None]
ANY_TIME = np.r_[0.0, np.logspace(-6, 9, 46)]
ANY_VALUE = 0.37
MISREAD = r"-?[\d_]+([eE]\d+)?|null|Null|NULL"  # formulas that a study takes for a number or a gap


def amount(species: str) -> str:
    """The name of a free species' amount."""
    return f"[{species}]"


def has_amounts(tree: Tree) -> bool:
    return any(name.startswith("[") for name in names(tree))


class Signal(NamedTuple):
    """A time course whose numbers are formulas that hold no time."""

    times: tuple[Tree, ...]
    values: tuple[Tree, ...]
    period: Tree | None


class Definitions:
    """Parameters by their keys, each after those that it uses."""

    def __init__(self, level: float | None = None) -> None:
        self.level = level  # the value of L in the model
        self.formulas: dict[str, Tree] = {}
        self.signals: dict[str, Signal] = {}
        self.uses: dict[str, set[str]] = {}  # the names in the definition of each key
        self.values: dict[str, float] = {}  # of those that depend on neither L nor the time
        self.held: set[str] = set()  # the keys of species that are kept at their initial values
        self.frozen: dict[str, set[str]] = defaultdict(set)  # what rests on each key's value
        self.remarks: dict[str, str] = {}  # notes that hold if the key is used

    def define(self, name: str, tree: Tree) -> str:
        """Adds a parameter, and returns its key."""
        key = f"${name}"
        self.formulas[key], self.uses[key] = tree, names(tree)
        if self.is_constant(tree):
            self.values[key] = float(evaluate(tree, self.values))
        return key

    def course(self, signal: Signal) -> str:
        """Adds a time course, unless it is there, and returns its key."""
        known = (key for key, each in self.signals.items() if each == signal)
        key = next(known, f"$#{len(self.signals)}")
        self.signals[key] = signal
        self.uses[key] = names(("+", *signal.times, *signal.values, signal.period or 0.0))
        return key

    def present(self, tree: Tree) -> float:
        """The value in the model of a tree that holds no time."""
        if isinstance(tree, float):
            return tree
        return float(evaluate(self.expanded(tree), {**self.values, "L": self.level or 1.0}))

    def is_constant(self, tree: Tree) -> bool:
        return names(tree) <= self.values.keys()

    def freeze(self, tree: Tree, what: str) -> None:
        """Records that `what` was settled with the present values of the tree's parameters."""
        for key in self.behind([tree]):
            self.frozen[key].add(what)

    def number(self, tree: Tree, what: str) -> float:
        """The value of a constant, for a use that cannot follow an edit."""
        if not self.is_constant(tree):
            raise StudyError(f"{what} depends on {self.cause(tree)}, which a study cannot hold")
        self.freeze(tree, what)
        return float(evaluate(tree, self.values))

    def cause(self, tree: Tree) -> str:
        """What makes a tree vary, in words."""
        amounts = sorted(name[1:-1] for name in names(tree) if name.startswith("["))
        return amounts[0] if amounts else "the factor" if self.has_factor(tree) else "the time"

    def behind(self, trees: Iterable[Tree]) -> set[str]:
        """The names in these trees, in the definitions of those, and so on."""
        found, pending = set(), set().union(*map(names, trees))
        while pending:
            found.add(name := pending.pop())
            pending |= self.uses.get(name, set()) - found
        return found

    def has_factor(self, tree: Tree) -> bool:
        return "L" in self.behind([tree])

    def has_time(self, tree: Tree) -> bool:
        return any(x == "t" or x in self.signals for x in self.behind([tree]))

    def expanded(self, tree: Tree) -> Tree:
        """The tree with its formula in place of each parameter that varies."""
        varying = [key for key in names(tree) if key in self.formulas and key not in self.values]
        return substituted(tree, {key: self.expanded(self.formulas[key]) for key in varying})

    def samples(self, tree: Tree, generic: bool = False) -> Floats:
        """Values over a wide range of L and t. If `generic`, parameters that are 0 are not."""
        random = np.random.default_rng(0)
        used, times = self.behind([tree]), ANY_TIME
        if "t" in used:
            formulas = [self.formulas[key] for key in used if key in self.formulas]
            times = np.r_[times, landmarks([tree, *formulas], self.values)]
        values: dict[str, Any] = {"L": ANY_L, "t": times}
        for name in sorted(used - self.uses.keys() - values.keys()):
            values[name] = ANY_VALUE * (1 + random.random())
        for key in filter(used.__contains__, self.uses):
            if key in self.signals:
                options = [evaluate(x, values) for x in dict.fromkeys(self.signals[key].values)]
                table = np.hstack([np.broadcast_to(each, ANY_L.shape) for each in options])
                picks = random.integers(len(options), size=(len(ANY_L), len(times)))
                values[key] = np.take_along_axis(table, picks, axis=1)
            elif generic and self.values.get(key) == 0:
                values[key] = ANY_VALUE
            else:
                values[key] = evaluate(self.formulas[key], values)
        found = np.ravel(evaluate(tree, values))
        return found[~np.isnan(found)]

    def is_negative(self, tree: Tree, generic: bool = False) -> bool:
        """Whether a tree is somewhere below 0, and nowhere above."""
        found = self.samples(tree, generic)
        return bool((found < 0).any() and (found <= 0).all())

    def vanishes(self, tree: Tree, what: str) -> bool:
        """Whether a tree is 0 for any L, time and amounts. If so, `what` rests on that."""
        found = self.samples(tree)
        if is_zero := bool(len(found) and not found.any()):
            self.freeze(tree, what)
        return is_zero


class Naming:
    """The names of the parameters that some rates use. `ids` are the model's global ids."""

    def __init__(self, definitions: Definitions, rates: Iterable[Tree], ids: Collection[str]):
        used, self.definitions = definitions.behind(rates), definitions
        # A course takes the place of a parameter that is nothing else.
        self.absorbed = {
            tree: key
            for key, tree in reversed(definitions.formulas.items())
            if key in used and isinstance(tree, str) and tree in definitions.signals
        }
        self.keys = [key for key in definitions.uses if key in used and key not in self.absorbed]
        reserved = {"L", "t"} if any(map(definitions.has_time, used)) else {"L"}
        self.names = {
            key: key[1:] for key in self.keys if key[1:] in ids and key[1:] not in reserved
        }
        shared = Counter(key[1:].rpartition(".")[2] for key in self.keys)
        taken = {*ids, *reserved}
        others = [key for key in self.keys if key not in self.names]
        for key in sorted(others, key=lambda key: shared[key[1:].rpartition(".")[2]] > 1):
            owner, _, name = key[1:].rpartition(".")
            if key in definitions.signals:
                name = next(x for n in count(1) if (x := f"course{n}") not in taken)
            elif shared[name] > 1 and owner:
                name = f"{owner}_{name}"
            while name in taken:
                name = f"{owner or 'model'}_{name}"
            taken.add(name)
            self.names[key] = name
        self._written = self.names | {x: self.names[key] for x, key in self.absorbed.items()}

    def text(self, tree: Tree) -> float | str:
        """A number, or a formula as a study writes it."""
        if not names(tree):
            return float(evaluate(tree, {}))
        text = written(substituted(tree, self._written))
        return f"({text})" if re.fullmatch(MISREAD, text) else text

    def parameters(self) -> dict[str, Any]:
        """The `parameters` of the study."""
        return {self.names[key]: self._value(key) for key in self.keys}

    def _value(self, key: str) -> Any:
        tree = self.definitions.formulas.get(key, key)
        if tree not in self.definitions.signals or self.absorbed.get(str(tree), key) != key:
            return self.text(tree)
        times, values, period = self.definitions.signals[str(tree)]
        keys = {"times": list(map(self.text, times)), "values": list(map(self.text, values))}
        return keys if period is None else {**keys, "period": self.text(period)}

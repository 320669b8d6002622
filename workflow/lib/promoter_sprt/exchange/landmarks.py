"""The times that formulas are centred on, which a grid of times may miss."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

import numpy as np

from ..model.arrays import Floats
from ..model.formula import Tree, evaluate, names
from .algebra import NotLinear, linear, over

ARITHMETIC = ("+", "-", "*", "/")
MOST = 24  # zeros; the latest are kept


def landmarks(trees: Iterable[Tree], numbers: Mapping[str, float]) -> Floats:
    """Such as 300 in exp(-(t - 300)^2), and the times halfway between two such.

    They are the zeros of lines in `t` and in the names of `numbers`.
    """
    zeros = (each for tree in trees for each in _zeros(tree))
    times = {float(evaluate(each, numbers)) for each in zeros if names(each) <= numbers.keys()}
    found = np.array(sorted(time for time in times if 0 < time < np.inf)[-MOST:])
    return np.sort(np.r_[found, (found[1:] + found[:-1]) / 2])


def _zeros(tree: Tree, is_inner: bool = False) -> Iterator[Tree]:
    """Where each line in `t` is 0 that lies inside a power, or a function that does not repeat."""
    if not isinstance(tree, tuple) or tree[0] in ("sin", "cos"):
        return
    if is_inner and tree[0] == "+":
        with suppress(NotLinear):
            if "t" in (parts := linear(tree, ["t"])):
                yield over(("-", parts.get(None, 0.0)), parts["t"])
            return
    for each in tree[1:]:
        yield from _zeros(each, is_inner or tree[0] not in ARITHMETIC)

"""The times that formulas are centred on, which a grid of times may miss."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..model.arrays import Floats
from ..model.formula import Tree, evaluate, names

ARITHMETIC = ("+", "-", "*", "/")
MOST = 24


def landmarks(trees: Iterable[Tree], numbers: Mapping[str, float]) -> Floats:
    """Such as 300 in exp(-(t - 300)^2), and the times halfway between two such.

    They are the zeros of lines in `t` and in the names of `numbers`.
    """
    values, roots = {**numbers, "t": np.arange(3.0)}, set()
    for line in (each for tree in trees for each in _inner_sums(tree)):
        if "t" in (used := names(line)) and used <= values.keys():
            first, second, third = evaluate(line, values).tolist()
            if second != first and math.isclose(third - second, second - first, rel_tol=1e-6):
                roots.add(first / (first - second))
    found = np.array(sorted(root for root in roots if root > 0)[-MOST:])
    return np.sort(np.r_[found, (found[1:] + found[:-1]) / 2])


def _inner_sums(tree: Tree, is_inner: bool = False) -> Iterator[Tree]:
    """The sums of plain arithmetic that lie inside a power, or a function that does not repeat."""
    if not isinstance(tree, tuple) or tree[0] in ("sin", "cos"):
        return
    if is_inner and tree[0] == "+" and _is_plain(tree):
        yield tree
        return
    for each in tree[1:]:
        yield from _inner_sums(each, is_inner or tree[0] not in ARITHMETIC)


def _is_plain(tree: Tree) -> bool:
    return not isinstance(tree, tuple) or (tree[0] in ARITHMETIC and all(map(_is_plain, tree[1:])))

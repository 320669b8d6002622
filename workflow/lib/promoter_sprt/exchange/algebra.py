"""As much algebra as it takes to split a kinetic law by state, and to write it plainly."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import product

from ..model.formula import Tree, evaluate, names

ROUNDING = 1e-13  # relative: terms that cancel to within this are gone
Powers = dict[Tree, float]


class NotLinear(Exception):
    pass


def over(top: Tree, bottom: Tree) -> Tree:
    return ("*", top, ("/", bottom))


def minus(first: Tree, second: Tree) -> Tree:
    return ("+", first, ("-", second))


def added(trees: Iterable[Tree]) -> Tree:
    """The sum, written plainly."""
    return plain(("+", *trees))


def substituted(tree: Tree, trees: Mapping[str, Tree]) -> Tree:
    """The tree with other trees in place of some names."""
    if isinstance(tree, tuple):
        return (tree[0], *(substituted(each, trees) for each in tree[1:]))
    return trees.get(tree, tree) if isinstance(tree, str) else tree


def terms(tree: Tree, variables: Collection[str]) -> list[Tree]:
    """The terms of a sum, with the brackets around these variables multiplied out."""
    if not isinstance(tree, tuple) or names(tree).isdisjoint(variables):
        return [tree]
    operation, *operands = tree
    if operation == "-":
        return [("-", each) for each in terms(operands[0], variables)]
    if operation == "+":
        return [each for operand in operands for each in terms(operand, variables)]
    if operation == "*":
        return [("*", *each) for each in product(*(terms(x, variables) for x in operands))]
    return [tree]


def linear(tree: Tree, variables: Collection[str]) -> dict[str | None, Tree]:
    """The coefficient of each variable, and under None the term without one. Zeros are left out."""
    parts: dict[str | None, list[Tree]] = defaultdict(list)
    for term in terms(tree, variables):
        number, powers = _factors(term)
        varying = [base for base in powers if not names(base).isdisjoint(variables)]
        if not number:
            continue
        if not varying:
            parts[None].append(term)
        elif len(varying) == 1 and isinstance(varying[0], str) and powers.pop(varying[0]) == 1:
            parts[varying[0]].append(_product(number, powers))
        else:
            raise NotLinear
    sums: dict[str | None, Tree] = {key: added(each) for key, each in parts.items()}
    return {key: each for key, each in sums.items() if each != 0}


def split_power(tree: Tree, name: str) -> tuple[Tree, float]:
    """A rate without the name, and a fixed power of it. Any other law stays whole, with power 0."""
    number, powers = _factors(tree)
    others = {base: power for base, power in powers.items() if base != name}
    if any(name in names(base) for base in others):
        return _product(number, powers), 0.0
    return _product(number, others), powers.get(name, 0.0)


def plain(tree: Tree) -> Tree:
    """The tree with its numbers worked out, and like factors and like terms cancelled."""
    return _product(*_factors(tree))


def _factors(tree: Tree) -> tuple[float, Powers]:
    """The tree as a number times bases with their powers."""
    if not isinstance(tree, tuple):
        return (1.0, {tree: 1.0}) if isinstance(tree, str) else (tree, {})
    operation, *operands = tree
    if operation == "-":
        return _factors(("*", -1.0, operands[0]))
    if operation == "/":
        return _factors(("^", operands[0], -1.0))
    if operation == "+":
        return _sum(operands)
    if operation == "*":
        number, powers = 1.0, defaultdict[Tree, float](float)
        for factor, more in map(_factors, operands):
            number *= factor
            for base, power in more.items():
                powers[base] += power
        return number, {base: power for base, power in powers.items() if power and number}
    factored = [_factors(each) for each in operands]
    operands = [_product(*each) for each in factored]
    if not any(powers for _, powers in factored):
        return float(evaluate((operation, *operands), {})), {}
    if operation == "^" and isinstance(exponent := operands[1], float):
        number, inner = factored[0]
        # A root of a product need not be the product of the roots.
        if exponent.is_integer() or isinstance(operands[0], str):
            scaled = {base: power * exponent for base, power in inner.items() if exponent}
            return float(evaluate(("^", number, exponent), {})), scaled
    return 1.0, {(operation, *operands): 1.0}


def _sum(operands: Iterable[Tree]) -> tuple[float, Powers]:
    like: dict[frozenset[tuple[Tree, float]], tuple[list[float], Powers]] = {}
    pending = [_factors(each) for each in operands][::-1]
    while pending:
        number, powers = pending.pop()
        base = next(iter(powers), None)
        if list(powers.values()) == [1] and isinstance(base, tuple) and base[0] == "+":
            pending += [_factors(("*", number, each)) for each in base[:0:-1]]
        else:
            like.setdefault(frozenset(powers.items()), ([], powers))[0].append(number)
    left = [
        (sum(numbers), powers)
        for numbers, powers in like.values()
        if any(numbers) and not abs(sum(numbers)) < ROUNDING * max(map(abs, numbers))
    ]
    if len(left) < 2:
        return left[0] if left else (0.0, {})
    left.sort(key=lambda term: term[0] < 0)
    sign = math.copysign(1.0, left[0][0])
    return sign, {("+", *(_product(sign * number, powers) for number, powers in left)): 1.0}


def _product(number: float, powers: Powers) -> Tree:
    number = float(f"{number:.15g}")  # a compartment's size cancels only to within rounding
    if not powers or not number:
        return number + 0.0

    def factors(sign: int) -> list[Tree]:
        kept = [(base, sign * power) for base, power in powers.items() if sign * power > 0]
        return [base if power == 1 else ("^", base, power) for base, power in kept]

    above = factors(1)
    if abs(number) != 1 or not above:
        above.insert(0, abs(number))
    every = [*above, *(("/", each) for each in factors(-1))]
    whole = ("*", *every) if len(every) > 1 else every[0]
    return ("-", whole) if number < 0 else whole

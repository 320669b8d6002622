"""As much algebra as it takes to split a kinetic law by state, and to write it plainly."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from ..model.formula import Tree, evaluate, names


class NotLinear(Exception):
    pass


def linear(tree: Tree, variables: Collection[str]) -> dict[str | None, Tree]:
    """The coefficient of each variable, and under None the term without one."""
    if names(tree).isdisjoint(variables):
        return {None: tree}
    if not isinstance(tree, tuple):
        return {str(tree): 1.0}
    operation, *operands = tree
    if operation == "-":
        return {key: ("-", each) for key, each in linear(operands[0], variables).items()}
    if operation == "+":
        terms = defaultdict(list)
        for operand in operands:
            for key, each in linear(operand, variables).items():
                terms[key].append(each)
        return {key: ("+", *each) if len(each) > 1 else each[0] for key, each in terms.items()}
    varying = [i for i, each in enumerate(operands) if not names(each).isdisjoint(variables)]
    if operation == "*" and len(varying) == 1:
        i = varying[0]
        parts = linear(operands[i], variables).items()
        return {key: ("*", *operands[:i], each, *operands[i + 1 :]) for key, each in parts}
    raise NotLinear


def rate_and_order(tree: Tree, values: Mapping[str, float]) -> tuple[Tree, float]:
    """Mass action is a rate without L, and an order. Any other law stays whole, with order 0."""
    number, powers = _factors(tree, values)
    others = {base: power for base, power in powers.items() if base != "L"}
    if any("L" in names(base) for base in others):
        return plain(tree), 0.0
    return _product(number, others), powers.get("L", 0.0)


def plain(tree: Tree) -> Tree:
    """With the numbers of a product multiplied out, and like factors cancelled."""
    return _product(*_factors(tree, None))


def _factors(tree: Tree, values: Mapping[str, float] | None) -> tuple[float, dict[Tree, float]]:
    """A number, and bases with their powers. With `values`, a power of L may be a parameter."""
    if not isinstance(tree, tuple):
        return (1.0, {tree: 1.0}) if isinstance(tree, str) else (tree, {})
    operation, *operands = tree
    if operation == "-":
        return _factors(("*", -1.0, operands[0]), values)
    if operation == "/":
        return _factors(("^", operands[0], -1.0), values)
    if operation == "*":
        number, powers = 1.0, defaultdict[Tree, float](float)
        for factor, more in (_factors(each, values) for each in operands):
            number *= factor
            for base, power in more.items():
                powers[base] += power
        return number, dict(powers)
    if operation == "^":
        base, exponent = operands
        if exponent == -1.0 or (base == "L" and not names(exponent)):
            exponent = float(evaluate(exponent, {}))
            number, inner = _factors(base, values)
            scaled = {each: power * exponent for each, power in inner.items()}
            return float(evaluate(("^", number, exponent), {})), scaled
        if base == "L" and values is not None and "L" not in names(exponent):
            return 1.0, {"L": float(evaluate(exponent, values))}
    return 1.0, {(operation, *map(plain, operands)): 1.0}


def _product(number: float, powers: Mapping[Tree, float]) -> Tree:
    number = float(f"{number:.15g}")  # a compartment's size cancels only to within rounding

    def factors(sign: int) -> list[Tree]:
        kept = [(base, sign * power) for base, power in powers.items() if sign * power > 0]
        return [base if power == 1 else ("^", base, power) for base, power in kept]

    above = [abs(number)] * (abs(number) != 1 or not factors(1)) + factors(1)
    every = [*above, *(("/", each) for each in factors(-1))]
    product = ("*", *every) if len(every) > 1 else every[0]
    return ("-", product) if number < 0 else product

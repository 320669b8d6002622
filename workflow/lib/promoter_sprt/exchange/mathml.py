"""MathML's operators: as formulas where formulas can hold them, and otherwise on numbers."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.formula import Tree, evaluate
from .algebra import minus, over


def _unary(name: str) -> Callable[[Tree], Tree]:
    return lambda x: (name, x)


def _hyperbolic(x: Tree, sign: float) -> Tree:
    return ("*", 0.5, ("+", ("exp", x), ("*", sign, ("exp", ("-", x)))))


def _tanh(x: Tree) -> Tree:
    return minus(1.0, over(2.0, ("+", ("exp", ("*", 2.0, x)), 1.0)))


AS_FORMULAS: dict[str, Callable[..., Tree]] = {
    **{name: _unary(name) for name in ("ln", "exp", "abs", "sin", "cos")},
    "plus": lambda *x: ("+", 0.0, *x),
    "times": lambda *x: ("*", 1.0, *x),
    "minus": lambda a, b=None: ("-", a) if b is None else minus(a, b),
    "divide": over,
    "power": lambda a, b: a if b == 1 else ("^", a, b),
    "root": lambda *x: ("^", x[-1], ("/", x[0] if x[1:] else 2.0)),
    "log": lambda *x: over(("ln", x[-1]), ("ln", x[0] if x[1:] else 10.0)),
    "min": lambda a, *x: ("min", a, *x) if x else a,
    "max": lambda a, *x: ("max", a, *x) if x else a,
    "tan": lambda x: over(("sin", x), ("cos", x)),
    "cot": lambda x: over(("cos", x), ("sin", x)),
    "sec": lambda x: over(1.0, ("cos", x)),
    "csc": lambda x: over(1.0, ("sin", x)),
    "sinh": lambda x: _hyperbolic(x, -1.0),
    "cosh": lambda x: _hyperbolic(x, 1.0),
    "csch": lambda x: over(1.0, _hyperbolic(x, -1.0)),
    "sech": lambda x: over(1.0, _hyperbolic(x, 1.0)),
    "tanh": _tanh,
    "coth": lambda x: over(1.0, _tanh(x)),
    "arcsinh": lambda x: ("ln", ("+", x, ("sqrt", ("+", ("^", x, 2.0), 1.0)))),
    "arccosh": lambda x: ("ln", ("+", x, ("sqrt", minus(("^", x, 2.0), 1.0)))),
    "arctanh": lambda x: ("*", 0.5, ("ln", over(("+", 1.0, x), minus(1.0, x)))),
}
ON_NUMBERS: dict[str, Callable[..., float]] = {
    "floor": math.floor,
    "ceiling": math.ceil,
    "rem": math.fmod,
    "quotient": lambda a, b: math.trunc(a / b),
    "factorial": lambda n: math.gamma(n + 1),
    "arcsin": math.asin,
    "arccos": math.acos,
    "arctan": math.atan,
}
COMPARISONS = {
    "eq": np.equal,
    "neq": np.not_equal,
    "lt": np.less,
    "leq": np.less_equal,
    "gt": np.greater,
    "geq": np.greater_equal,
}
CONNECTIVES: dict[str, Callable[..., Any]] = {
    "and": lambda *x: reduce(np.logical_and, x, True),
    "or": lambda *x: reduce(np.logical_or, x, False),
    "xor": lambda *x: reduce(np.logical_xor, x, False),
    "not": np.logical_not,
    "implies": lambda a, b: np.logical_or(np.logical_not(a), b),
}


def is_condition(tree: Tree) -> bool:
    return isinstance(tree, tuple) and (tree[0] in COMPARISONS or tree[0] in CONNECTIVES)


def holds(condition: Tree, values: Mapping[str, Any]) -> Any:
    """Whether a condition is true. Values may be arrays, and a number is true unless it is 0."""
    if not isinstance(condition, tuple) or not is_condition(condition):
        return evaluate(condition, values) != 0
    operator, *operands = condition
    if operator in CONNECTIVES:
        return CONNECTIVES[operator](*(holds(each, values) for each in operands))
    sides = [evaluate(each, values) for each in operands]
    return CONNECTIVES["and"](*(COMPARISONS[operator](*pair) for pair in pairwise(sides)))


def differences(condition: Tree) -> Iterator[Tree]:
    """The formulas at whose zeros a condition can change."""
    if not isinstance(condition, tuple) or not is_condition(condition):
        yield condition
    elif condition[0] in COMPARISONS:
        yield from (minus(*pair) for pair in pairwise(condition[1:]))
    else:
        for operand in condition[1:]:
            yield from differences(operand)

"""Formulas for rates. They are parsed into a tree and evaluated from it, and never run as code."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np

from ..errors import StudyError

MOST_CHARACTERS = 10_000
MOST_NESTING = 100

# A number, a name, or an operation and its operands. Sums and products take any number of them,
# and mark those that are subtracted or divided by as ("-", x) and ("/", x).
Tree = float | str | tuple[Any, ...]

FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "log": np.log,
    "ln": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|{NAME}|\*\*|\S")


@lru_cache(maxsize=10_000)
def parse(text: str) -> Tree:
    if len(text) > MOST_CHARACTERS:
        raise StudyError(f"has {len(text):,} characters, and the limit is {MOST_CHARACTERS:,}")
    parser = _Parser(text.replace("\N{MINUS SIGN}", "-"))
    tree = parser.sum(0)
    parser.expect("", "an operator such as *")
    return tree


class Formula(NamedTuple):
    """A formula as it was written, with its tree and the names in it."""

    text: str
    tree: Tree
    names: frozenset[str]


@lru_cache(maxsize=10_000)
def formula(text: str) -> Formula:
    """Raises StudyError, with the place, if the text is no formula."""
    return Formula(text, tree := parse(text), frozenset(names(tree)))


def names(tree: Tree) -> set[str]:
    if isinstance(tree, tuple):
        return set().union(*map(names, tree[1:]))
    return {tree} if isinstance(tree, str) else set()


def evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    """Values may be arrays. What is undefined comes out as NaN."""
    if not isinstance(tree, tuple):
        return _evaluate(tree, values)
    with np.errstate(all="ignore"):
        return _evaluate(tree, values)


def _evaluate(tree: Tree, values: Mapping[str, Any]) -> Any:
    if not isinstance(tree, tuple):
        return np.asarray(values[tree] if isinstance(tree, str) else tree, dtype=float)
    operation, *operands = tree
    if operation == "*":
        total: Any = 1.0
        for each in operands:
            if isinstance(each, tuple) and each[0] == "/":
                total = total / _evaluate(each[1], values)
            else:
                total = total * _evaluate(each, values)
        return total
    return _OPERATIONS[operation](*[_evaluate(each, values) for each in operands])


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **FUNCTIONS,
    "+": lambda *values: sum(values),
    "-": np.negative,
    "/": np.reciprocal,
    "^": np.power,
}


def written(tree: Tree, within: int = 0) -> str:
    """As text that parses to the same value. `within` is how tightly its surroundings bind."""
    if isinstance(tree, str):
        return tree
    if not isinstance(tree, tuple):
        text, binds = repr(float(tree)).removesuffix(".0"), 4 if tree >= 0 else 1
    elif tree[0] in ("+", "*"):
        binds, inverse = (1, "-") if tree[0] == "+" else (2, "/")
        text = written(tree[1], binds)
        for each in tree[2:]:
            inverted = isinstance(each, tuple) and each[0] == inverse
            sign, operand = each if inverted else (tree[0], each)
            text += f" {sign} {written(operand, binds + 1)}"
    elif tree[0] in ("-", "/"):
        text, binds = (
            (f"-{written(tree[1], 2)}", 1) if tree[0] == "-" else (f"1 / {written(tree[1], 3)}", 2)
        )
    elif tree[0] == "^":
        text, binds = f"{written(tree[1], 4)}^{written(tree[2], 4)}", 3
    else:
        text, binds = f"{tree[0]}({', '.join(map(written, tree[1:]))})", 4
    return f"({text})" if binds < within else text


class _Parser:
    """By recursive descent. A power binds tighter than a sign, and groups from the right."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = [(found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens = [("", len(text)), *reversed(self.tokens)]

    def sum(self, depth: int) -> Tree:
        terms = [self.product(depth)]
        while sign := self.take("+", "-"):
            terms.append(self.product(depth) if sign == "+" else ("-", self.product(depth)))
        return ("+", *terms) if len(terms) > 1 else terms[0]

    def product(self, depth: int) -> Tree:
        factors = [self.power(depth)]
        while sign := self.take("*", "/"):
            factors.append(self.power(depth) if sign == "*" else ("/", self.power(depth)))
        return ("*", *factors) if len(factors) > 1 else factors[0]

    def power(self, depth: int) -> Tree:
        if depth > MOST_NESTING:
            raise StudyError(f"is nested more than {MOST_NESTING} deep, which is the limit")
        if sign := self.take("+", "-"):
            return self.power(depth + 1) if sign == "+" else ("-", self.power(depth + 1))
        base = self.atom(depth + 1)
        return ("^", base, self.power(depth + 1)) if self.take("^", "**") else base

    def atom(self, depth: int) -> Tree:
        token, place = self.tokens[-1]
        if self.take("("):
            inner = self.sum(depth)
            self.expect(")", "a closing bracket")
            return inner
        if re.match(r"\.?[0-9]", token):
            if math.isinf(float(token)):
                raise self.mistake("has a number that is too large", place)
            return float(self.tokens.pop()[0])
        if not re.fullmatch(NAME, token):
            raise self.mistake("needs a number, a name or a bracket", place)
        self.tokens.pop()
        if not self.take("("):
            return token
        if token not in FUNCTIONS:
            known = ", ".join(FUNCTIONS)
            raise self.mistake(
                f"needs a * after `{token}`, or one of the functions {known},", place
            )
        arguments = [self.sum(depth)]
        while self.take(","):
            arguments.append(self.sum(depth))
        self.expect(")", "a closing bracket")
        if (several := token in ("min", "max")) != (len(arguments) > 1):
            raise self.mistake(
                f"needs {'two or more values' if several else 'one value'} in {token}", place
            )
        return (token, *arguments)

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop()[0] if self.tokens[-1][0] in wanted else None

    def expect(self, token: str, what: str) -> None:
        if self.take(token) is None:
            raise self.mistake(f"needs {what}", self.tokens[-1][1])

    def mistake(self, what: str, place: int) -> StudyError:
        before, after = self.text[max(0, place - 30) : place], self.text[place : place + 30]
        return StudyError(
            f"{what} at character {place + 1}: {' '.join(f'{before}⟨here⟩{after}'.split())}"
        )

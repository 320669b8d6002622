"""A digest of a script and of every library module that it imports, however indirectly.

It stands for the code in a job's record. It is read from the source, so there is no list to keep.
"""

import ast
import hashlib
import importlib.util
from functools import cache
from pathlib import Path

from .paths import PACKAGE


@cache
def fingerprint(script: Path) -> str:
    digest = hashlib.sha256(script.read_bytes())
    for module in sorted(modules(script)):
        digest.update(module.read_bytes())
    return digest.hexdigest()[:16]


def modules(script: Path) -> set[Path]:
    found: set[Path] = set()
    pending = set(_imports(script))
    while pending:
        found.add(module := pending.pop())
        pending |= _imports(module) - found
    return found


@cache
def _imports(file: Path) -> frozenset[Path]:
    inside = file.is_relative_to(PACKAGE)
    package = ".".join(file.parent.relative_to(PACKAGE.parent).parts) if inside else ""
    names = []
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [f"{module}.{alias.name}" for alias in node.names]
    files = set()
    for top, *parts in (name.split(".") for name in names):
        # Importing a.b.c runs a/b/__init__.py too. The top __init__.py only lists the public API.
        for depth in range(1, len(parts) + 1 if top == PACKAGE.name else 0):
            path = PACKAGE.joinpath(*parts[:depth])
            files |= {path / "__init__.py", path.with_suffix(".py")}
    return frozenset(path for path in files if path.is_file())

"""A digest of a script and of every library module that it imports, however indirectly.

It stands for the code in a job's record. It is read from the source, so there is no list to keep.
"""

import hashlib
import importlib.util
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from .paths import PACKAGE

IMPORT = re.compile(r"^ *(?:from ([.\w]+) )?import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def fingerprint(script: Path) -> str:
    digest = hashlib.sha256(script.read_bytes())
    for module in sorted(modules(script)):
        digest.update(module.read_bytes())
    return digest.hexdigest()[:16]


def modules(script: Path) -> set[Path]:
    """The library's files that a script imports, however indirectly."""
    return with_imports(_imports(script))


def with_imports(files: Iterable[Path]) -> set[Path]:
    """These files of the library, and all those that they import."""
    found: set[Path] = set()
    pending = set(files)
    while pending:
        found.add(module := pending.pop())
        pending |= _imports(module) - found
    return found


@cache
def _imports(file: Path) -> frozenset[Path]:
    inside = file.is_relative_to(PACKAGE)
    package = ".".join(file.parent.relative_to(PACKAGE.parent).parts) if inside else ""
    return imported_by(file.read_text(encoding="utf-8"), package)


def imported_by(source: str, package: str = "") -> frozenset[Path]:
    """The library's files that the code `source` names. Relative imports start at `package`."""
    names = []
    # A pattern finds them in a tenth of the time that a parser takes, at every start of a run.
    for origin, listed in IMPORT.findall(source):
        module = importlib.util.resolve_name(origin, package) + "." if origin else ""
        names += [module + name for name in re.findall(r"[\w.]+", listed)]
    files: set[Path] = set()
    for top, *parts in (name.split(".") for name in names):
        # Importing a.b.c runs a/b/__init__.py too. The top __init__.py only lists the public API.
        for depth in range(1, len(parts) + 1 if top == PACKAGE.name else 0):
            files |= _files(*parts[:depth])
    return frozenset(files)


@cache
def _files(*parts: str) -> set[Path]:
    path = PACKAGE.joinpath(*parts)
    return {each for each in (path / "__init__.py", path.with_suffix(".py")) if each.is_file()}

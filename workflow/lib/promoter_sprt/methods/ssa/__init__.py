"""Gillespie's stochastic simulation, with crossings between events found exactly."""

import sys
from importlib.machinery import FileFinder, SourceFileLoader
from typing import NoReturn


class _FromSource(SourceFileLoader):
    """Python trusts bytecode by its source's time and size, and a kernel would be built from it."""

    def path_stats(self, path: str) -> NoReturn:
        raise OSError  # which turns bytecode off


sys.path_importer_cache[__path__[0]] = FileFinder(__path__[0], (_FromSource, [".py"]))

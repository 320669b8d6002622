"""Gene promoters as concentration detectors. The names in `__all__` are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import (
        Experiment,
        Promoter,
        Sprt,
        StudyError,
        from_sbml,
        graph_promoter,
        match,
        plot,
        search,
        search_graph,
        to_sbml,
        xy_promoter,
    )

__version__ = "1.2.0"
__all__ = [
    "Experiment",
    "Promoter",
    "Sprt",
    "StudyError",
    "from_sbml",
    "graph_promoter",
    "match",
    "plot",
    "search",
    "search_graph",
    "to_sbml",
    "xy_promoter",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `--help` and each pipeline job import only what they need.
    if name in __all__:
        return getattr(importlib.import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

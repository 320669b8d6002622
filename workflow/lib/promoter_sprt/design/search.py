"""A promoter with `search`, of either kind."""

from collections.abc import Mapping
from typing import Any

from ..model.build import build
from ..model.promoter import Promoter
from . import gap_search, graph_search
from .promoters import measured


def search(given: Mapping[str, Any]) -> Promoter:
    kind = graph_search if "transcription" in given else gap_search
    return measured(build(kind.search(given)))

"""From plain data to a promoter. Only here does X_m–Y differ from a graph."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from . import hypotheses
from .graph import Graph
from .promoter import Design, Promoter
from .sites import XY, XSites


def build(data: Mapping[str, Any]) -> Promoter:
    """The promoter that its keys in a study describe, or its stored `rates`."""
    if "transcription" in data:
        promoter = Graph.of(data).promoter(hypotheses.of_data(data))
    else:
        promoter = XY.of(data).promoter()
    return replace(
        promoter,
        x_sites=XSites.of(data) if "m" in data else None,
        design=Design.of(data),
        findings=data,
    )

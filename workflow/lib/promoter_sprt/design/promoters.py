"""From a promoter as it is asked for, to the promoter with its measures and its warnings."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..model import measures
from ..model.build import build
from ..model.graph import Graph
from ..model.promoter import Promoter

log = logging.getLogger(__name__)


def as_given(given: Mapping[str, Any]) -> Promoter:
    """The promoter that these keys describe. What may be a slip in them is logged."""
    promoter = measured(build(given))
    for doubt in promoter.doubts():
        log.warning("%s", doubt)
    return promoter


def measured(promoter: Promoter) -> Promoter:
    """A graph, with its activity, sharpness and entropy production among its `rates`."""
    if not isinstance(promoter.definition, Graph):
        return promoter
    return replace(promoter, findings={**promoter.findings, **measures.of_promoter(promoter)})

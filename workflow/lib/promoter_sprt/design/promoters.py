"""From a promoter as it is asked for, to the promoter: with its rates as given, or searched for."""

import logging
from collections.abc import Mapping
from typing import Any

from ..model import measures
from ..model.promoter import Promoter, build, doubts, resolve

log = logging.getLogger(__name__)


def as_given(given: Mapping[str, Any]) -> Promoter:
    promoter = measured(resolve(given))
    for doubt in doubts(promoter):
        log.warning("%s", doubt)
    return promoter


def measured(rates: Mapping[str, Any]) -> Promoter:
    """A graph gets its activity, sharpness and entropy production."""
    promoter = build(rates)
    if "transitions" in rates:
        promoter.rates.update(measures.of_promoter(promoter))
    return promoter

"""The file that holds all that decides an experiment's two detectors."""

from collections.abc import Mapping
from typing import Any

from ..files import read_json
from ..model.build import build
from ..model.setup import Pair, Setup


def as_data(pair: Pair, matching: Mapping[str, Any]) -> dict[str, Any]:
    setup = pair.setup
    return {"rates": setup.promoter.rates, "setup": setup.as_data(), "matching": matching}


def pair_of(stored: Mapping[str, Any]) -> Pair:
    setup = Setup.of(build(stored["rates"]), stored["setup"])
    return Pair(setup, *(stored["matching"][key] for key in ("K", "threshold", "T")))


def matched(snakemake: Any) -> tuple[Pair, list[Any]]:
    """A job's detectors, and the hypotheses at which it runs them."""
    stored = read_json(snakemake.input.detectors)
    pair, default = pair_of(stored), stored["matching"].get("default_L")
    return pair, snakemake.params.settings.get("L") or default or list(pair.setup.hypotheses.both)

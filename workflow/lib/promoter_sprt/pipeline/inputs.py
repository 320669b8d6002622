"""Build a job's detectors from the files of the stages before it."""

from typing import Any

from ..files import read_json
from ..model.promoter import build
from ..model.setup import Setup


def setup_of(snakemake: Any) -> Setup:
    return Setup.of(
        build(read_json(snakemake.input.promoter)), snakemake.params.settings["conditions"]
    )


def matched(snakemake: Any) -> tuple[Setup, float, float, list[float]]:
    """The setup, K, T and the concentrations."""
    matching = read_json(snakemake.input.matching)
    L = snakemake.params.settings.get("L") or matching["default_L"]
    return setup_of(snakemake), matching["K"], matching["T"], L

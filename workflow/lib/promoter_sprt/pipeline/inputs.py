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
    stored, settings = read_json(snakemake.input.detectors), snakemake.params.settings
    setup = Setup.of(build(stored["rates"]), settings["conditions"])
    return setup, stored["K"], stored["T"], settings.get("L") or stored["default_L"]

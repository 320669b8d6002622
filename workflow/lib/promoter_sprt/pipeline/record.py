"""What a run leaves beside its results, so that it can be told apart and repeated."""

import platform
from importlib import metadata
from pathlib import Path

import yaml

from .. import __version__
from ..files import write
from ..study.schema import Study

RESULTS_FORMAT = 1
PACKAGES = ("snakemake", "numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "pydantic")
FOLDER = Path("results/run")


def save(study: Study) -> None:
    versions = {
        "results_format": RESULTS_FORMAT,
        "promoter-sprt": __version__,
        "python": platform.python_version(),
        **{package: metadata.version(package) for package in PACKAGES},
    }
    for name, content in (("config.yaml", study.data()), ("versions.yaml", versions)):
        text = yaml.safe_dump(content, allow_unicode=True, default_flow_style=None, width=100)
        if not (FOLDER / name).exists() or (FOLDER / name).read_bytes() != text.encode():
            write(FOLDER / name, text)


def history() -> str:
    """A file as old as Snakemake's record of the settings that made each result.

    Without that record Snakemake would take any results for current. All results descend from
    this file, so they are rebuilt if the record was lost.
    """
    marker = Path(".snakemake/promoter-sprt/history")
    if not marker.exists():
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()
    return str(marker)

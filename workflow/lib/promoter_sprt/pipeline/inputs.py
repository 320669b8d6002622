"""Turn a job's input files into what the library takes."""

from collections import defaultdict
from typing import Any

from ..files import Found, read_csv, read_json


def gathered(snakemake: Any) -> Found:
    """The inputs that are named `kind:name`."""
    found: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, path in snakemake.input.items():
        kind, _, name = key.partition(":")
        if name:
            found[kind][name] = (read_json if path.endswith(".json") else read_csv)(path)
    return dict(found)

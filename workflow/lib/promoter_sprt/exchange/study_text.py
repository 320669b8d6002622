"""An imported promoter as a study that a person can read and edit."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

YAML_WORDS = {"on", "off", "yes", "no", "y", "n", "true", "false", "null"}


def study_text(
    graph: Mapping[str, Any], L: Sequence[float], time: str | None, comments: Sequence[str]
) -> str:
    lines = [f"# {' '.join(comment.split())}" for comment in comments]
    lines += [
        f"units: {_flow({'time': time or 'model time', 'concentration': 'model units'})}",
        f"sprt: {_flow({'L0': L[0], 'L1': L[1]})}",
        "",
        "promoters:",
        "  imported:",
        *["    parameters:"] * bool(graph["parameters"]),
        *(f"      {_scalar(name)}: {_scalar(x)}" for name, x in graph["parameters"].items()),
        "    transitions: # each fires at rate × L^order",
        *(f"      - {_flow(arrow)}" for arrow in graph["transitions"]),
        f"    transcription: {_flow(graph['transcription'])}",
        "",
        "experiments:",
        "  imported: {promoter: imported, error: 0.1}",
    ]
    return "\n".join(lines) + "\n"


def _flow(mapping: Mapping[str, Any]) -> str:
    return "{" + ", ".join(f"{_scalar(k)}: {_scalar(v)}" for k, v in mapping.items()) + "}"


def _scalar(value: str | float) -> str:
    """In a form that any YAML reader takes for the same text or number."""
    if not isinstance(value, str):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(float(value))).removesuffix(".0")
    bare = re.fullmatch(r"[A-Za-z_][\w .+*/^()-]*", value) and value.lower() not in YAML_WORDS
    return value if bare and value == value.strip() else json.dumps(value, ensure_ascii=False)

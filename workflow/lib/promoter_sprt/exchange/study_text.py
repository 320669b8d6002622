"""An imported promoter as a study that a person can read and edit."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

YAML_WORDS = {"on", "off", "yes", "no", "y", "n", "true", "false", "null"}


def study_text(
    graph: Mapping[str, Any],
    L: Sequence[float],
    time: str | None,
    experiment: Mapping[str, Any],
    comments: Sequence[str],
) -> str:
    """`graph` and `experiment` hold the keys of the one promoter and the one experiment."""
    lines = [f"# {' '.join(comment.split())}" for comment in comments]
    lines += [
        f"units: {_flow({'time': time or 'model time', 'concentration': 'model units'})}",
        f"sprt: {_flow({'L0': L[0], 'L1': L[1]})}",
        "",
        "promoters:",
        "  imported:",
    ]
    if "copies" in graph:
        lines.append(f"    copies: {graph['copies']}")
    if graph["parameters"]:
        lines.append("    parameters:")
        lines += [f"      {_scalar(name)}: {_flow(x)}" for name, x in graph["parameters"].items()]
    if graph["transitions"]:
        lines.append("    transitions: # each fires at rate × L^order")
        lines += [f"      - {_flow(arrow)}" for arrow in graph["transitions"]]
    lines += [
        f"    transcription: {_flow(graph['transcription'])}",
        "",
        "experiments:",
        f"  imported: {_flow({'promoter': 'imported', **experiment})}",
    ]
    return "\n".join(lines) + "\n"


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_scalar(k)}: {_flow(v)}" for k, v in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else _scalar(value)


def _scalar(value: str | float) -> str:
    """In a form that any YAML reader takes for the same text or number."""
    if not isinstance(value, str):
        return re.sub(r"^(-?\d+)e", r"\1.0e", repr(float(value))).removesuffix(".0")
    bare = re.fullmatch(r"[A-Za-z_][\w .+*/^()-]*", value) and value.lower() not in YAML_WORDS
    bare = bare and not re.fullmatch(r"[\d_]+", value)
    return value if bare and value == value.strip() else json.dumps(value, ensure_ascii=False)

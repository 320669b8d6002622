"""Two factors along a line of cells."""

from collections.abc import Mapping
from typing import Any

import numpy as np


def positions(gradients: Mapping[str, Any]) -> list[float]:
    return np.linspace(0, 1, gradients["cells"]).round(12).tolist()


def concentrations_along(gradients: Mapping[str, Any], position: float) -> tuple[float, float]:
    """Both factors at a position from 0 to 1. By default the second mirrors the first."""
    first = gradients["first"]
    second = gradients.get("second", {"from": first["to"], "to": first["from"]})

    def at(span: Mapping[str, float]) -> float:
        left, right = span["from"], span["to"]
        linear = gradients["shape"] == "linear"
        value = left + (right - left) * position if linear else left * (right / left) ** position
        return float(f"{value:.12g}")

    return at(first), at(second)

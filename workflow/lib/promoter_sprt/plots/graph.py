"""A promoter's state graph, with its rates and its active states."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from ..model.build import build
from ..model.formula import Formula, evaluate
from ..model.graph import Rate
from . import style
from .data import Source

BEND = 0.22  # of each arrow, so that it clears the one that comes back
ACTIVE = "#A8D5F0"


def graph(source: Source) -> Figure:
    rates = source.found["promoters"][source.settings["promoters"][0]]
    arrows, made = _arrows(rates)
    states = list(dict.fromkeys(state for ends in arrows for state in ends)) or list(made)
    places = _layout(len(states), [(states.index(a), states.index(b)) for a, b in arrows])
    longest = max((len(line) for text in arrows.values() for line in text.splitlines()), default=0)
    margin = np.array([0.8, 0.8] if arrows else [0.8, 0.2])
    extent = np.ptp(places, axis=0) + margin
    inches = max(
        1.15, 0.07 * longest + 0.5, 0.6 * len(arrows) / len(states), style.COLUMN / extent[0]
    )
    figure = Figure(figsize=inches * extent + [0, 0.4])
    axes = figure.add_axes((0, 0, 1, 1 - 0.4 / figure.get_figheight()), aspect="equal")
    axes.set_axis_off()
    low = places.min(axis=0) - margin / 2
    axes.set(xlim=(low[0], low[0] + extent[0]), ylim=(low[1], low[1] + extent[1]))

    boxes = {}
    for state, place in zip(states, places, strict=True):
        rate = made.get(state, 0)
        box = {"boxstyle": "round,pad=0.4", "facecolor": ACTIVE if rate else "white", "lw": 0.7}
        text = style.literal(state) + (f"\n{_shortened(rate)}" if rate else "")
        boxes[state] = axes.text(
            place[0], place[1], text, ha="center", va="center", bbox=box
        ).get_bbox_patch()
    # The arrows are drawn after the boxes, whose size they need.
    for (leaves, enters), text in arrows.items():
        tail, head = places[states.index(leaves)], places[states.index(enters)]
        colour = style.COLOURS[1] if re.search(r"[^\d.e+\s-]", text) else "black"
        ends: dict[str, Any] = {
            "patchA": boxes[leaves],
            "patchB": boxes[enters],
            "connectionstyle": f"arc3,rad={-BEND}",
        }
        axes.add_patch(
            FancyArrowPatch(
                tail,
                head,
                arrowstyle="-|>",
                mutation_scale=8,
                lw=0.7,
                color=colour,
                zorder=4,
                **ends,
            )
        )
        dx, dy = head - tail
        middle = (tail + head) / 2 + BEND / 2 * np.array([-dy, dx])
        angle = (np.degrees(np.arctan2(dy, dx)) + 89) % 180 - 89
        ground = {"facecolor": "white", "lw": 0, "pad": 1}
        axes.text(
            middle[0],
            middle[1],
            text,
            ha="center",
            va="center",
            size=6.5,
            color=colour,
            rotation=angle,
            zorder=5,
            bbox=ground,
        )
    time, concentration = (style.literal(each) for each in vars(source.units).values())
    varying = f"with L in {concentration}"
    if "conditions" in rates:
        varying = style.literal(f"in {' | '.join(rates['conditions'])}")
    if "copies" in rates:
        varying += f"; {rates['copies']} copies"
    active = f"Transcribes (mRNA/{time})" + ("" if arrows else f", {varying}")
    keys = [style.key(active, color=ACTIVE, marker="s", markersize=7, linestyle="")]
    if arrows:
        keys.append(style.key(f"Rate (1/{time}), {varying}", color=style.COLOURS[1], linewidth=0.7))
    figure.legend(
        *zip(*keys, strict=True), loc="upper center", ncols=1 if extent[0] * inches < 5 else 2
    )
    return figure


def _shortened(rate: float | str) -> str:
    return textwrap.fill(textwrap.shorten(rate, 90), 30) if isinstance(rate, str) else f"{rate:.3g}"


def _arrows(rates: Mapping[str, Any]) -> tuple[dict[tuple[str, str], str], Mapping[str, Any]]:
    """The label of each arrow, and the transcription rates."""
    promoter = build(rates)
    graph, hypotheses = promoter.definition.as_graph().folded, promoter.hypotheses

    def shown(rate: Rate) -> float | str:
        """A rate's formula, or with conditions its value in each."""
        if not isinstance(rate, Formula):
            return rate
        if hypotheses.axis or graph.parameters.is_timed(rate.names):
            return rate.text
        values = (evaluate(rate.tree, graph.parameters.at(each)) for each in hypotheses.both)
        return " | ".join(f"{value:.3g}" for value in values)

    labels = defaultdict(list)
    for source, target, given, order in graph.arrows:
        rate = shown(given)
        power = "" if not order else " L" if order == 1 else f" L^{order:g}"
        text = f"({rate})" if order and isinstance(rate, str) else rate
        labels[source, target].append(_shortened(text) + power)
    made = {state: shown(rate) for state, rate in graph.transcription.items()}
    return {ends: "\n+ ".join(texts) for ends, texts in labels.items()}, made


def _layout(size: int, links: list[tuple[int, int]]) -> np.ndarray:
    """Places whose distances follow those along the graph, by stress majorisation."""
    if size == 1:
        return np.zeros((1, 2))
    apart = np.where(np.eye(size), 0.0, np.inf)
    for i, j in links:
        apart[i, j] = apart[j, i] = 1
    for via in range(size):
        apart = np.minimum(apart, apart[:, via, None] + apart[via])
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    weights = 1 / np.where(apart > 0, apart, np.inf) ** 2
    solver, tries = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights), []
    for places in np.random.default_rng(0).normal(size=(8, size, 2)):
        for _ in range(300):
            distance = np.linalg.norm(places[:, None] - places, axis=-1) + np.eye(size)
            pull = weights * apart / distance
            places = solver @ (np.diag(pull.sum(axis=1)) - pull) @ places
        tries.append((round(float((weights * (distance - apart) ** 2).sum()), 4), places))
    places = min(tries, key=lambda each: each[0])[1]
    # Turned to lie flat, with the first state on the left.
    places = places @ np.linalg.svd(places)[2].T
    if np.ptp(places[:, 1]) > 0.8 * np.ptp(places[:, 0]):  # it has no long side, so a link does
        x, y = (along := places[links[0][1]] - places[links[0][0]]) / np.linalg.norm(along)
        places = places @ [[x, -y], [y, x]]
    places[:, 1] *= apart.max() < size - 1  # a ladder is a straight line
    return places * [-1 if places[0, 0] > 0 else 1, 1]

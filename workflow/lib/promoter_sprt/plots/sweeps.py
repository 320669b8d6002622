"""Along a sweep: the gap, or else both detectors' errors and times."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from . import style
from .data import Rows, Source, column

MARKS: dict[str, Any] = {"marker": "o", "markersize": 3}


def sweep(source: Source) -> Figure:
    sweeps = source.settings["sweeps"]
    tables = [source.found["sweeps"][each["name"]] for each in sweeps]
    vary, units = sweeps[0]["vary"], source.units
    along, name = {
        "molecules": ("value", "Molecules N at the boundary"),
        "half_life": ("value", units.timed("mRNA half-life")),
        "volume": ("fluctuation", "Fluctuation of L (s.d. / mean)"),
        "residence_time": ("value", units.timed("Residence time")),
        "error": ("value", "Error, false alarm and miss alike"),
        "require.activity": ("activity", "Activity"),
        "require.sharpness": ("sharpness", "Sharpness (Hill coefficient)"),
        "require.entropy_production": (
            "entropy_production",
            f"Energy spent ($k_BT$/{style.literal(units.time)})",
        ),
    }.get(
        vary.removesuffix(".min").removesuffix(".max"),
        ("value", style.literal(vary.removeprefix("parameters."))),
    )
    if "best_gap" in tables[0][0]:
        figure, axes = _gaps(tables[0], along, units)
    else:
        figure, axes = _decisions(sweeps, tables, along, units)
    x = np.concatenate([column(rows, along) for rows in tables])
    for each in axes:
        each.set(xlabel=name)
        if along == "value" and x.min() > 0 and x.max() > 8 * x.min():
            style.logarithmic(each, "x")
        elif along == "entropy_production" and (x > 0).any():
            # Linear up to the least that is spent, so that equilibrium has a place.
            each.set_xscale(
                "symlog", linthresh=10 ** np.floor(np.log10(x[x > 0].min())), linscale=0.5
            )
            each.set_xlim(-0.1 * x[x > 0].min(), 1.5 * x[x > 0].max())
    for row in tables[0] if along == "entropy_production" else []:
        if note := {0: "equilibrium", np.inf: "no limit"}.get(row["value"]):
            place: dict[str, Any] = {"xytext": (0, 5), "textcoords": "offset points", "size": 7}
            axes[-1].annotate(
                note, (row[along], row["T"]), ha="right" if row["value"] else "left", **place
            )
    return figure


def _gaps(rows: Rows, along: str, units: style.Units) -> tuple[Figure, list[Axes]]:
    figure, (axes,) = style.panels(height=2.8)
    x, given = column(rows, along), f"T = {units.duration(rows[0]['T'])}"
    axes.plot(x, column(rows, "gap"), color=style.COLOURS[0], label=given, **MARKS)
    marks = {**MARKS, "marker": "^", "color": style.COLOURS[1]}
    axes.plot(x, column(rows, "best_gap"), label="Re-matched T", **marks)
    axes.set(ylabel="Gap")
    style.from_zero(axes)
    style.legend(figure)
    return figure, [axes]


def _decisions(
    sweeps: Sequence[Any], tables: Sequence[Rows], along: str, units: style.Units
) -> tuple[Figure, list[Axes]]:
    """Where an `error` fixes both errors, only the time is left to show."""
    names = {"false_alarm": "False alarm", "miss": "Miss", "time": units.timed("Mean time")}
    shown = ["time"] if sweeps[0]["error"] else list(names)
    figure, axes = style.panels(columns=len(shown), height=3.0)
    # A promoter that several sweeps share is drawn once.
    promoters = {column(rows, "promoter_time").tobytes(): rows for rows in tables}
    series = [
        ("promoter", rows, "Promoter", {"color": style.colour(i)}, None)
        for i, rows in enumerate(promoters.values())
    ]
    for i, (each, rows) in enumerate(zip(sweeps, tables, strict=True)):
        marks = {"color": style.GREYS[i % 4], "marker": style.SPRT_MARKERS[i % 4]}
        series.append(
            ("sprt", rows, style.literal(each["label"] or "SPRT"), marks, each["trajectories"])
        )
    if len(tables) == 1 and not np.isnan(column(tables[0], "tuned_time")).all():
        series.append(("tuned", tables[0], "Tuned SPRT", {"color": style.GREYS[1]}, None))
    for panel, quantity in zip(axes, shown, strict=True):
        for kind, rows, label, marks, trials in series:
            simulated = any(row[f"{kind}_method"] == "ssa" for row in rows)
            x, y = column(rows, along), column(rows, f"{kind}_{quantity}")
            if simulated and trials and quantity != "time":
                reach = style.Z_95 * np.sqrt(y * (1 - y) / trials)
                panel.vlines(x, y - reach, y + reach, color=marks["color"], linewidth=0.7)
            panel.plot(
                x,
                y,
                label=label + " (simulated)" * simulated,
                **{**MARKS, **marks, **({"markerfacecolor": "white"} if simulated else {})},
            )
        panel.set(ylabel=names[quantity])
        if quantity != "time":
            style.from_zero(panel)
    if sweeps[0]["error"]:
        rows = tables[0]
        dashed = {**style.LINES["wiener"], "color": style.COLOURS[0]}
        axes[0].plot(
            column(rows, along), column(rows, "T"), label="The promoter's deadline", **dashed
        )
    refused = column(tables[0], along)[np.isnan(column(tables[0], "T"))]
    if len(refused := refused[np.isfinite(refused)]):
        for panel in axes:
            foot: dict[str, Any] = {"transform": panel.get_xaxis_transform(), "clip_on": False}
            panel.plot(refused, 0 * refused, "kx", label="No answer", markersize=5, **foot)
    style.fit_times(axes[-1], [axes[-1].dataLim.y0])
    style.legend(figure, columns=len(shown) + 1)
    return figure, axes

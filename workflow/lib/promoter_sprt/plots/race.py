"""Two genes in a race along a line of cells."""

from matplotlib.figure import Figure

from . import style
from .data import Source, column, select
from .results import Series, draw

OUTCOMES = {
    "first": ("First gene", style.COLOURS[0], "o"),
    "second": ("Second gene", style.COLOURS[1], "^"),
    "undecided": ("No decision", style.GREYS[1], "s"),
}


def race(source: Source) -> Figure:
    rows, border = source.found["race"]["fates"], source.found["race"]["border"]
    exact = select(rows, method="exact")
    figure, axes = style.panels(rows=2, columns=2, height=4.8, sharex=True)
    for each, quantity in zip(axes, ("L", "hit_rate", "decision_time"), strict=False):
        for gene in ("first", "second"):
            each.plot(
                column(exact, "position"),
                column(exact, f"{quantity}_{gene}"),
                color=OUTCOMES[gene][1],
            )
        each.set(ylabel=source.units.of(quantity))
    fates, keys = axes[3], []
    for outcome, (label, colour, marker) in OUTCOMES.items():
        draw(fates, Series(label, rows, colour, marker), outcome, x="position")
        keys.append(style.key(label, color=colour))
    if border["width"] is not None:
        band = fates.axvspan(
            border["mostly_first"], border["mostly_second"], color=style.SHADE, linewidth=0
        )
        keys.append((band, f"Border, width {border['width']:.2f}"))  # type: ignore[arg-type]
    style.guide(fates, x=border["border"])
    fates.set(ylabel="Probability of each fate")
    for each in axes[2:]:
        each.set(xlabel="Position (fraction of the line)")
    style.legend(figure, keys + style.method_keys(["exact", "ssa"]), columns=6)
    return figure

"""The public functions that draw a table, and that export a promoter."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import pandas as pd

from ..model.promoter import Promoter
from ..study.mistakes import under
from ..study.schema import UnitKeys
from ..study.values import positive_argument
from .promoters import Sprt

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    table: pd.DataFrame,
    *,
    label: str = "Promoter",
    units: Mapping[str, str] | None = None,
    sprt: Sprt | None = None,
) -> "Figure":
    """Draw the hit rates and decision times of a table.

    Args:
        table: From `Experiment.table`, or read from a file in `results/tables`.
        label: The promoter's name in the legend.
        units: The names of the units of "time" and "concentration".
        sprt: Where to mark L0 and L1, for a table that was read from a file.

    Returns:
        A Matplotlib figure.
    """
    from ..plots import results, style

    names = style.Units(**_units(units).data())
    known = vars(sprt) if sprt else table.attrs
    marked = {name: known[name] for name in ("L0", "L1") if name in known}
    records = (
        table.astype({"trajectories": float}).sort_values("L", kind="stable").to_dict("records")
    )
    with style.styled():
        if len(table) and table["L"].isna().all():
            return results.by_condition(records, label, names)
        return results.from_table(records, label, names, marked)


def to_sbml(
    promoter: Promoter,
    L: float | str,
    *,
    quantum: float | None = None,
    units: Mapping[str, str] | None = None,
) -> str:
    """Write a promoter as SBML Level 3.

    Args:
        promoter: The promoter to export.
        L: The concentration at which it runs, or the name of a condition.
        quantum: The step in which a stochastic simulator makes mRNA. By default it is too small to
            matter, and 1 gives whole molecules.
        units: The names of the study's units. Only the paper's are declared in the file.

    Returns:
        The text of the file.
    """
    from ..exchange import sbml_export

    step = None if quantum is None else positive_argument("quantum", quantum)
    with under("L"):
        at = promoter.hypotheses.named(L)
    return sbml_export.document(promoter, at, step, _units(units) == UnitKeys())


def _units(units: Mapping[str, str] | None) -> UnitKeys:
    with under("units"):
        return UnitKeys.model_validate(units or {})

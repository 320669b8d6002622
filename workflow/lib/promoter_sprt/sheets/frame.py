"""Take the cells of a pandas table, without importing pandas."""

from typing import Any

from .grid import Cell, Grid, check_size


def read_frame(frame: Any) -> Grid:
    """Every row of a DataFrame. Its index comes first, unless that only numbers the rows."""
    count, columns = frame.shape
    check_size(rows=count, cells=count * columns)
    series = [frame.iloc[:, column] for column in range(columns)]
    if not _is_plain_range(frame.index):
        series[:0] = map(frame.index.get_level_values, range(frame.index.nlevels))
    names = ["" if each.name is None else str(each.name) for each in series]
    return Grid(names, list(zip(*map(_cells, series), strict=True)), list(range(1, count + 1)))


def _is_plain_range(index: Any) -> bool:
    if index.name is not None:
        return False
    return hasattr(index, "step") or index.tolist() == list(range(len(index)))


def _cells(series: Any) -> list[Cell]:
    return [
        "" if missing else value if isinstance(value, float) else str(value)
        for value, missing in zip(series.tolist(), series.isna().tolist(), strict=True)
    ]

"""CSV files as one HTML page."""

import csv
from collections.abc import Sequence
from html import escape
from pathlib import Path

from ..files import TEXT_COLUMNS

STYLE = """
body { font: 14px system-ui, sans-serif; margin: 2em; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3em 0.7em; text-align: left; vertical-align: top; }
tr { border-bottom: 1px solid #ddd; }
th { position: sticky; top: 0; background: #eee; }
"""


def page(paths: Sequence[str]) -> str:
    parts = [
        '<!doctype html><meta charset="utf-8"><title>Claims and tables</title>',
        f"<style>{STYLE}</style>",
    ]
    for path in map(Path, paths):
        with path.open(encoding="utf-8", newline="") as file:
            header, *rows = csv.reader(file)
        parts += [f"<h2>{escape(path.stem)}</h2><table>", _line("th", header)]
        for row in rows:
            named = zip(header, row, strict=True)
            parts.append(_line("td", [v if k in TEXT_COLUMNS else _short(v) for k, v in named]))
        parts.append("</table>")
    return "\n".join(parts)


def _line(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _short(cell: str) -> str:
    try:
        return cell if cell.isdecimal() else f"{float(cell):.6g}"
    except ValueError:
        return cell

"""Read and write result files. A file is either whole or absent, whatever stops the writer."""

import csv
import io
import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .errors import StudyError

Found = Mapping[str, Mapping[str, Any]]  # the contents of results, by kind and then by name
TEXT_COLUMNS = {
    "paper",
    "computed",
    "rule",
    "experiment",
    "result",
    "study",
    "detects",
    "condition",
    "name",
    "status",
    "kind",
    "from",
    "to",
    "promoter_method",
    "sprt_method",
    "tuned_method",
    "detector",
    "method",
    "source",
    "quantity",
    "passed",
    "id",
    "verdict",
}


def write(path: str | Path, content: str | bytes) -> None:
    path = Path(path)
    # The name is fixed, so that the next attempt clears what a killed one left.
    draft = path.with_name(f".{path.name}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise StudyError(f"Could not write {path}: {error.strerror}.") from None
    finally:
        if draft.exists():
            draft.unlink()


def write_json(path: str | Path, content: Any, indent: int | None = 2) -> None:
    write(path, json.dumps(content, indent=indent, ensure_ascii=False, allow_nan=False) + "\n")


def write_csv(
    path: str | Path, rows: Iterable[Mapping[str, Any]], columns: Iterable[str] = ()
) -> None:
    """NaN and None become empty cells."""
    if not columns:
        columns = (rows := list(rows))[0]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in row.items()}
        )
    write(path, text.getvalue())


def read_json(path: str | Path) -> Any:
    try:
        return json.loads(Path(path).read_bytes())
    except ValueError:
        raise StudyError(f"{path} is damaged. Delete it and run again.") from None


def read_csv(path: str | Path) -> list[Any]:
    """Rows of numbers, with NaN for an empty cell. This starts much sooner than pandas does."""
    with Path(path).open(encoding="utf-8", newline="") as file:
        return [
            {k: v if k in TEXT_COLUMNS else float(v or "nan") for k, v in row.items()}
            for row in csv.DictReader(file)
        ]

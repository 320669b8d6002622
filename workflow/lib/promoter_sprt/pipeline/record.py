"""The record of what made a job's results: its settings, its code and its inputs, by content.

It lies inside `results/`, and it alone decides whether those results are current.
"""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..files import write_json

FOLDER = "run/records"
FIELDS = {"settings", "code", "inputs", "outputs", "study", "warnings"}


def digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]


class Records:
    """The records of one results folder. Files are named relative to it, so that it can move."""

    def __init__(self, results: str) -> None:
        self.results = Path(results)
        self._prefix = os.path.normpath(results) + os.sep
        self._digests: dict[str, str | None] = {}

    def name(self, path: str) -> str:
        return os.path.normpath(path).removeprefix(self._prefix)

    def path(self, first_output: str) -> Path:
        return self.results / FOLDER / f"{first_output}.json"

    def contents(self, names: Iterable[str]) -> dict[str, str | None]:
        """The digest of each file, as it was when first asked for. None if it is missing."""
        return {name: self._content(name) for name in names}

    def read(self, first_output: str) -> dict[str, Any] | None:
        try:
            record = json.loads(self.path(first_output).read_bytes())
        except (OSError, ValueError):
            return None
        return record if isinstance(record, dict) and set(record) >= FIELDS else None

    def write(self, first_output: str, record: Mapping[str, Any]) -> None:
        write_json(self.path(first_output), record, indent=None)

    def recorded(self) -> Iterator[str]:
        """The first output of each job that has a record, but for the many shards."""
        top = self.results / FOLDER
        for entry in top.glob("*"):
            if entry.name != "shards":
                for path in entry.rglob("*.json") if entry.is_dir() else [entry]:
                    yield str(path.relative_to(top).with_suffix(""))

    def intact(self, first_output: str) -> dict[str, Any] | None:
        """A job's record, if its outputs are still the files that it made."""
        record = self.read(first_output)
        return record if record and self.contents(record["outputs"]) == record["outputs"] else None

    def objection(
        self, outputs: list[str], inputs: Iterable[str], settings: Any, code: str
    ) -> str | None:
        """Why these results are not what this job would make, or None if they are."""
        if None in self.contents(outputs).values():
            return "it is missing"
        record = self.read(outputs[0])
        if record is None:
            return "no record in results/run says what made it"
        if record["outputs"] != self.contents(outputs):
            return "it is not the file that was made"
        if record["settings"] != digest(settings):
            return "its settings in the study have changed"
        if record["code"] != code:
            return "the code that makes it has changed"
        if record["inputs"] != self.contents(inputs):
            return "it was made from other inputs"
        return None

    def _content(self, name: str) -> str | None:
        if name not in self._digests:
            try:
                self._digests[name] = hashlib.sha256(
                    (self.results / name).read_bytes()
                ).hexdigest()[:24]
            except OSError:
                self._digests[name] = None
        return self._digests[name]

"""What `results/run/` says about the results that are there, and the format of the folder."""

import platform
import re
from collections.abc import Collection
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from .. import __version__
from ..errors import StudyError
from ..files import read_csv, write, write_csv
from ..study.schema import Study
from .record import Records, digest

RESULTS_FORMAT = 2
PACKAGES = ("snakemake", "numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "pydantic")
UNKNOWN = "unknown"  # the study of a result that has no record, as in format 1
MIXED = "mixed"  # the study of a result that was made from the results of another study
VERIFIED = "verified.txt"
# The result that stands for an entry of each section of a study.
ENTRIES = {
    "experiments": "tables/{}.csv",
    "promoters": "promoters/{}.json",
    "sweeps": "sweeps/{}.csv",
    "screens": "screens/{}.csv",
    "figures": "{}.pdf",
}


def stored_format(results: Path) -> int | None:
    """Refuses a folder from a later release."""
    versions = results / "run/versions.yaml"
    text = versions.read_text(encoding="utf-8", errors="replace") if versions.is_file() else ""
    found = re.search(r"results_format\W+(\d+)", text)
    if found and int(found[1]) > RESULTS_FORMAT:
        raise StudyError(
            f"{results} has format {found[1]}, and this release reads up to format "
            f"{RESULTS_FORMAT}. It is left untouched. Upgrade, or run in another folder."
        )
    return int(found[1]) if found else None


def stored_study(results: Path) -> dict[str, Any]:
    """The study that `run/config.yaml` describes, as far as it can be read."""
    return _read(results / "run/config.yaml")


def migrate(results: Path) -> None:
    """From format 1, whose one study file is all that it says about its results."""
    if (saved := results / "run/config.yaml").is_file():
        write(results / f"run/studies/{UNKNOWN}.yaml", saved.read_bytes())
    # The folder is one that we made, and no record will ever vouch for its verdict.
    (results / VERIFIED).unlink(missing_ok=True)
    save_versions(results)


def save_versions(results: Path) -> None:
    versions = {
        "results_format": RESULTS_FORMAT,
        "promoter-sprt": __version__,
        "python": platform.python_version(),
        **{package: metadata.version(package) for package in PACKAGES},
    }
    _save(results / "run/versions.yaml", _yaml(versions))


def withdraw_verdict(results: Path) -> None:
    """Remove `verified.txt`, if a record shows that this very file is ours."""
    if Records(str(results)).intact(VERIFIED):
        (results / VERIFIED).unlink()


def describe(results: Path, study: Study, current: Collection[str], running: bool = False) -> None:
    """Say which study each result answers. `current` names those that answer this one."""
    run, own = results / "run", digest(study.data())
    answers = _answers(results, own, current)
    if not (run / f"studies/{own}.yaml").exists() and (running or own in answers.values()):
        write(run / f"studies/{own}.yaml", _yaml(study.data()))
    rows = [{"result": name, "study": answers[name]} for name in sorted(answers)]
    if not (run / "results.csv").exists() or rows != read_csv(run / "results.csv"):
        write_csv(run / "results.csv", rows, ["result", "study"])

    studies = {name: _read(run / f"studies/{name}.yaml") for name in {*answers.values()} - {own}}
    described = _as_made({**studies, own: study.data()}, own, answers)
    notes = ["A run is under way or was killed, and may have replaced results."] * running
    if set(answers.values()) - {digest(described)}:
        notes.append("Not all results answer this study. results.csv says which each answers.")
    _save(run / "config.yaml", "".join(f"# {note}\n" for note in notes) + _yaml(described))


def _answers(results: Path, own: str, current: Collection[str]) -> dict[str, str]:
    """The study of each result that is still as it was made. Shards are too many to list."""
    records = Records(str(results))
    entries = (path for pattern in ENTRIES.values() for path in results.glob(pattern.format("*")))
    found = {str(path.relative_to(results)): UNKNOWN for path in entries}
    for first in list(records.recorded()):
        if record := records.intact(first):
            if first in current and record["study"] != own:
                records.write(first, record := {**record, "study": own})
            found |= dict.fromkeys(record["outputs"], record["study"])
    return found


def _as_made(studies: dict[str, Any], own: str, answers: dict[str, str]) -> dict[str, Any]:
    """The study behind the tables, with each entry as it was when its result was made."""
    tables = [by for name, by in answers.items() if name.startswith("tables/") and studies[by]]
    merged = dict(studies[own if own in tables or not tables else max(tables, key=tables.count)])
    for section, pattern in ENTRIES.items():
        entries = merged[section] = dict(merged.get(section, {}))
        for name in entries:
            maker = studies.get(answers.get(pattern.format(name), ""), {})
            entries[name] = maker.get(section, {}).get(name, entries[name])
    return merged


def _read(path: Path) -> dict[str, Any]:
    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except (OSError, yaml.YAMLError):
        return {}
    return content if isinstance(content, dict) else {}


def _yaml(content: Any) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return yaml.dump(content, Dumper=dumper, allow_unicode=True, default_flow_style=None, width=100)


def _save(path: Path, text: str) -> None:
    if not path.exists() or path.read_bytes() != text.encode():
        write(path, text)

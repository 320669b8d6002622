"""From the paper's config and a user's files to one checked study."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import KeyMistake, StudyError
from . import screens, text
from .mistakes import under
from .schema import Study
from .survey import Size, check_study

INHERITED = ("seed", "sprt", "diffusion_limit", "simulation")


class Checked(NamedTuple):
    study: Study
    sizes: dict[str, Size]
    tables: dict[str, screens.Screened]


def load(
    paper: Path,
    files: Sequence[Path] = (),
    overrides: Mapping[str, Any] | None = None,
    source: str = "--config",
) -> Checked:
    """Later files change earlier ones key by key. Last come `overrides`, from `source`."""
    base = text.read(paper)
    layers = [
        *((str(path), _anchored(text.read(path), path.parent)) for path in files),
        (source, dict(overrides or {})),
    ]
    # On the command line, a key changes the study and cannot start one.
    own = layers[:-1] if source == "--config" else layers
    if any("promoters" in content or "experiments" in content for _, content in own):
        base = {key: base[key] for key in INHERITED if key in base}
    if any("conditions" in content for _, content in layers):
        base.pop("sprt", None)
    layers.insert(0, (str(paper), base))
    merged: dict[str, Any] = {}
    for _, content in layers:
        merged = _merge(merged, content)
    try:
        with under():
            study = Study.model_validate(merged)
            return Checked(study, check_study(study), _tables(study))
    except KeyMistake as mistake:
        used = [layer for layer in reversed(layers) if layer[1]] or layers[:1]
        depths = [_depth(content, mistake.key) for _, content in used]
        raise StudyError(f"{used[depths.index(max(depths))][0]}: {mistake}") from None


def _tables(study: Study) -> dict[str, screens.Screened]:
    found = {}
    for name, screen in study.screens.items():
        experiment = study.experiments[screen.experiment]
        parameters = study.promoters[experiment.promoter].data().get("parameters", {})
        with under(f"screens.{name}"):
            found[name] = screens.read(
                screen.table, screen, parameters, study.conditions or [], experiment.error == "best"
            )
    return found


def _anchored(content: Any, folder: Path, path: tuple[str, ...] = ()) -> Any:
    """The same content, in which the path of each table is taken from the file's own folder."""
    if isinstance(content, Mapping):
        return {key: _anchored(value, folder, (*path, key)) for key, value in content.items()}
    is_course = path[2:3] == ("parameters",) and len(path) > 4
    is_screen = path[:1] == ("screens",) and len(path) == 3
    if path[-1:] == ("table",) and (is_course or is_screen) and isinstance(content, str):
        return str((folder / Path(content).expanduser()).resolve())
    return content


def _merge(old: Any, new: Any) -> Any:
    if not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return new
    return {**old, **{key: _merge(old.get(key), value) for key, value in new.items()}}


def _depth(content: Any, path: str) -> int:
    """How much of a key's path a file holds. The file that holds most has the mistake."""
    if not isinstance(content, Mapping):
        return 0
    inside = [key for key in content if f"{path}.".replace("[", ".").startswith(f"{key}.")]
    return max((1 + _depth(content[key], path[len(str(key)) + 1 :]) for key in inside), default=0)

"""Read a study file into mappings, lists and text. The schema then says what is a number.

YAML's own guesses would turn a state called `off` into a boolean and leave `1e-3` as text.
"""

import codecs
import json
import logging
import re
import unicodedata
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from ..errors import StudyError
from .values import comma_advice

log = logging.getLogger(__name__)

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read(path: Path) -> dict[str, Any]:
    try:
        content = _parse(_decode(path.read_bytes(), path))
    except OSError as error:
        raise StudyError(f"{path}: {error.strerror}") from None
    except StudyError as error:
        raise StudyError(f"{path}: {error}") from None
    except RecursionError:
        raise StudyError(f"{path}: an anchor (&) contains itself") from None
    if not isinstance(content, dict):
        raise StudyError(f"{path}: is empty, or has no keys such as `promoters:` at its top")
    return content


def _decode(raw: bytes, path: Path) -> str:
    encodings = [name for mark, name in MARKS if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    try:
        text = raw.decode(encodings[0] if encodings else "utf-8-sig")
    except UnicodeDecodeError as error:
        if encodings:
            raise StudyError(f"starts as {encodings[0].upper()}, but does not go on so") from None
        log.warning(
            "%s is not in UTF-8 (see line %d), so it is read as Windows-1252. Text in any other "
            "encoding comes out garbled. Save the file as UTF-8.",
            path,
            raw.count(b"\n", 0, error.start) + 1,
        )
        text = raw.decode("cp1252", errors="replace")
    # Word processors and web pages put in spaces that YAML does not see as spaces.
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def _parse(text: str) -> Any:
    try:
        # JSON may be indented with tabs, and escapes some characters in its own way.
        text = json.dumps(json.loads(text, object_pairs_hook=_unique), ensure_ascii=False)
    except json.JSONDecodeError:
        text = re.sub(r"[ \t]+(?=#|\r?$)", lambda gap: " " * len(gap[0]), text, flags=re.MULTILINE)
    try:
        return _plain(yaml.compose(text, yaml.BaseLoader), "")
    except yaml.MarkedYAMLError as error:
        number = error.problem_mark.line if error.problem_mark else 0
        line = "".join(text.splitlines()[number : number + 1])
        cause = "has a tab; use spaces" if "\t" in line else f"is not valid YAML: {error.problem}"
        raise StudyError(f"line {number + 1} ({line.strip()[:60]}) {cause}") from None
    except yaml.YAMLError:
        raise StudyError("has a control character, so it is not a text file") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise StudyError(f"{key}: given twice")
        found[key] = value
    return found


def _plain(node: yaml.Node | None, path: str) -> Any:
    if isinstance(node, yaml.SequenceNode):
        _refuse_decimal_commas(node, path)
        return [_plain(item, f"{path}[{i}]") for i, item in enumerate(node.value, start=1)]
    if not isinstance(node, yaml.MappingNode):
        return node and node.value
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    pairs: list[Any] = [*_rejoined(node), (None, None)]
    for (key, value), (following, _) in pairwise(pairs):
        line = f"line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise StudyError(f"{path}: the key on {line} is not plain text")
        where = f"{path}.{key.value}".lstrip(".")
        if following is not None and _split_number(value, following) and _is_bare(node, following):
            raise _decimal_comma(where, value, following)
        if key.value in own:
            raise StudyError(f"{where}: given twice, the second time on {line}")
        if key.value == "<<":
            for part in reversed(value.value if isinstance(value, yaml.SequenceNode) else [value]):
                if not isinstance(part, yaml.MappingNode):
                    raise StudyError(f"{where}: only keys and their values can be merged in")
                merged |= _plain(part, path)
        else:
            own[key.value] = _plain(value, where)
    return merged | own


def _rejoined(mapping: yaml.MappingNode) -> list[tuple[yaml.Node, yaml.Node]]:
    """Within braces, YAML cuts a formula such as min(a, b) at its comma."""
    pairs: list[Any] = []
    for key, value in mapping.value:
        last = pairs[-1][1] if pairs else None
        plain = isinstance(last, yaml.ScalarNode) and not last.style
        if last and plain and last.value.count("(") > last.value.count(")") and value.value == "":
            text = f"{last.value}, {key.value}"
            pairs[-1] = pairs[-1][0], yaml.ScalarNode(last.tag, text, last.start_mark, key.end_mark)
        else:
            pairs.append((key, value))
    return pairs


def _is_bare(mapping: yaml.MappingNode, key: yaml.Node) -> bool:
    return any(each is key and value.value == "" for each, value in mapping.value)


def _split_number(left: yaml.Node, right: yaml.Node) -> bool:
    """Whether two items in brackets are digits with only a comma between them."""
    return (
        isinstance(left, yaml.ScalarNode)
        and isinstance(right, yaml.ScalarNode)
        and right.start_mark.index == left.end_mark.index + 1
        and re.fullmatch(r"-?\d+,\d+([eE][-+]?\d+)?", f"{left.value},{right.value}") is not None
    )


def _refuse_decimal_commas(items: yaml.SequenceNode, path: str) -> None:
    """[4,5,6] is three numbers, but [4,5, 6,5] and [0,02] are not what they seem."""
    pairs = list(pairwise(items.value))
    spaced = any(right.start_mark.index > left.end_mark.index + 1 for left, right in pairs)
    # A time course has zeros, and a decimal comma in it would show as lists of unequal length.
    if not spaced and re.search(r"\.parameters\..*\.(times|values)$", path):
        return
    for left, right in pairs:
        if _split_number(left, right) and (spaced or "0" in (left.value, right.value[0])):
            raise _decimal_comma(path, left, right)


def _decimal_comma(path: str, left: yaml.Node, right: yaml.Node) -> StudyError:
    advice = comma_advice(f"{left.value},{right.value}")
    return StudyError(f"{path}: {advice}, or put a space after the comma if these are two values.")

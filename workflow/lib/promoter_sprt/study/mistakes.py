"""Turn what is wrong with a study into one short message that names the key."""

from collections.abc import Iterator
from contextlib import contextmanager

from pydantic import ValidationError

from ..errors import KeyMistake

CAUSES = {
    "missing": "is missing",
    "list_type": "must be a list",
    "dict_type": "must be names with values, written as `name: value`",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
}


@contextmanager
def under(key: str = "") -> Iterator[None]:
    """Raise any mistake in the block as a KeyMistake, with `key` in front of its path."""
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        path = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in first["loc"])
        cause = first.get("ctx", {}).get("error") or CAUSES.get(first["type"], first["msg"])
        if isinstance(cause, KeyMistake):
            path, cause = f"{path}.{cause.key}", cause.cause
        raise KeyMistake(f"{key}{path}".lstrip("."), str(cause)) from None
    except KeyMistake as error:
        raise KeyMistake(f"{key}.{error.key}".lstrip("."), error.cause) from None
    except ValueError as error:
        raise (KeyMistake(key, str(error)) if key else error) from None


@contextmanager
def at_value(value: float) -> Iterator[None]:
    """Blame a mistake in the block on this value of a sweep."""
    try:
        with under():
            yield
    except KeyMistake as error:
        raise KeyMistake("values", f"at {value:g}, {error}") from None

"""The errors that a user can cause, and can mend."""

import difflib
from collections.abc import Iterable


class StudyError(ValueError):
    """A mistake in a study, in an argument or in a stored result. The message names the cause."""


class KeyMistake(StudyError):
    """A mistake in the value of one key, raised where the rest of the key's path is not known."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key = key
        self.cause = cause


class InformativeStart(KeyMistake):
    """The starting state alone meets an error, so there is no shortest deadline."""


class Unmet(KeyMistake):
    """An error cannot be met. `least` is the least that was found, and `brief` a short cause."""

    def __init__(self, cause: str, least: float, brief: str) -> None:
        super().__init__("error", cause)
        self.least, self.brief = least, brief


class Indistinct(KeyMistake):
    """The two hypotheses give a promoter the same rates."""


class OutOfReach(StudyError):
    """A method has no answer for this detector, although another method may have one."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or else all of them."""
    by_lower = {each.lower(): each for each in known}
    for near in difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean `{by_lower[near]}`?"
    listed = list(by_lower.values())
    return f"Known here: {', '.join(listed[:14]) or 'none'}{', …' * (len(listed) > 14)}."

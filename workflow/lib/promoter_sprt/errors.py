"""The errors that a user can cause, and can mend."""


class StudyError(ValueError):
    """A mistake in a study, in an argument or in a stored result. The message names the cause."""


class KeyMistake(StudyError):
    """A mistake in the value of one key, raised where the rest of the key's path is not known."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}")
        self.key = key
        self.cause = cause


class OutOfReach(StudyError):
    """A method has no answer for this detector, although another method may have one."""

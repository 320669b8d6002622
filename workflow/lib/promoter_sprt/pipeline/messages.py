"""The form in which warnings and errors reach the terminal."""

import logging

log = logging.getLogger("promoter_sprt")
WARNING, ERROR = "Warning: ", "Error: "


class Terminal(logging.StreamHandler):
    """Each message is one line that begins with its kind. `said` keeps the warnings."""

    def __init__(self, subject: str = "", level: int = logging.WARNING) -> None:
        super().__init__()
        self.setLevel(level)
        self.subject = f"{subject}: " if subject else ""
        self.said: list[str] = []

    def format(self, record: logging.LogRecord) -> str:
        kind = {logging.WARNING: WARNING, logging.ERROR: ERROR}.get(record.levelno, "")
        line = kind + self.subject + " ".join(record.getMessage().split())
        if kind == WARNING:
            self.said.append(line)
        return line


def show_warnings() -> None:
    if not any(isinstance(handler, Terminal) for handler in log.handlers):
        log.addHandler(Terminal())
        log.propagate = False

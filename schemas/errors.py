"""Errors whose message is written for the user and printed without a traceback."""


class KozenyError(Exception):
    """Something the user can put right; the message says what and how."""


class UsageError(KozenyError):
    """A wrong option, setting or path (exit status 2)."""


class RejectedFileError(KozenyError):
    """A file that cannot be read at all. The message is one line and leaves out the file's name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")
        self.line = line

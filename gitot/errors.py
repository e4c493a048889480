"""The errors that gitot expects, each fit to be shown as one line."""


class GitotError(Exception):
    """Something the user can mend; the message names the file and the cause."""


class InputError(GitotError):
    """A document that cannot be read as a tree."""

    def __init__(self, cause: str, line: int = 0, column: int = 0) -> None:
        super().__init__(f"line {line}, column {column}: {cause}" if line else cause)
        self.cause, self.line, self.column = cause, line, column


class PolicyError(GitotError):
    """A mistake in a policy file, a pattern or a schema."""


def printable(text: str) -> str:
    """The text on one line, with nothing that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)

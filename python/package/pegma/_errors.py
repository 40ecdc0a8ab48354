"""The exceptions. The extension module sets their attributes, which a pickle keeps."""

from ._repairs import Repair


class Error(Exception):
    """The base of pegma's own exceptions."""

    __module__ = "pegma"


class CompileError(Error, ValueError):
    """A mistake in a grammar. Its text shows each problem, and its attributes the first."""

    __module__ = "pegma"

    code: str
    message: str
    file: str | None
    line: int
    column: int


class ParseError(Error, ValueError):
    """An input that does not match. `offset` and `span` index the input that was given."""

    __module__ = "pegma"

    message: str
    offset: int
    span: tuple[int, int]
    line: int
    column: int
    expected: list[str]
    found: str
    label: str | None
    #: The offset of the opening bracket or quote, if it expects the closing one.
    opened: int | None
    #: What `Pattern.repair` did about it.
    repair: Repair | None
    #: In one that was raised, every error. There are several if labels recovered from some.
    errors: tuple["ParseError", ...] = ()


class LimitError(Error):
    """A limit was reached, so whether the input matches is unknown."""

    __module__ = "pegma"

    limit: str
    value: int


class TemplateError(Error, ValueError):
    """A mistake in the template of `Pattern.sub`."""

    __module__ = "pegma"


class EditError(Error, ValueError):
    """Edits that overlap, or one of what is no part of the text."""

    __module__ = "pegma"

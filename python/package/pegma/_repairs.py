"""What a repair did, and what may come next. They are plain values."""

from typing import Any, NamedTuple


class Repair(NamedTuple):
    """What `Pattern.repair` did about one error."""

    #: The text that it passed over. If there is none, it is the place where it supplied something.
    span: tuple[int, int]
    #: What it supplied, spelled as `ParseError.expected` is.
    inserted: list[str]
    #: A text to put in place of the span. It is `str` or `bytes`, as the input is.
    replacement: Any
    #: Whether it passes over all the rest because of `max_errors`. It is then no fix to offer.
    past_limit: bool


class Expected(NamedTuple):
    """What may come at a place, from `Pattern.expected_at`."""

    #: The offset or, if the word before that is nothing yet, the start of that word.
    start: int
    #: They are spelled as `ParseError.expected` is.
    terminals: list[str]
    #: The texts of those that are literals.
    literals: list[str]
    #: The innermost rules that would begin with one of the terminals.
    rules: list[str]


Repair.__module__ = Expected.__module__ = "pegma"

"""The pieces of a tree's text. They are plain values, which the extension module fills in."""

from typing import TYPE_CHECKING, AnyStr, Generic, Literal, NamedTuple

if TYPE_CHECKING:
    from ._pegma import Node


class Token(NamedTuple, Generic[AnyStr]):
    """A token or a skipped stretch, from `Tree.tokens` or `Node.tokens`."""

    kind: Literal["text", "skipped", "trivia", "unmatched", "error"]
    text: AnyStr
    span: tuple[int, int]
    line: int
    column: int
    #: The innermost node around it.
    node: "Node[AnyStr] | None"
    #: That of one of the trivia.
    rule: str | None


class Trivia(NamedTuple, Generic[AnyStr]):
    """One match of a rule that `%skip` calls, such as a comment."""

    rule: str
    text: AnyStr
    span: tuple[int, int]
    line: int
    column: int
    #: It is `None` only if the tree has no node.
    owner: "Node[AnyStr] | None"
    placement: Literal["leading", "dangling", "trailing"]


Token.__module__ = Trivia.__module__ = "pegma"

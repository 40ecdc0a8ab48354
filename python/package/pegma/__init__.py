r"""Parsing expression grammars, compiled at run time and used as `re` is.

>>> date = compile(r"year:\d{4} '-' month:\d{2}")
>>> date.sub("$month/$year", "due 2026-12")
'due 12/2026'
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import CompileError, EditError, Error, LimitError, ParseError, TemplateError
from ._pegma import (
    Edits,
    Extracted,
    Match,
    Node,
    Pattern,
    Tree,
    __version__,
    compile,
    compile_file,
    escape,
)
from ._repairs import Expected, Repair
from ._tokens import Token, Trivia

__all__ = [
    "CompileError",
    "EditError",
    "Edits",
    "Error",
    "Expected",
    "Extracted",
    "LimitError",
    "Match",
    "Node",
    "ParseError",
    "Pattern",
    "Repair",
    "TemplateError",
    "Token",
    "Tree",
    "Trivia",
    "__version__",
    "compile",
    "compile_file",
    "escape",
]

if TYPE_CHECKING:
    from . import spark as spark
else:

    def __getattr__(name: str) -> object:
        # Spark is an extra, and is slow to import.
        if name == "spark":
            return import_module(".spark", __name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
